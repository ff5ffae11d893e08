package check

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/forepass/forepass/internal/engine/heap"
	"github.com/forepass/forepass/internal/engine/keys"
	"github.com/forepass/forepass/internal/engine/linear"
	"github.com/forepass/forepass/internal/engine/mapop"
	"github.com/forepass/forepass/internal/engine/replay"
	"github.com/forepass/forepass/internal/text/suggest"
	"github.com/forepass/forepass/trace"
)

// Linearizable fails if the calls and returns have no linearization as a map.
const Linearizable Name = "linearizable"

var linearizableCheck = &definition{
	name: Linearizable,
	start: func(in *inspection) {
		c := &histories{
			inspection:  in,
			solver:      linear.NewSolver(in.opts.Budget),
			open:        map[int64]openOp{},
			sideEffects: tally{name: "side-effect"},
		}
		c.solver.StopOn(in.stop)
		c.followAbstraction()
		in.On.Call = append(in.On.Call, c.call)
		in.On.Return = append(in.On.Return, c.ret)
		in.finish = c.conclude
	},
}

// A Point is the time at which an operation can have taken effect.
type Point struct {
	Thread int64
	Call   int64 // the time of the operation's call
	T      int64
	// Decisive is set if the operation's write at T changed the abstract map.
	Decisive bool
}

// histories holds the operations on each key. A map is linearizable if each of
// its keys is.
type histories struct {
	*inspection
	solver  *linear.Solver
	entries keys.Table[entry]
	started []*entry         // those with a history, in the order that they got it
	open    map[int64]openOp // by thread

	abstraction
	sideEffects tally
}

// An entry is one key of the map.
type entry struct {
	key     trace.Value
	history *linear.History // nil until it is needed
	// These are what the abstraction says of the key.
	holders      []*heap.Object // usually one or none
	first, state linear.State
}

// An openOp places an operation in the history of its key.
type openOp struct {
	entry  *entry
	kind   *mapop.Kind
	handle int
}

func (c *histories) entry(key trace.Value) *entry {
	e := c.entries.At(key)
	e.key = key
	return e
}

// start gives a key its history, unless it has one.
func (c *histories) start(e *entry, state linear.State) {
	if e.history != nil {
		return
	}
	e.history = c.solver.History(state)
	c.started = append(c.started, e)
	if linearized := c.opts.Linearized; linearized != nil {
		e.history.Linearized = func(op *linear.Op, t int64, decisive bool) {
			linearized(Point{op.Thread, op.Call, t, decisive})
		}
	}
}

func (c *histories) call(th *replay.Thread, e *trace.Event) error {
	if e.Key.IsNull() {
		return nil
	}
	kind := mapop.Named(e.Op)
	if kind == nil {
		unknown := suggest.Unknown("operation on a key", e.Op, mapop.Names())
		return replay.Invalid(e, `%w; maintenance must have no "key"`, unknown)
	}
	c.examined = true
	entry := c.entry(e.Key)
	c.start(entry, linear.State{})
	handle := entry.history.Call(&linear.Op{Kind: kind, Thread: th.ID, Call: e.T, Arg: e.Arg, Old: e.Old, Pos: e.Pos})
	c.open[th.ID] = openOp{entry, kind, handle}
	return nil
}

func (c *histories) ret(th *replay.Thread, e *trace.Event) error {
	op, ok := c.open[th.ID]
	if !ok {
		return nil
	}
	if _, isBool := e.Val.AsBool(); !isBool && op.kind.Result == mapop.Held {
		return replay.Invalid(e, "%v returns true or false, not %v", op.kind, e.Val)
	}
	op.entry.history.Return(op.handle, e)
	delete(c.open, th.ID)
	return nil
}

// conclude gives the verdict at the end of the trace.
func (c *histories) conclude(r *Result) {
	switch calls := c.calls; {
	case calls.keyless > 0:
		// With operations missing from the histories, a violation would mean nothing.
		c.undecided = true
	case calls.keyed == 0 && len(calls.maintenance) > 0 && (calls.answers || c.differing > 0):
		c.undecided = true
		r.Warnings = append(r.Warnings, fmt.Sprintf("no call is an operation of a map, and those there are (%s) take or "+
			"return values or change the content, as maintenance does not. Their results cannot be judged",
			strings.Join(calls.maintenance, ", ")))
	default:
		r.Warnings = append(r.Warnings, c.decide()...)
		if c.Stats.Operations > 0 { // without any, every change would be one
			r.SideEffects = c.sideEffects.findings
		}
	}
	c.solver.Release()
}

// decide settles each history, and returns a warning if it cannot.
func (c *histories) decide() (warnings []string) {
	var failed, undecided []*entry
	for _, e := range c.started {
		e.history.Settle()
		if e.history.Violation != nil {
			failed = append(failed, e)
		} else if e.history.Undecided {
			undecided = append(undecided, e)
		}
	}
	slices.SortStableFunc(failed, func(a, b *entry) int {
		return cmp.Compare(a.history.Violation.Op.Return, b.history.Violation.Op.Return)
	})
	for _, e := range failed {
		op := &e.history.Violation.Op
		v := violation{thread: op.Thread, cause: cause{second: site{pos: op.Pos, op: op.Kind.Name}}}
		c.add(op.Return, v, func() Finding { return linearizableFinding(e.key, e.history.Violation) })
	}
	if len(undecided) == 0 {
		return nil
	}
	c.undecided = true
	return []string{fmt.Sprintf("the search for a linearization ran out of time or memory on %d of the keys, "+
		"the first being %v", len(undecided), undecided[0].key)}
}

func linearizableFinding(key trace.Value, v *linear.Violation) Finding {
	op := &v.Op
	note := fmt.Sprintf("It was called at t=%d.", op.Call)
	if c := v.Cause; c != nil {
		note += fmt.Sprintf(" The key was %v after the %v of thread %d (t=%d to %d).", v.Before, c.Kind, c.Thread, c.Call, c.Return)
	} else if v.Before != nil {
		note += fmt.Sprintf(" The key started %v.", v.Before)
	}
	if len(v.Nearby) > 0 {
		note += fmt.Sprintf(" Just before or beside it ran %s.", describeOps(key, v.Nearby))
	}
	returned := trace.Event{T: op.Return, Thread: op.Thread, Kind: trace.Return, Val: op.Result, Pos: op.Pos, Origin: op.Origin}
	return Finding{
		Summary: fmt.Sprintf("%s fits no order of the operations on its key", op.Describe(key)),
		Why:     "No map in which each operation takes effect at one moment, between its call and its return, gives these results.",
		Keys:    keysOf(keys.Only(key)),
		Effect:  accessOf(&returned, heap.Call{Op: op.Kind.Name, Key: key}, note),
	}
}

func describeOps(key trace.Value, ops []linear.Op) string {
	var parts []string
	for _, op := range ops {
		when := fmt.Sprintf("t=%d to %d", op.Call, op.Return)
		if op.Return == linear.Never {
			when = fmt.Sprintf("from t=%d", op.Call)
		}
		parts = append(parts, fmt.Sprintf("%s (thread %d, %s)", op.Describe(key), op.Thread, when))
	}
	return strings.Join(parts, ", ")
}
