package sched

// This file has the exhaustive strategy that leaves out equivalent schedules.
//
// Two schedules are equivalent if one becomes the other by exchanging neighbouring steps
// that commute (footprint.go). The method is dynamic partial-order reduction with source
// sets and sleep sets (Abdulla et al., 2014). It runs one schedule, finds the pairs of steps
// that race (races.go), and for each notes a thread that must be tried in place of the
// earlier step. If x and y are places,
//
//	thread 1   write x   write y
//	thread 2   read y    read y
//
// has six schedules, and three classes: write y comes before, between or after the reads.
//
// The invariant of a sleeping thread is that every schedule in which it takes the next step
// is equivalent to one that has been run. It wakes when a step does not commute with its own.

import "math/bits"

// Reduced goes through one schedule of each class, with no bound on preemptions. Use one
// for many runs, and show it their events. Thread 0 must wait while any other runs.
type Reduced struct {
	// Order must not change between runs.
	Order Order
	// Unfit is set if a run has done something whose order it cannot reason about, such as
	// to start a goroutine or use a channel. It then covers nothing.
	Unfit bool

	path     []node // from the root of the tree of schedules, searched depth first
	depth    int    // steps so far in this run
	branch   int    // the first step in which this run differs from the last
	accesses []access
	open     *node // whose step is being taken, or nil
	// redundant is set once the rest of this run is known to be like another.
	redundant bool
	diverged  bool
	scheduler *Scheduler
}

// mostThreads bounds the numbers of the threads that a Reduced can tell apart.
const mostThreads = 8

// A threadSet has a bit for each number.
type threadSet uint8

func (s threadSet) has(thread int) bool { return s>>thread&1 == 1 }
func (s threadSet) lowest() int         { return bits.TrailingZeros8(uint8(s)) }

// A node is a state of the present run, with the step that is taken from it.
type node struct {
	step
	candidates threadSet
	wanted     threadSet            // to be tried here, or tried already
	asleep     threadSet            // which includes those that have been tried
	outlines   [mostThreads]outline // of the steps of the sleeping threads
}

// Choose implements [Strategy]. It is asked even when there is only one candidate.
func (r *Reduced) Choose(s *Scheduler) *Thread {
	r.scheduler = s
	last := r.open
	r.closeStep()
	r.Unfit = r.Unfit || len(s.threads) > mostThreads
	if r.Unfit || r.diverged || r.redundant || s.Eligible(s.threads[0]) {
		return s.currentOrLowest()
	}
	var candidates threadSet
	for _, t := range s.Candidates() {
		candidates |= 1 << t.id
	}
	if r.depth == len(r.path) && !r.extend(s, last, candidates) {
		r.redundant = true
		return s.currentOrLowest()
	}
	n := &r.path[r.depth]
	if n.candidates != candidates {
		r.diverged = true
		return s.currentOrLowest()
	}
	r.depth++
	r.openStep(n, s.threads[n.thread])
	return s.threads[n.thread]
}

// extend adds a node after the last, which may be nil. It reports false if every candidate
// is asleep.
func (r *Reduced) extend(s *Scheduler, last *node, candidates threadSet) bool {
	n := node{candidates: candidates}
	for id := 0; last != nil && last.asleep>>id != 0; id++ {
		if last.asleep.has(id) && !r.wakes(&last.step, s.threads[id], last.outlines[id]) {
			n.asleep |= 1 << id
			n.outlines[id] = last.outlines[id]
		}
	}
	awake := candidates &^ n.asleep
	if awake == 0 {
		return false
	}
	n.thread = awake.lowest()
	if awake.has(s.current.id) {
		n.thread = s.current.id
	}
	n.wanted = 1 << n.thread
	r.path = append(r.path, n)
	return true
}

// Pick implements [Strategy].
func (r *Reduced) Pick(*Scheduler, int) int {
	r.Unfit = true
	return 0
}

// Redundant reports whether the run that has just ended is equivalent to an earlier one.
func (r *Reduced) Redundant() bool { return r.redundant }

// Diverged reports whether the same decisions have led to different choices.
func (r *Reduced) Diverged() bool { return r.diverged }

// reduced lets a strategy embed r, and still be known for one.
func (r *Reduced) reduced() *Reduced { return r }

// Next prepares the next schedule after a run, and reports false if there is none.
func (r *Reduced) Next() bool {
	r.closeStep()
	r.diverged = r.diverged || !r.Unfit && r.depth < len(r.path)
	if r.Unfit || r.diverged {
		return false
	}
	r.reverseRaces()
	if r.scheduler != nil && r.scheduler.out.Trouble != nil {
		// Some threads never took their steps, so nothing is known of how those race.
		for i := range r.path {
			r.path[i].wanted |= r.path[i].candidates
		}
	}
	return r.backtrack()
}

func (r *Reduced) backtrack() bool {
	for len(r.path) > 0 {
		r.branch = len(r.path) - 1
		n := &r.path[r.branch]
		n.asleep |= 1 << n.thread
		n.outlines[n.thread] = r.outlineOf(&n.step)
		if left := n.wanted &^ n.asleep; left != 0 {
			n.thread = left.lowest()
			r.depth = 0
			r.redundant = false
			clear(r.accesses)
			r.accesses = r.accesses[:0]
			return true
		}
		r.path = r.path[:r.branch]
	}
	return false
}
