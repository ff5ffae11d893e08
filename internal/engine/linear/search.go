package linear

import (
	"cmp"
	"slices"
	"sort"
)

// chunk is the number of operations that Porcupine is given at a time, as far
// as that settles anything. Its memory is quadratic in their number.
const chunk = 128

// search decides the open segment when the abstraction could not.
func (h *History) search() {
	// One linearization is enough, and going on from the last is likely to do.
	out := h.solver.greedy(h.ops[h.done:], h.state)
	if exact := h.done == 0 && len(h.ops) <= chunk; out.verdict != legal && !exact {
		out = h.solver.widen(h.ops, h.anchor, cmp.Or(out.stuck, &h.ops[h.done]).Call)
	}
	switch out.verdict {
	case legal:
		h.state = out.end
		h.announceOrder(out.order)
	case illegal:
		h.Violation = h.violation(out.stuck)
	case undecided:
		// A later violation is one whatever the state is now.
		h.Undecided, h.nulls = true, true
		h.anchor, h.state, h.maybe = Anything, Anything, append(h.maybe[:0], Anything)
		h.ops, h.done = h.ops[:0], 0
	}
}

func (h *History) announceOrder(order []move) {
	if h.Linearized == nil || len(order) == 0 {
		return
	}
	t := order[0].op.Call
	for _, m := range order {
		if t = max(t, m.op.Call); m.op.Return != Never {
			h.Linearized(m.op, t, false)
		}
	}
}

// greedy looks for a linearization a chunk at a time, keeping the first half of
// each. If it fails on more than one chunk, there may still be one.
func (s *Solver) greedy(ops []Op, start State) outcome {
	var order []move
	var w window
	for size := chunk; ; {
		for ; len(w.ops) < size && len(ops) > 0; ops = ops[1:] {
			w.ops = append(w.ops, &ops[0])
		}
		if w.start, w.closes = start, len(ops) > 0; w.closes {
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
		order, start = append(order, kept...), kept[len(kept)-1].after
		w.ops = slices.DeleteFunc(w.ops, func(op *Op) bool { return slices.ContainsFunc(kept, func(m move) bool { return m.op == op }) })
	}
}

// widen decides ops exactly. It looks for a contradiction in ever wider windows
// around the time t, and ends with the whole.
func (s *Solver) widen(ops []Op, start State, t int64) outcome {
	for radius := chunk / 2; ; radius *= 4 {
		w := around(ops, start, t, t, radius)
		if out := s.solve(w); out.verdict != legal || !w.opens && !w.closes {
			return out
		}
	}
}

// around returns the window from radius calls before the time first to radius
// calls after the time last.
func around(ops []Op, start State, first, last int64, radius int) window {
	lo := sort.Search(len(ops), func(i int) bool { return ops[i].Call >= first }) - radius
	hi := sort.Search(len(ops), func(i int) bool { return ops[i].Call > last }) + radius
	w := window{start: start, opens: lo > 0, closes: hi < len(ops)}
	if w.opens {
		w.from = ops[lo].Call
	}
	if w.closes {
		w.to = ops[hi].Call
	}
	for i := range min(hi, len(ops)) {
		if !w.opens || ops[i].Return >= w.from {
			w.ops = append(w.ops, &ops[i])
		}
	}
	return w
}

func (h *History) violation(stuck *Op) *Violation {
	const mostNearby = 5
	v, ops := &Violation{Op: *stuck}, h.ops
	for i := len(ops) - 1; i >= 0 && len(v.Nearby) < mostNearby; i-- {
		// Of the lookups, only the last says much.
		if op := &ops[i]; op != stuck && op.Call <= stuck.Return && (!op.looks() || op.Return == Never || len(v.Nearby) == 0) {
			v.Nearby = append(v.Nearby, *op)
		}
	}
	if len(v.Nearby) < mostNearby {
		if v.Before = new(h.anchor); h.cause != (Span{}) {
			v.Cause = new(h.cause)
		}
	}
	slices.Reverse(v.Nearby)
	return v
}

// A Window is the part of a history near some time, for asking which further
// operations it rules out. What it rules out, the whole history does.
type Window struct {
	solver *Solver
	window window
}

// Window returns the window around the times from first to last. The ops are a
// whole history, or a prefix of one, in the order of their calls.
func (s *Solver) Window(ops []Op, start State, first, last int64) Window {
	return Window{s, around(ops, start, first, last, chunk/4)}
}

// Refutes returns an operation whose result is impossible once the extra ones
// are added, or nil if the window does not show one.
func (w Window) Refutes(extra ...*Op) *Op {
	w.window.ops = slices.Concat(w.window.ops, extra)
	if out := w.solver.solve(w.window); out.verdict == illegal {
		return out.stuck
	}
	return nil
}
