package hindsight

// This file has a function for each [Reason]. It returns the zero Explanation if the
// reason does not fit.

import (
	"cmp"
	"slices"
)

// A sighting is a read, with the writes to its place that came last before it and
// first after it. Each is an index, or -1.
type sighting struct {
	read
	saw, missed int
}

// sightings returns what the operation read.
func (x *inquiry) sightings() (seen []sighting) {
	op := x.op
	for _, r := range x.reads {
		if r.thread != op.thread || r.step < op.called || r.step > x.end() {
			continue
		}
		s := sighting{read: r, saw: -1, missed: -1}
		for _, w := range x.appendWrites(nil, r.span) {
			switch write := &x.writes[w]; {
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

func (x *inquiry) offPath() Explanation {
	for _, s := range x.sightings() {
		for _, l := range x.late {
			if first := x.writes[l.cutOff].step; l.write == s.saw && first > x.op.called {
				return Explanation{Kind: OffPath, First: first, Second: x.writes[l.write].step, Read: s.step}
			}
		}
	}
	return Explanation{}
}

// mixed prefers two writes to one that is both the first and the second.
func (x *inquiry) mixed() (single Explanation) {
	stale := sighting{missed: -1} // the read that was the first to be overwritten
	for _, s := range x.sightings() {
		if stale.missed >= 0 && s.saw >= stale.missed {
			e := Explanation{Kind: Mixed, Second: x.writes[s.saw].step, Read: s.step, Earlier: stale.step}
			if first := x.writes[stale.missed].step; first < e.Second {
				e.First = first
				return e
			}
			if single.Kind == 0 {
				single = e
			}
		}
		if s.missed >= 0 && (stale.missed < 0 || s.missed < stale.missed) {
			stale = s
		}
	}
	return single
}

// otherLookups is for an answer that is wrong only in the light of an earlier one, which
// a lookup came by through stalling.
func (x *inquiry) otherLookups() Explanation {
	for i := range x.calls {
		other := *x
		other.op = &x.calls[i]
		if c := other.op; c.kind != x.kind || c.key != x.op.key || c.called > x.end() || c.returned < 0 || !other.stalled() {
			continue
		}
		if e := cmp.Or(other.offPath(), other.mixed()); e.Kind != 0 {
			return e
		}
	}
	return Explanation{}
}

func (x *inquiry) between() Explanation {
	i := x.phaseOfAnswer()
	if !x.op.isLookup() || i < 1 || i+1 == len(x.phases) {
		return Explanation{}
	}
	wrong, next := x.phases[i], x.phases[i+1]
	if c := x.callOf(wrong.write); c == nil || c != x.callOf(next.write) {
		return Explanation{}
	}
	if !slices.ContainsFunc(x.sightings(), func(s sighting) bool { return wrong.from < s.step && s.step < next.from }) {
		return x.straddled()
	}
	return Explanation{Kind: Between, First: wrong.from, Second: next.from, Before: wrong.answer, After: next.answer}
}

func (x *inquiry) straddled() Explanation {
	seen := x.sightings()
	for i, before := range seen {
		for _, after := range seen[i+1:] {
			if 0 <= after.saw && after.saw < before.missed && x.callOf(after.saw) == x.callOf(before.missed) {
				first, second := x.writes[after.saw].step, x.writes[before.missed].step
				return Explanation{Kind: Straddled, First: first, Second: second, Read: after.step, Earlier: before.step}
			}
		}
	}
	return Explanation{}
}

// undone looks at the change that gave the state which the operation saw. While an
// update of the key is under way, another thread may be finishing it, so the change
// must then take back what that update did.
func (x *inquiry) undone() Explanation {
	i := x.phaseOfAnswer()
	if !x.op.isLookup() {
		i = x.lastChangeByOthers()
	}
	if i < 1 || x.updates(x.callOf(x.phases[i].write)) {
		return Explanation{}
	}
	before, after := x.phases[i-1], x.phases[i]
	for j := range x.calls {
		c := &x.calls[j]
		open := c.called <= after.from && (c.returned < 0 || after.from <= c.returned)
		if open && x.updates(c) && (before.write < 0 || c != x.callOf(before.write)) {
			return Explanation{}
		}
	}
	e := Explanation{Kind: Undone, Second: after.from, Before: before.answer, After: after.answer}
	if before.write >= 0 {
		e.First = before.from
	}
	return e
}

// lastChangeByOthers returns the last phase that began before the operation's end, and
// not with a write of its own, or -1.
func (x *inquiry) lastChangeByOthers() int {
	for i, p := range slices.Backward(x.phases) {
		if p.write >= 0 && p.from <= x.end() && x.callOf(p.write) != x.op {
			return i
		}
	}
	return -1
}

// lost blames only an update that never changed the answer, and only if that did not
// change between its return and the call of the operation.
func (x *inquiry) lost() Explanation {
	for _, l := range x.late {
		first, second := &x.writes[l.cutOff], &x.writes[l.write]
		update := x.callOf(l.write)
		if !x.updates(update) || first.thread == second.thread || update.called > first.step || update.called > x.end() {
			continue
		}
		showed := func(p phase) bool {
			if p.write < 0 {
				return false
			}
			covers := update.returned >= 0 && update.returned < p.from && p.from < x.op.called
			return covers || x.callOf(p.write) == update
		}
		if !slices.ContainsFunc(x.phases, showed) && !slices.ContainsFunc(x.path, second.overlaps) {
			return Explanation{Kind: Lost, First: first.step, Second: second.step}
		}
	}
	return Explanation{}
}

func (x *inquiry) early() Explanation {
	i := x.phaseOfAnswer()
	if !x.op.isLookup() || i < 0 || i+1 == len(x.phases) {
		return Explanation{}
	}
	wrong, next := x.phases[i], x.phases[i+1]
	update := x.callOf(next.write)
	for j := range x.calls {
		other := *x
		other.op = &x.calls[j]
		if c := other.op; !x.updates(update) || c == update || !x.updates(c) || c.returned < 0 || c.returned > x.op.called {
			continue
		}
		for _, s := range other.sightings() {
			if s.saw >= 0 && x.callOf(s.saw) == update && slices.ContainsFunc(x.path, s.overlaps) {
				first := x.writes[s.saw].step
				return Explanation{Kind: Early, First: first, Second: next.from, Read: s.step, Before: wrong.answer, After: next.answer}
			}
		}
	}
	return Explanation{}
}

func (x *inquiry) overwritten() Explanation {
	for i := range x.writes {
		second := &x.writes[i]
		update := x.callOf(i)
		if !x.updates(update) || update.called > x.end() || !x.onPath(second.span) {
			continue
		}
		lastRead := 0 // which for a compare-and-swap is the write's own step
		for _, r := range x.reads {
			if r.thread == second.thread && update.called <= r.step && r.step <= second.step && r.overlaps(second.span) {
				lastRead = r.step
			}
		}
		for _, w := range slices.Backward(x.appendWrites(nil, second.span)) {
			first := &x.writes[w]
			unseen := 0 < lastRead && lastRead < first.step && first.step < second.step
			if unseen && first.thread != second.thread {
				return Explanation{Kind: Overwritten, First: first.step, Second: second.step, Earlier: lastRead}
			}
		}
	}
	return Explanation{}
}

func (x *inquiry) restored() Explanation {
	for i, second := range x.writes {
		other := *x
		other.op = x.callOf(i)
		if other.op == nil || other.op.called > x.end() {
			continue
		}
		seen := slices.DeleteFunc(other.sightings(), func(s sighting) bool { return !s.overlaps(second.span) || s.step > second.step })
		if len(seen) < 2 {
			continue
		}
		read, swap := seen[len(seen)-2], seen[len(seen)-1]
		if swap.step == second.step && swap.swaps && !swap.bumps && 0 <= read.missed && read.missed < swap.saw {
			return Explanation{Kind: Restored, First: x.writes[read.missed].step, Second: second.step, Earlier: read.step}
		}
	}
	return Explanation{}
}

// stale takes the first write that some call made on the strength of a value that was out
// of date.
func (x *inquiry) stale() Explanation {
	for i, second := range x.writes {
		other := *x
		other.op = x.callOf(i)
		if other.op == nil || other.op.called > x.end() {
			continue
		}
		seen := other.sightings()
		for n, s := range seen {
			readAgain := func(later sighting) bool { return later.overlaps(s.span) && later.step <= second.step }
			if s.missed >= 0 && s.missed < i && !s.bumps && !slices.ContainsFunc(seen[n+1:], readAgain) {
				return Explanation{Kind: Stale, First: x.writes[s.missed].step, Second: second.step, Earlier: s.step}
			}
		}
	}
	return Explanation{}
}

func (x *inquiry) refused() Explanation {
	seen := x.sightings()
	for i, swap := range slices.Backward(seen) {
		wrote := func(w write) bool { // so the swap succeeded, or the update found another way
			return w.thread == x.op.thread && swap.step <= w.step && w.step <= x.end()
		}
		samePlace := func(s sighting) bool { return s.overlaps(swap.span) }
		if !swap.swaps || swap.saw < 0 || slices.ContainsFunc(x.writes, wrote) || slices.ContainsFunc(seen[i+1:], samePlace) {
			continue
		}
		for _, s := range slices.Backward(seen[:i]) {
			if first := x.writes[swap.saw].step; samePlace(s) && s.step < first {
				return Explanation{Kind: Refused, First: first, Second: swap.step, Earlier: s.step}
			}
		}
	}
	return Explanation{}
}
