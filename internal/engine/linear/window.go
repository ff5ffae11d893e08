package linear

import (
	"slices"
	"sort"
)

// A window is a stretch of a history. If it opens at a time, nothing is known
// of the state then. If it closes at one, nothing is known of what follows. An
// operation that overlaps such an end may take effect beyond it.
type window struct {
	ops           []*Op // those of one thread in their order
	start         State // unless it opens
	opens, closes bool
	from, to      int64 // from < to, if it has both ends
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
		return out.failed
	}
	return nil
}
