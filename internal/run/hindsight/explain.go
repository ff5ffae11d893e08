package hindsight

// This file names the two writes behind a wrong answer.
//
// It has the predicate of the paper with no spec: a place is on the path for a
// key, in a state, if a lookup of the key that runs alone in that state reads it.
// A write is late if an earlier one took its place off the path.

import (
	"slices"

	"github.com/forepass/forepass/internal/engine/mapop"
)

// An Explanation is two writes, by their steps, and how they stand to an operation.
type Explanation struct {
	Kind          Reason
	First, Second int
	// Read is the step in which the operation saw the second write, or for Between
	// the first. It is 0 for Lost.
	Read int
}

// A Reason is a way in which two writes make an answer wrong.
type Reason uint8

// The reasons, from the most telling.
const (
	// OffPath: the first write took a place off the path while a lookup was on its
	// way there, and the lookup then saw what the second put in it.
	OffPath Reason = iota + 1
	// Mixed: the first write changed what a lookup had read, and the lookup went on
	// to see the second.
	Mixed
	// Lost: the first write took a place off the path for good, and an update of the
	// key then made the second there.
	Lost
	// Between: a lookup ran after the first write and before the second, which each
	// change something that it read.
	Between
)

// mostPaths bounds the lookups that are run to explain one answer.
const mostPaths = 2000

// Explain explains the wrong answer of the last operation on a key that a thread
// called by a step. The run must have kept its lookups, and not have been unwound.
// It reports false if it finds no two writes to name.
func (h *History) Explain(lookup Lookup, thread, step int) (Explanation, bool) {
	var op *call
	for i := range h.calls {
		if c := &h.calls[i]; c.thread == thread && c.called <= step && c.kind != nil {
			op = c
		}
	}
	if op == nil || !h.started {
		return Explanation{}, false
	}
	var late []lateWrite
	var path []span
	r := newReading(h, lookup, Options{Optimistic: true})
	h.withMemory(r, func() { late, path = h.lateWrites(r, op.key) })
	seen := h.seenBy(op)
	for _, try := range []func() Explanation{
		func() Explanation { return h.offPath(op, seen, late) },
		func() Explanation { return h.mixed(seen) },
		func() Explanation { return h.lost(op, late, path) },
		func() Explanation { return h.between(seen) },
	} {
		if e := try(); e.Kind != 0 {
			return e, true
		}
	}
	return Explanation{}, false
}

// A lateWrite is a write, by its index, with the step that took its place off the path.
type lateWrite struct{ write, cutOff int }

// lateWrites returns the late writes for a key, and the path in the last state.
func (h *History) lateWrites(r *reading, key int) (late []lateWrite, path []span) {
	pathAt := func(instant int) (path []span) {
		r.seen = func(at span) { path = append(path, at) }
		r.run(key, instant)
		return path
	}
	type departure struct {
		span
		step int
	}
	var left []departure
	path = pathAt(h.first)
	paths := 0
	for i, w := range h.writes {
		if !slices.ContainsFunc(path, w.overlaps) {
			for _, d := range slices.Backward(left) {
				if d.overlaps(w.span) {
					late = append(late, lateWrite{i, d.step})
					break
				}
			}
			continue
		}
		paths++
		if paths > mostPaths {
			break
		}
		next := pathAt(w.step)
		kept := make(map[span]bool, len(next))
		for _, at := range next {
			kept[at] = true
		}
		for _, at := range path {
			if !kept[at] {
				left = append(left, departure{at, w.step})
			}
		}
		path = next
	}
	return late, path
}

// A sighting is a read, with the writes to its place that came last before it and
// first after it. Each is an index, or -1.
type sighting struct{ step, saw, missed int }

// seenBy returns what an operation read, if it is a lookup.
func (h *History) seenBy(op *call) (seen []sighting) {
	if !op.isLookup() {
		return nil
	}
	for _, r := range h.reads {
		if r.thread != op.thread || r.step < op.called || op.returned >= 0 && r.step > op.returned {
			continue
		}
		s := sighting{step: r.step, saw: -1, missed: -1}
		for _, w := range h.appendWrites(nil, r.span) {
			switch write := &h.writes[w]; {
			case write.thread == op.thread && write.step >= op.called:
			case write.step < r.step:
				s.saw = w
			case s.missed < 0:
				s.missed = w
			}
		}
		seen = append(seen, s)
	}
	return seen
}

func (h *History) offPath(op *call, seen []sighting, late []lateWrite) Explanation {
	for _, s := range seen {
		for _, l := range late {
			if l.write == s.saw && l.cutOff > op.called {
				return Explanation{OffPath, l.cutOff, h.writes[l.write].step, s.step}
			}
		}
	}
	return Explanation{}
}

func (h *History) mixed(seen []sighting) Explanation {
	overwritten := -1 // the first write to something that has been read
	var same Explanation
	for _, s := range seen {
		if overwritten >= 0 && s.saw >= overwritten {
			e := Explanation{Mixed, h.writes[overwritten].step, h.writes[s.saw].step, s.step}
			if s.saw > overwritten {
				return e
			}
			same = e
		}
		if s.missed >= 0 && (overwritten < 0 || s.missed < overwritten) {
			overwritten = s.missed
		}
	}
	return same
}

func (h *History) lost(op *call, late []lateWrite, path []span) Explanation {
	for _, l := range late {
		w := &h.writes[l.write]
		updates := func(c call) bool {
			during := c.thread == w.thread && c.called <= w.step && w.step <= c.returned
			return during && c.kind != nil && c.kind.Change != mapop.Keep && c.key == op.key && c.called < op.returned
		}
		if slices.ContainsFunc(h.calls, updates) && !slices.ContainsFunc(path, w.overlaps) {
			return Explanation{Kind: Lost, First: l.cutOff, Second: w.step}
		}
	}
	return Explanation{}
}

func (h *History) between(seen []sighting) Explanation {
	last := sighting{saw: -1}
	next := -1
	for _, s := range seen {
		if s.saw > last.saw {
			last = s
		}
		if s.missed >= 0 && (next < 0 || s.missed < next) {
			next = s.missed
		}
	}
	if last.saw < 0 || next < 0 {
		return Explanation{}
	}
	return Explanation{Between, h.writes[last.saw].step, h.writes[next].step, last.step}
}
