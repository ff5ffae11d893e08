package linear

import (
	"slices"

	"github.com/forepass/forepass/internal/engine/mapop"
	"github.com/forepass/forepass/trace"
)

// A History is the operations on one key, taken as a stream.
//
// It is cut into segments at the times when no operation is open, and each is
// decided when the next begins. A segment's linearizations may end in different
// states, so segments are kept until the state is the same for all of them.
type History struct {
	// Linearized, if set, is given a time at which each operation can have taken
	// effect, and whether the abstraction showed it making its change then.
	Linearized func(op *Op, t int64, decisive bool)
	// Violation is the first proof that the history is not linearizable.
	Violation *Violation
	// Undecided is set if the budget ran out on some segment.
	Undecided bool

	solver *Solver
	anchor State   // the one state possible before ops
	cause  Span    // the last to be called of the changes before ops, if any
	ops    []Op    // in the order of their calls
	done   int     // of ops that are in segments already decided
	state  State   // a state in which those can end
	maybe  []State // includes every such state
	nulls  bool    // the key may have had the value null

	open       int
	lastReturn int64
	writes     []write // the decisive ones of the open segment
}

// A write is a step in which an operation changed the abstraction of its key.
type write struct {
	t     int64
	owner int
}

// A Violation is an operation whose result no linearization allows.
type Violation struct {
	Op     Op
	Nearby []Op // those that ended last before it, or overlap it
	// Before is the state before Nearby, if they go back to where that is sure,
	// and Cause the last change before that, if any.
	Before *State
	Cause  *Span
}

// A Span is an operation without its values.
type Span struct {
	Kind                 *mapop.Kind
	Thread, Call, Return int64
}

// History returns the history of a key that starts in the given state.
func (s *Solver) History(start State) *History {
	return &History{solver: s, anchor: start, state: start, maybe: []State{start}, nulls: !start.Absent() && start.value.IsNull()}
}

// Call starts an operation, and returns a handle for it.
func (h *History) Call(op *Op) int {
	if h.open == 0 && op.Call > h.lastReturn {
		h.Settle()
	}
	if h.Violation != nil {
		return -1
	}
	h.open++
	h.ops = append(h.ops, *op)
	op = &h.ops[len(h.ops)-1]
	op.Return, op.writesBefore = Never, len(h.writes)
	h.nulls = h.nulls || op.Arg.IsNull() && op.Kind.Change == mapop.Store
	return len(h.ops) - 1
}

// Decide says that an open operation changed the key's abstraction at time t.
func (h *History) Decide(handle int, t int64) {
	if handle >= 0 && !h.ops[handle].decided {
		h.ops[handle].decided = true
		h.writes = append(h.writes, write{t, handle})
	}
}

// Return ends an operation with the event e.
func (h *History) Return(handle int, e *trace.Event) {
	if handle < 0 {
		return
	}
	op := &h.ops[handle]
	op.Return, op.Result, op.Origin, op.writesUntil = min(e.T, Never-1), e.Val, e.Origin, len(h.writes)
	h.open--
	h.lastReturn = e.T
}

// Settle decides the operations so far. Call it at the end of the trace.
func (h *History) Settle() {
	if h.done == len(h.ops) {
		return
	}
	if !h.certify() {
		h.search()
	}
	h.writes = h.writes[:0]
	switch {
	case h.Violation != nil:
		h.ops, h.done = nil, 0
	case h.open > 0:
		h.done = len(h.ops)
	default:
		h.forget()
	}
}

// forget narrows down the states in which the last segment can end, and drops
// the operations that can no longer matter.
func (h *History) forget() {
	segment := h.ops[h.done:]
	var last *Op // of those that may have changed the state
	var lastReturn int64
	for i := range segment {
		if op := &segment[i]; !op.looks() {
			if last == nil || op.Return > lastReturn {
				lastReturn = op.Return
			}
			last = op
		}
	}
	changed := last != nil
	if changed {
		h.maybe = h.maybe[:0]
	}
	// The last change is one that no other follows.
	for i := range segment {
		if op := &segment[i]; changed && op.Return >= last.Call && !op.looks() {
			h.mayFollow(op)
		}
	}
	narrowed := false
	for i := 0; i < len(segment) && !h.sure(); i++ {
		if op := &segment[i]; op.looks() && (!changed || op.Call > lastReturn) {
			narrowed = h.narrow(op) || narrowed
		}
	}
	switch {
	case len(h.maybe) == 1 && h.maybe[0] == h.state:
		if changed {
			h.cause = Span{last.Kind, last.Thread, last.Call, last.Return}
		}
		h.anchor, h.ops = h.state, h.ops[:0]
	case !changed && !narrowed:
		h.ops = h.ops[:h.done]
	}
	h.done = len(h.ops)
}

// sure reports whether the state is known in full.
func (h *History) sure() bool { return len(h.maybe) == 1 && h.maybe[0].knowledge <= holds }

// mayFollow adds the states in which op can leave the key.
func (h *History) mayFollow(op *Op) {
	s := Holding(op.Arg)
	if op.Kind.Change == mapop.Remove {
		s = State{}
	} else if op.Kind.When == mapop.IfAbsent && op.Kind.Result == mapop.Value && h.nulls {
		s = Exists // its null may have been the key's value
	}
	h.allow(s)
	if s.knowledge > holds {
		h.allow(Anything) // so that a vague state is not taken for the only one
	}
}

func (h *History) allow(s State) {
	if !slices.Contains(h.maybe, s) {
		h.maybe = append(h.maybe, s)
	}
}

// narrow keeps the states that op can have seen, and reports whether it learned
// anything.
func (h *History) narrow(op *Op) (learned bool) {
	before := h.maybe
	h.maybe = h.maybe[:0]
	for _, s := range before {
		next, ok := op.step(s)
		if learned = learned || !ok || next != s; ok {
			h.allow(next)
		}
	}
	return learned
}
