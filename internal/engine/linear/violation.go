package linear

import (
	"slices"

	"github.com/forepass/forepass/internal/engine/mapop"
)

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

// violation describes failed, which is one of h.ops.
func (h *History) violation(failed *Op) *Violation {
	const mostNearby = 5
	v := &Violation{Op: *failed}
	for i := len(h.ops) - 1; i >= 0 && len(v.Nearby) < mostNearby; i-- {
		op := &h.ops[i]
		if op == failed || op.Call > failed.Return {
			continue
		}
		// Of the lookups, only the last says much.
		if !op.readOnly() || op.Return == Never || len(v.Nearby) == 0 {
			v.Nearby = append(v.Nearby, *op)
		}
	}
	slices.Reverse(v.Nearby)
	if len(v.Nearby) < mostNearby {
		v.Before = new(h.start)
		if h.cause != (Span{}) {
			v.Cause = new(h.cause)
		}
	}
	return v
}
