package linear

import (
	"cmp"
	"slices"
)

// This file chooses the windows in which a linearization is searched for.
//
// The invariant is that a verdict holds of the whole history. "Legal" comes only
// with an order of every operation in the segment, from a state that those before
// can leave. "Illegal" comes only from a window that assumes nothing about what
// lies outside it.
//
// For example, put(1) and put(2) overlap, 500 calls of contains follow, and then
// get = 1. greedy settles on put(1), put(2) in its first chunk and fails at the
// get, which proves nothing. widen finds no contradiction within 64 or 256 calls
// of the get, then takes the whole, and finds put(2), put(1). Had a delete come
// just before the get, the first of those windows would have proved the violation.

// chunk is the number of operations that Porcupine is given at a time, as far
// as that settles anything. Its memory is quadratic in their number.
const chunk = 128

// search decides the open segment when the abstraction could not.
func (h *History) search() {
	// One linearization is enough, and going on from the last is likely to do.
	if h.Linearized == nil {
		if end, ok := guessEnd(h.ops[h.settled:], h.state); ok {
			h.state = end
			return
		}
	}
	out := h.solver.greedy(h.ops[h.settled:], h.state)
	triedAll := h.settled == 0 && len(h.ops) <= chunk
	if out.verdict != legal && !triedAll {
		suspect := cmp.Or(out.failed, &h.ops[h.settled])
		out = h.solver.widen(h.ops, h.start, suspect.Call)
	}
	switch out.verdict {
	case legal:
		h.state = out.end
		h.reportOrder(out.order)
	case illegal:
		h.Violation = h.violation(out.failed)
	case undecided:
		h.giveUp()
	}
}

// giveUp starts again from an unknown state, so that a later violation is one
// whatever the state is now.
func (h *History) giveUp() {
	h.Undecided = true
	h.nulls = true
	h.start = Anything
	h.state = Anything
	h.possible = append(h.possible[:0], Anything)
	h.ops = h.ops[:0]
	h.settled = 0
}

// reportOrder gives Linearized the earliest times that keep the order.
func (h *History) reportOrder(order []move) {
	if h.Linearized == nil || len(order) == 0 {
		return
	}
	t := order[0].op.Call
	for _, m := range order {
		t = max(t, m.op.Call)
		if m.op.Return != Never {
			h.Linearized(m.op, t, false)
		}
	}
}

// greedy looks for a linearization a chunk at a time, keeping the first half of
// each. If it fails on more than one chunk, there may still be one.
func (s *Solver) greedy(ops []Op, start State) outcome {
	var order []move
	w := window{start: start}
	size := chunk
	for {
		for len(w.ops) < size && len(ops) > 0 {
			w.ops = append(w.ops, &ops[0])
			ops = ops[1:]
		}
		w.closes = len(ops) > 0
		if w.closes {
			w.to = ops[0].Call
		}
		out := s.solve(w)
		if out.verdict != legal || !w.closes {
			out.order = append(order, out.order...)
			return out
		}
		kept := out.order[:len(out.order)/2]
		if len(kept) == 0 {
			size *= 2
			continue
		}
		order = append(order, kept...)
		w.start = kept[len(kept)-1].after
		w.ops = slices.DeleteFunc(w.ops, func(op *Op) bool {
			return slices.ContainsFunc(kept, func(m move) bool { return m.op == op })
		})
	}
}

// widen decides ops exactly. It looks for a contradiction in ever wider windows
// around the time t, and ends with the whole.
func (s *Solver) widen(ops []Op, start State, t int64) outcome {
	for radius := chunk / 2; ; radius *= 4 {
		w := around(ops, start, t, t, radius)
		out := s.solve(w)
		whole := !w.opens && !w.closes
		if out.verdict != legal || whole {
			return out
		}
	}
}
