package linear

import (
	"math"
	"slices"

	"github.com/forepass/forepass/internal/engine/mapop"
)

// forget works out the states in which the last segment can end, and drops the
// operations that can no longer matter.
func (h *History) forget() {
	segment := h.ops[h.settled:]
	last, quietAfter := lastChange(segment)
	changed := last != nil
	if changed {
		// The state is left by a change that no other has to follow.
		h.possible = h.possible[:0]
		for i := range segment {
			if op := &segment[i]; op.Return >= last.Call && !op.readOnly() {
				h.allowAfter(op)
			}
		}
	}
	// What is called after all changes have returned sees that state.
	narrowed := false
	for i := 0; i < len(segment) && !h.known(); i++ {
		if op := &segment[i]; op.readOnly() && op.Call > quietAfter {
			learned := h.narrow(op)
			narrowed = narrowed || learned
		}
	}
	switch {
	case len(h.possible) == 1 && h.possible[0] == h.state:
		if changed {
			h.cause = Span{last.Kind, last.Thread, last.Call, last.Return}
		}
		h.start = h.state
		h.ops = h.ops[:0]
	case !changed && !narrowed:
		h.ops = h.ops[:h.settled] // the segment rules out nothing
	}
}

// lastChange returns the last to be called of the ops that may have changed the
// state, or nil, and the time by which all of those had returned.
func lastChange(ops []Op) (last *Op, returned int64) {
	returned = math.MinInt64
	for i := range ops {
		if op := &ops[i]; !op.readOnly() {
			last = op
			returned = max(returned, op.Return)
		}
	}
	return last, returned
}

// known reports whether one exact state is possible.
func (h *History) known() bool { return len(h.possible) == 1 && h.possible[0].exact() }

// allowAfter adds the states in which op, which is not read-only, can leave the key.
func (h *History) allowAfter(op *Op) {
	switch {
	case op.Kind.Change == mapop.Remove:
		h.allow(State{})
	case h.nulls && op.Kind.When == mapop.IfAbsent && op.Kind.Result == mapop.Value:
		// The null that it returned may have been the key's value. Anything is
		// added so that a state that is not exact is not taken for the only one.
		h.allow(Exists)
		h.allow(Anything)
	default:
		h.allow(Holding(op.Arg))
	}
}

func (h *History) allow(s State) {
	if !slices.Contains(h.possible, s) {
		h.possible = append(h.possible, s)
	}
}

// narrow keeps the states that op can have seen, and reports whether it learned
// anything.
func (h *History) narrow(op *Op) (learned bool) {
	before := h.possible
	h.possible = h.possible[:0] // each state gives at most one, so they can share an array
	for _, s := range before {
		next, ok := op.step(s)
		if ok {
			h.allow(next)
		}
		learned = learned || !ok || next != s
	}
	return learned
}
