package witness

import (
	"slices"

	"github.com/forepass/forepass/internal/engine/heap"
)

// mislead looks for a lookup of the key whose answer is wrong because of the
// fault. It prefers one that goes astray, and then one that need not wait.
func (h *history) mislead() *lookup {
	beginnings := Beginnings(h.tl, h.fault.Start())
	// If lookups are wrong well before the fault, the calls are not the whole story.
	rightAt := func(t int64) bool {
		l := h.look(plan{from: t})
		return l != nil && h.window.Refutes(&l.op) == nil
	}
	if !slices.ContainsFunc(beginnings, rightAt) {
		return nil
	}
	var best *lookup
	trials := 4 // of whether one goes astray; each runs the checker
	for _, p := range h.plans(beginnings) {
		if h.work < 0 {
			break
		}
		l := h.look(p)
		if l == nil || l.waited != (p.waits != heap.Loc{}) || h.window.Refutes(&l.op) == nil {
			continue
		}
		if l.waited && trials > 0 {
			trials--
			l.astray = goesAstray(h.tl, l.events, h.fault.Location)
		}
		if best != nil && !l.astray || !h.explainsLookup(l) {
			continue
		}
		if l.astray {
			return l
		}
		best = l
	}
	return best
}

// plans returns the ways to run a lookup that are worth trying: all at once after
// the fault, and then from one of the beginnings with a wait at its location for
// its event. One that waited elsewhere, or longer, would wait for another write.
func (h *history) plans(beginnings []int64) []plan {
	f := h.fault
	var plans []plan
	for _, t := range h.laterTimes() {
		plans = append(plans, plan{from: t})
	}
	at := h.tl.Loc(f.Location.Obj, f.Location.Field, f.T)
	if at.Obj == nil {
		return plans
	}
	for _, from := range beginnings {
		plans = append(plans, plan{from: from, waits: at, resume: f.T})
	}
	return plans
}

// laterTimes returns, in order, the time of the fault and some later ones at
// which an answer may have become wrong.
func (h *history) laterTimes() []int64 {
	const mostWrites, most = 8, 24
	f, tl := h.fault, h.tl
	times := []int64{f.T, tl.Last}
	if tl.Whole && tl.Last+1 > tl.Last {
		times = append(times, tl.Last+1)
	}
	writes := tl.Between(f.T, tl.Last)
	for _, w := range writes[:min(len(writes), mostWrites)] {
		times = append(times, w.T)
	}
	// An update counts for certain only once it has returned.
	for _, call := range h.calls {
		if call.Call <= f.T && f.T <= call.Return && call.Return < tl.Last && len(times) < most {
			times = append(times, call.Return+1)
		}
	}
	slices.Sort(times)
	return slices.Compact(times)
}
