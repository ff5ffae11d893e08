package sched

// This file finds the steps of a run that race, and has them tried the other way round.
//
// One step must come before another if they are of one thread or do not commute, or by a
// chain of such. Two steps of different threads race if there is no chain but the two.
//
// A step that takes a lock cannot come before the release that let it. So it races with the
// steps that took the lock, as though there had been no release.

import "slices"

// reverseRaces goes through the steps that are new in this run.
func (r *Reduced) reverseRaces() {
	var last [mostThreads]*step
	var rivals []int
	for j := range r.path {
		st := &r.path[j].step
		if j >= r.branch {
			rivals = r.appendRivals(rivals[:0], j, last[st.thread])
			for _, i := range rivals {
				r.reverse(i, j)
			}
		}
		last[st.thread] = st
	}
}

// follows reports whether the step with an index is known to come before st.
func (r *Reduced) follows(st *step, i int) bool { return int(st.clock[r.path[i].thread]) > i }

func (st *step) join(earlier *step) {
	for thread, n := range earlier.clock {
		st.clock[thread] = max(st.clock[thread], n)
	}
}

// appendRivals sets the clock of the step j, and appends the earlier steps that race with
// it. The previous step of its thread may be nil.
func (r *Reduced) appendRivals(rivals []int, j int, previous *step) []int {
	st := &r.path[j].step
	st.clock = [mostThreads]int32{}
	if previous != nil {
		st.clock = previous.clock
	}
	accesses := r.accessesOf(st)
	if n := slices.IndexFunc(accesses, func(a access) bool { return a.mayWait }); n >= 0 {
		lock := accesses[n]
		for i := range j {
			if !r.follows(st, i) && r.hasUse(i, lock, locks) {
				rivals = append(rivals, i)
			}
		}
		// Otherwise the step begins with a call, which can be made while the lock is held.
		for i := j - 1; i >= 0 && st.announced; i-- {
			if !r.follows(st, i) && r.hasUse(i, lock, locks|releases) {
				st.join(&r.path[i].step)
			}
		}
	}
	for i := j - 1; i >= 0; i-- {
		if earlier := &r.path[i].step; !r.follows(st, i) && !r.commute(earlier, st) {
			rivals = append(rivals, i)
			st.join(earlier)
		}
	}
	st.clock[st.thread] = int32(j + 1)
	return rivals
}

// hasUse reports whether the step with an index makes one of some uses of a lock.
func (r *Reduced) hasUse(i int, lock access, some uses) bool {
	return slices.ContainsFunc(r.accessesOf(&r.path[i].step), func(a access) bool { return a.addr == lock.addr && a.uses&some != 0 })
}

// reverse makes sure that, in place of the step i, some thread is tried that leads on to
// the step j.
func (r *Reduced) reverse(i, j int) {
	n := &r.path[i]
	starters := r.starters(i, j)
	switch able := starters & n.candidates; {
	case starters&(n.wanted|n.asleep) != 0:
	case able != 0:
		n.wanted |= 1 << able.lowest()
	default:
		n.wanted |= n.candidates
	}
}

// starters considers the steps after i that need not follow it, and then j. It returns the
// threads that could take the first of those.
func (r *Reduced) starters(i, j int) (starters threadSet) {
	var seen threadSet
	var firsts [mostThreads]int
	for k := i + 1; k <= j; k++ {
		st := &r.path[k].step
		if seen.has(st.thread) || k < j && r.follows(st, i) {
			continue
		}
		free := true
		for thread, first := range firsts {
			free = free && (!seen.has(thread) || !r.follows(st, first))
		}
		if free {
			starters |= 1 << st.thread
		}
		seen |= 1 << st.thread
		firsts[st.thread] = k
	}
	return starters
}
