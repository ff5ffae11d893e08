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
	"github.com/forepass/forepass/internal/text/suggest"
	"github.com/forepass/forepass/trace"
)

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
	solver      *linear.Solver
	linearized  func(Point)
	byInt       map[int64]*entry // most keys are, and hash faster so
	byValue     map[trace.Value]*entry
	called      []*entry // those with a history, in the order that they got it
	abstraction abstraction
}

func (c *Checker) entry(key trace.Value) *entry {
	if n, ok := key.AsInt(); ok {
		return entryIn(&c.byInt, n, key)
	}
	return entryIn(&c.byValue, key, key)
}

func entryIn[K comparable](m *map[K]*entry, k K, key trace.Value) *entry {
	e := (*m)[k]
	if e == nil {
		if e = (&entry{key: key}); *m == nil {
			*m = map[K]*entry{}
		}
		(*m)[k] = e
	}
	return e
}

// start gives a key its history, unless it has one.
func (c *Checker) start(e *entry, state linear.State) {
	if e.history != nil {
		return
	}
	e.history, c.called = c.solver.History(state), append(c.called, e)
	if c.linearized != nil {
		e.history.Linearized = func(op *linear.Op, t int64, decisive bool) { c.linearized(Point{op.Thread, op.Call, t, decisive}) }
	}
}

// noteCall adds a call on a key to that key's history.
func (c *Checker) noteCall(th *thread, e *trace.Event) error {
	kind := mapop.Named(e.Op)
	if kind == nil {
		return invalid(e, `%w; maintenance must have no "key"`, suggest.Unknown("operation on a key", e.Op, mapop.Names()))
	}
	c.linearizable.examined = true
	th.entry, th.op = c.entry(e.Key), kind
	c.start(th.entry, linear.State{})
	th.handle = th.entry.history.Call(&linear.Op{Kind: kind, Thread: th.id, Call: e.T, Arg: e.Arg, Old: e.Old, Pos: e.Pos})
	return nil
}

func (th *thread) noteReturn(e *trace.Event) error {
	if _, ok := e.Val.AsBool(); !ok && th.op.Result == mapop.Held {
		return invalid(e, "%v returns true or false, not %v", th.op, e.Val)
	}
	th.entry.history.Return(th.handle, e)
	th.entry = nil
	return nil
}

// checkLinearizable gives the verdict at the end of the trace, and returns a
// warning if that is not known.
func (c *Checker) checkLinearizable() (warnings []string) {
	var failed, undecided []*entry
	for _, e := range c.called {
		if e.history.Settle(); e.history.Violation != nil {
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
		v := violation{thread: op.Thread, cause: cause{second: site{pos: op.Pos, op: op.Kind.String()}}}
		c.linearizable.add(op.Return, v, e.finding)
	}
	if c.linearizable.undecided = len(undecided) > 0; len(undecided) == 0 {
		return nil
	}
	return []string{fmt.Sprintf("the search for a linearization ran out of time or memory on %d of the keys, the first being %v", len(undecided), undecided[0].key)}
}

func (e *entry) finding() Finding {
	v := e.history.Violation
	describe := func(op *linear.Op) string {
		if op.Return == linear.Never {
			return fmt.Sprintf("%s (thread %d, from t=%d)", op.Describe(e.key), op.Thread, op.Call)
		}
		return fmt.Sprintf("%s (thread %d, t=%d to %d)", op.Describe(e.key), op.Thread, op.Call, op.Return)
	}
	var nearby []string
	for i := range v.Nearby {
		nearby = append(nearby, describe(&v.Nearby[i]))
	}
	note := fmt.Sprintf("It was called at t=%d.", v.Op.Call)
	if c := v.Cause; c != nil {
		note += fmt.Sprintf(" The key was %v after the %v of thread %d (t=%d to %d).", v.Before, c.Kind, c.Thread, c.Call, c.Return)
	} else if v.Before != nil {
		note += fmt.Sprintf(" The key started %v.", v.Before)
	}
	if nearby != nil {
		note += fmt.Sprintf(" Just before or beside it ran %s.", strings.Join(nearby, ", "))
	}
	returned := trace.Event{T: v.Op.Return, Thread: v.Op.Thread, Kind: trace.Return, Val: v.Op.Result, Pos: v.Op.Pos, Origin: v.Op.Origin}
	return Finding{
		Summary: fmt.Sprintf("%s fits no order of the operations on its key", v.Op.Describe(e.key)),
		Keys:    keysOf(keys.Only(e.key)),
		Effect:  accessOf(&returned, heap.Call{Op: v.Op.Kind.String(), Key: e.key}, note),
		Why:     "No map in which each operation takes effect at one moment, between its call and its return, gives these results.",
	}
}
