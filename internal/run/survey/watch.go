package survey

import (
	"cmp"
	"iter"
	"unsafe"

	"github.com/forepass/forepass/internal/run/journal"
	"github.com/forepass/forepass/internal/run/sched"
	"github.com/forepass/forepass/internal/run/workload"
	"github.com/forepass/forepass/trace"
)

// A watcher runs operations on one instance, and sees what each does. It is the
// scheduler and the sink of that run's journal.
type watcher struct {
	*sched.Scheduler
	surveyor *surveyor
	yield    func(workload.Op) bool

	// These are about the last operation.
	steps, quietSteps, writes int
	background                int // steps
	positions                 []string
	addrs                     []unsafe.Pointer
	result                    trace.Value
}

// longestOp is the number of steps at which an operation is given up, as one must be
// that looks for a free slot in a full table.
const longestOp = 1_000_000

// alone calls f with the watcher of a new instance. It returns why f did not come to its
// end, if that is the structure's doing.
func (s *surveyor) alone(f func(*watcher)) error {
	w := &watcher{surveyor: s}
	w.Scheduler = sched.New(sched.Options{
		Strategy: new(sched.Script), MaxSteps: min(cmp.Or(s.MaxSteps, longestOp), longestOp), NoTurns: true, Pulse: s.Pulse,
	})
	j := journal.New(w, journal.Options{Scheduler: w, OneByOne: true, NoPositions: !s.Recorded, Watch: w.watch})
	outcome, err := workload.Alone(w.Scheduler, j, s.Build, func(*workload.Instance) iter.Seq[workload.Op] {
		return func(yield func(workload.Op) bool) {
			w.yield = yield
			f(w)
		}
	})
	w.Stop()
	if s.AfterRun != nil {
		s.AfterRun()
	}
	if outcome.Trouble != nil {
		return outcome.Trouble
	}
	return err
}

// recordedStep is what a step of a recorded structure counts for. Its position takes a
// walk of the stack, and in a scenario it is checked against the spec.
const recordedStep = 8

// Step implements [journal.Scheduler].
func (w *watcher) Step(a *journal.Access) {
	w.steps++
	w.surveyor.steps--
	if w.surveyor.Recorded {
		w.surveyor.steps -= recordedStep - 1
	}
	if a.Quiet {
		w.quietSteps++
	}
	if a.Acts() {
		w.writes++
	}
	w.positions = append(w.positions, a.Pos)
	if a.Size > 0 {
		w.addrs = append(w.addrs, a.Addr)
	}
	w.Scheduler.Step(a)
}

// Add implements [journal.Sink].
func (*watcher) Add(...trace.Event) error { return nil }

func (w *watcher) watch(e *trace.Event) {
	if e.Kind == trace.Return {
		w.result = e.Val
	}
}

// run runs an operation, unless the budget is spent.
func (w *watcher) run(op workload.Op) {
	*w = watcher{Scheduler: w.Scheduler, surveyor: w.surveyor, yield: w.yield, positions: w.positions[:0], addrs: w.addrs[:0]}
	if w.surveyor.steps > 0 {
		w.surveyor.steps-- // even if it makes no access
		w.yield(op)
		w.settle()
	}
}

// settle gives the goroutines that the structure has started a while to catch up, as they
// would in a scenario. A cache may leave its evictions to one. What they do counts towards
// the cost of the last operation, and is not otherwise seen.
func (w *watcher) settle() {
	const mostSteps = 1000
	if len(w.Runnable()) < 2 {
		return
	}
	last := *w
	end := w.Steps() + mostSteps
	w.Scheduler.Step(&journal.Access{Defers: true, Ready: func() bool { return len(w.Runnable()) == 0 || w.Steps() > end }})
	last.background = w.steps - last.steps
	*w = last
}

// holds looks up a key.
func (w *watcher) holds(key int) bool {
	op, _ := w.surveyor.in.Lookup(key)
	w.run(op)
	return !w.result.IsNull() && w.result != trace.Bool(false)
}

// missing looks up the keys, and counts those that are absent. The footprints may be nil.
func (w *watcher) missing(keys []int, memory *footprints) (n int) {
	for _, key := range keys {
		if !w.holds(key) {
			n++
		}
		if memory != nil {
			memory.note(key, w.addrs)
		}
	}
	return n
}

// cost estimates the work of the last operation in a set-up, in steps. A quiet access
// is next to free there, and the call and return have to be checked.
func (w *watcher) cost() int {
	const call = 30
	if w.surveyor.Recorded {
		return call + recordedStep*(w.steps+w.background)
	}
	return call + w.steps - w.quietSteps + w.quietSteps/8 + w.background
}

// A novelty knows what the operations of one kind have done so far.
type novelty struct {
	seen               map[string]bool // positions
	ops, writes, worst int             // worst is the most writes of one operation
}

// judge reports whether the watcher's last operation is an edge, and whether its writes
// are a spike. Of the spikes only one that sets a record by far is new.
func (n *novelty) judge(w *watcher) (isNew, spike bool) {
	if n.seen == nil {
		n.seen = map[string]bool{}
	}
	for _, pos := range w.positions {
		if !n.seen[pos] {
			n.seen[pos] = true
			isNew = true
		}
	}
	spike = n.ops > 0 && w.writes > 4+2*n.writes/n.ops
	isNew = isNew || spike && w.writes > n.worst*3/2
	n.ops++
	n.writes += w.writes
	n.worst = max(n.worst, w.writes)
	return isNew, spike
}
