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
//
// The invariant is that every linearization of the dropped operations ends in
// start. Some linearization of ops[:settled] leads from there to state, and each
// ends in one of possible. For example:
//
//	put(1)  |-----|
//	put(2)     |-----|
//	get = 1              |---|
//
// The puts are one segment. Its possible states are 1 and 2, so it is kept, say
// with the state 2. The get cannot follow that, and a search of all three finds
// the order put(2), put(1), get. Now only 1 is possible: it becomes the start,
// and the three are dropped.
type History struct {
	// Linearized, if set, is given a time at which each operation can have taken
	// effect, and whether the abstraction showed it making its change then.
	Linearized func(op *Op, t int64, decisive bool)
	// Violation is the first proof that the history is not linearizable.
	Violation *Violation
	// Undecided is set if the budget ran out on some segment.
	Undecided bool

	solver   *Solver
	start    State   // the one state possible before ops
	cause    Span    // the last to be called of the changes before ops, if any
	ops      []Op    // in the order of their calls
	settled  int     // of ops that are in segments already decided
	state    State   // a state in which those can end
	possible []State // includes every such state
	nulls    bool    // the key may have had the value null

	open       int // calls that have not returned
	lastReturn int64
	writes     []write // the decisive ones of the open segment
}

// A write is a step in which an operation changed the abstraction of its key.
type write struct {
	t     int64
	owner int // an index of ops
}

// History returns the history of a key that starts in the given state.
func (s *Solver) History(start State) *History {
	nulls := !start.Absent() && start.value.IsNull()
	n := len(s.histories)
	s.histories = slices.Grow(s.histories, 1)[:n+1]
	if s.histories[n] == nil {
		s.histories[n] = new(History)
	}
	h := s.histories[n]
	*h = History{
		solver: s, start: start, state: start, nulls: nulls,
		ops: h.ops[:0], possible: append(h.possible[:0], start), writes: h.writes[:0],
	}
	return h
}

// Call starts an operation, and returns a handle for it. Operations that are
// called after a violation is known are ignored.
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
	op.Return = Never
	op.writesBefore = len(h.writes)
	if op.Kind.Change == mapop.Store && op.Arg.IsNull() {
		h.nulls = true
	}
	return len(h.ops) - 1
}

// Decide says that an open operation changed the key's abstraction at time t.
// Only its first such write counts.
func (h *History) Decide(handle int, t int64) {
	if handle >= 0 && !h.ops[handle].decisive {
		h.ops[handle].decisive = true
		h.writes = append(h.writes, write{t, handle})
	}
}

// Return ends an operation with the event e.
func (h *History) Return(handle int, e *trace.Event) {
	if handle < 0 {
		return
	}
	op := &h.ops[handle]
	op.Return = min(e.T, Never-1)
	op.Result = e.Val
	op.Origin = e.Origin
	op.writesUntil = len(h.writes)
	h.open--
	h.lastReturn = e.T
}

// Settle decides the operations so far. Call it at the end of the trace.
func (h *History) Settle() {
	if h.settled == len(h.ops) {
		return
	}
	if !h.certify() {
		h.search()
	}
	h.writes = h.writes[:0]
	switch {
	case h.Violation != nil:
		h.ops = nil
	case h.open == 0:
		h.forget()
	}
	h.settled = len(h.ops)
}
