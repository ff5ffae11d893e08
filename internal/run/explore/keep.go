package explore

import (
	"cmp"
	"slices"

	"github.com/forepass/forepass/internal/run/journal"
	"github.com/forepass/forepass/internal/run/sched"
	"github.com/forepass/forepass/trace"
)

// A Record is what is kept of a run that was played in full. A very long run loses
// the traversals of its set-up first, and then its middle.
type Record struct {
	// Events is the trace, with positions.
	Events []trace.Event
	// Asides are the accesses of instrumented code that are no part of the trace, from
	// the end of the set-up on. They share its clock. Each has no Obj, and its Field is
	// a location as the source names it. One that neither reads nor writes has no Kind,
	// and a verb for its Op. Events for which the trace has no room are here too.
	Asides []trace.Event
	// Lines has the line of source that each position stands for. A position may be a
	// chain of them, as in "list.go:70 > atomic.go:42".
	Lines map[string]journal.Line
	// Started has, for each thread that the structure started, the position at which.
	Started map[int64]string

	steps []int32 // by time: the step that logged the events of it
	// lostFrom and lostTo are the times of the first and last asides that were dropped,
	// or 0.
	lostFrom, lostTo int64
}

// mostKept bounds the events kept of one run, and its asides.
const mostKept = 1 << 18

// lastAlone is the number of operations of the set-up that have asides, if at most one
// thread follows it.
const lastAlone = 2

// keepingJournal returns a journal that fills in the run's Record.
func (r *Run) keepingJournal(sink journal.Sink, opts journal.Options, s *sched.Scheduler) *journal.Journal {
	r.Lines = map[string]journal.Line{}
	r.Started = map[int64]string{}
	quietCalls := len(r.Scenario.Setup)
	if r.busyThreads() < 2 {
		quietCalls = max(quietCalls-lastAlone, 0)
	}

	var j *journal.Journal
	watch := opts.Watch
	skipping := false // the traversals of this operation of the set-up
	opts.Watch = func(e *trace.Event) {
		if e.Kind == trace.Call {
			if quietCalls == 0 {
				j.WatchAsides(func(e *trace.Event) { r.keepAside(e, s.Steps()) })
			}
			skipping = quietCalls > 0 && len(r.Events) > mostKept/4
			quietCalls--
		}
		if !skipping || e.Thread != 0 || !traverses(e) {
			r.keepEvent(e, s.Steps())
		}
		if watch != nil {
			watch(e)
		}
	}
	opts.NoPositions = false
	opts.Lines = r.Lines
	opts.Started = func(thread int64, pos string) { r.Started[thread] = pos }
	j = journal.New(sink, opts)
	if r.Scenario.Len() == 0 { // all happens in making the structure, or in a test's body
		j.WatchAsides(func(e *trace.Event) { r.keepAside(e, s.Steps()) })
	}
	return j
}

func traverses(e *trace.Event) bool {
	return e.Kind == trace.Begin || e.Kind == trace.Read || e.Kind == trace.End
}

func (r *Record) keepEvent(e *trace.Event, step int) {
	if len(r.Events) == mostKept {
		r.keepAside(e, step)
		return
	}
	r.Events = append(r.Events, *e)
	r.stamp(e.T, step)
}

// keepAside makes room by dropping the third quarter, so that both ends stay.
func (r *Record) keepAside(e *trace.Event, step int) {
	if len(r.Asides) == mostKept {
		const from, to = mostKept / 2, mostKept / 4 * 3
		r.lostFrom = cmp.Or(r.lostFrom, r.Asides[from].T)
		r.lostTo = r.Asides[to-1].T
		r.Asides = slices.Delete(r.Asides, from, to)
	}
	r.Asides = append(r.Asides, *e)
	r.stamp(e.T, step)
}

func (r *Record) stamp(t int64, step int) {
	for int64(len(r.steps)) <= t {
		r.steps = append(r.steps, int32(step))
	}
}

// All returns the events and the asides, in order.
func (r *Record) All() []trace.Event {
	all := slices.Concat(r.Events, r.Asides)
	slices.SortStableFunc(all, func(a, b trace.Event) int { return cmp.Compare(a.T, b.T) })
	return all
}

// stepAt returns the step that logged the events of a time, or 0 if none was kept.
func (r *Record) stepAt(t int64) int {
	if t >= int64(len(r.steps)) {
		return 0
	}
	return int(r.steps[t])
}

// timeAt returns the time of the last event up to the end of a step.
func (r *Record) timeAt(step int) int64 {
	later, _ := slices.BinarySearch(r.steps, int32(step+1))
	return int64(later - 1)
}
