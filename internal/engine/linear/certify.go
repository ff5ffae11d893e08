package linear

import "slices"

// certify tries the linearization that the abstraction suggests for the open
// segment: an operation that made a decisive write takes effect there, and any
// other agrees with some state in its interval. It reports whether that is one.
func (h *History) certify() bool {
	segment := h.ops[h.settled:]
	if len(segment) == 1 && len(h.writes) == 0 && h.Linearized == nil {
		// An operation that is alone needs no write to show where it takes effect.
		next, ok := segment[0].step(h.state)
		if ok {
			h.state = next
		}
		return ok
	}
	states := h.solver.states[:0] // states[i] follows i writes
	states = append(states, h.state)
	for i, w := range h.writes {
		next, ok := h.ops[w.owner].step(states[i])
		if !ok {
			return false
		}
		states = append(states, next)
	}
	h.solver.states = states
	for i := range segment {
		if op := &segment[i]; !op.decisive && op.Return != Never && op.firstAgreeing(states) < 0 {
			return false
		}
	}
	h.state = states[len(states)-1]
	if h.Linearized != nil {
		h.reportStates(states)
	}
	return true
}

// firstAgreeing returns the first of the states in op's interval in which it gives its
// result and changes nothing, or -1.
func (op *Op) firstAgreeing(states []State) int {
	i := slices.IndexFunc(states[op.writesBefore:op.writesUntil+1], func(s State) bool {
		next, ok := op.step(s)
		return ok && next == s
	})
	if i < 0 {
		return -1
	}
	return op.writesBefore + i
}

// reportStates gives Linearized the times of a certified segment.
func (h *History) reportStates(states []State) {
	for _, w := range h.writes {
		h.Linearized(&h.ops[w.owner], w.t, true)
	}
	for i := h.settled; i < len(h.ops); i++ {
		op := &h.ops[i]
		if op.decisive || op.Return == Never {
			continue
		}
		t := op.Call
		if state := op.firstAgreeing(states); state > op.writesBefore {
			t = h.writes[state-1].t
		}
		h.Linearized(op, t, false)
	}
}
