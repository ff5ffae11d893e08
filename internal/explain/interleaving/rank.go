package interleaving

// This file decides which events tell the most.

import (
	"cmp"
	"slices"

	"github.com/forepass/forepass/trace"
)

// A rank says how much an event tells. A table shows the lowest ranks that it has room for.
type rank uint8

const (
	routine   rank = iota // never shown
	detail                // a write or a lock in a short stretch, and the reads that led to it
	aftermath             // a call or return of thread 0
	switching             // a call or return of another thread, or next to a switch
	essential             // at a fault, at the switches nearest to it, or at the end of the run
)

const (
	// nearby is the number of events shown on each side of a switch or a mark.
	nearby = 3
	// The switches nearest to a focus are essential. So are the first, at which a run
	// that goes round for ever is likely to have gone wrong.
	nearestSwitches, firstSwitches = 6, 2
	// mostDetails bounds the writes and locks that are shown of one stretch.
	mostDetails = 10
)

func isBracket(e *trace.Event) bool { return e.Kind == trace.Call || e.Kind == trace.Return }

// A ranking is some events, with a rank for each.
type ranking struct {
	events []trace.Event
	ranks  []rank
}

// rank returns the rank of each event. There must be at least one.
func (t *Table) rank(events []trace.Event) []rank {
	r := ranking{events, make([]rank, len(events))}
	last := len(events) - 1
	var foci []int
	for i := range events {
		if slices.Contains(t.named, events[i].T) {
			foci = append(foci, i)
		}
	}
	if len(foci) == 0 || events[last].Kind != trace.Return {
		foci = append(foci, last)
	}
	for _, i := range foci {
		r.raiseWithin(i, -1, essential)
		r.raise(i+1, detail)
		r.raiseCall(i)
	}
	r.raise(last, essential)
	r.raiseCall(last)
	r.rankSwitches(foci)
	if !slices.ContainsFunc(events, func(e trace.Event) bool { return e.Kind == trace.Call }) {
		r.rankBody(t.Roles)
	}
	r.rankStretches(foci)
	return r.ranks
}

func (r ranking) raise(i int, to rank) {
	if 0 <= i && i < len(r.ranks) {
		r.ranks[i] = max(r.ranks[i], to)
	}
}

// raiseWithin raises an event and those nearby in one direction, on its thread and
// within its operation.
func (r ranking) raiseWithin(from, direction int, to rank) {
	for n := range nearby {
		i := from + n*direction
		if i < 0 || i >= len(r.events) || r.events[i].Thread != r.events[from].Thread {
			return
		}
		r.raise(i, to)
		if n > 0 && isBracket(&r.events[i]) {
			return
		}
	}
}

// raiseCall makes essential the call of the operation that an event is in.
func (r ranking) raiseCall(of int) {
	for i := of; i >= 0; i-- {
		if e := &r.events[i]; e.Thread == r.events[of].Thread && e.Kind == trace.Call {
			r.raise(i, essential)
			return
		}
	}
}

// rankSwitches raises what a thread does last before it is interrupted, and first when
// it goes on.
func (r ranking) rankSwitches(foci []int) {
	var switches []int // each is the first event of a turn
	for i := 1; i < len(r.events); i++ {
		if r.events[i].Thread != r.events[i-1].Thread {
			switches = append(switches, i)
		}
	}
	first := slices.Clone(switches[:min(len(switches), firstSwitches)])
	distance := func(i int) int {
		least := len(r.events)
		for _, focus := range foci {
			least = min(least, max(i-focus, focus-i))
		}
		return least
	}
	slices.SortStableFunc(switches, func(i, j int) int { return cmp.Compare(distance(i), distance(j)) })
	for n, i := range switches {
		to := switching
		if n < nearestSwitches || slices.Contains(first, i) {
			to = essential
			r.raiseCall(i - 1)
			r.raiseCall(i)
		}
		r.raise(i-1, to)
		r.raise(i, to)
		if r.events[i-1].Kind != trace.Return {
			r.raiseWithin(i-1, -1, to)
		}
		if r.events[i].Kind != trace.Call {
			r.raiseWithin(i, +1, to)
		}
	}
}

// rankBody ranks a run that has no operations to go by. What each thread did last says
// why it failed or what it waits for, and a test logs what it thinks important. Of many
// threads from one place, only the latest count.
func (r ranking) rankBody(roles map[int64]string) {
	const mostThreads, mostOfRole, mostLogs = 8, 2, 8
	shown := map[int64]int{} // events, by thread
	ofRole := map[string]int{}
	logs := 0
	for i, e := range slices.Backward(r.events) {
		if e.Op == "log" && logs < mostLogs {
			logs++
			r.raise(i, essential)
		}
		if shown[e.Thread] == 0 {
			if len(shown) == mostThreads || ofRole[roles[e.Thread]] == mostOfRole {
				continue
			}
			ofRole[roles[e.Thread]]++
		}
		if shown[e.Thread] < nearby {
			shown[e.Thread]++
			r.raise(i, essential)
		}
	}
}

// rankStretches ranks the calls and returns, and what one thread does between two of
// those or two switches. What comes after the last focus has caused nothing.
func (r ranking) rankStretches(foci []int) {
	start := 0
	for i := range r.events {
		e := &r.events[i]
		if isBracket(e) && e.Thread == 0 {
			r.raise(i, aftermath)
		} else if isBracket(e) {
			r.raise(i, switching)
		}
		ends := e.Kind == trace.Return || i+1 == len(r.events) || r.events[i+1].Thread != e.Thread
		if !ends {
			continue
		}
		focused := slices.ContainsFunc(foci, func(focus int) bool { return start <= focus && focus <= i })
		if focused || start == 0 || e.Thread != 0 && start < slices.Max(foci) {
			r.rankDetails(start, i+1)
		}
		start = i + 1
	}
}

// rankDetails raises what is not a read in a stretch, or the two ends of that if there
// is much of it. Each comes with the read before it.
func (r ranking) rankDetails(from, to int) {
	var acts []int
	for i := from; i < to; i++ {
		if kind := r.events[i].Kind; kind != trace.Read && kind != trace.Call {
			acts = append(acts, i)
		}
	}
	if len(acts) > mostDetails {
		acts = slices.Delete(acts, mostDetails/2, len(acts)-mostDetails/2)
	}
	for _, i := range acts {
		r.raise(i, detail)
		if i > from && r.events[i-1].Kind == trace.Read {
			r.raise(i-1, detail)
		}
	}
}
