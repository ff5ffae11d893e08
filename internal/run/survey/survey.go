// Package survey watches a structure alone to find where its hard code is, and makes
// scenarios that start there. It knows nothing of the structure but its operations.
//
// A survey is a series of passes. Each takes a new instance, adds twice as many keys
// as the last, looks them up and removes them. An add or a remove is an edge if it
// comes to a position that none of its kind came to before, or writes far more than
// any did. In a table of 8 slots that doubles when it is full:
//
//	pass of 8     no edge
//	pass of 16    the 9th add runs grow for the first time
//	pass of 32    the 17th add writes twice as much as the 9th
//
// Every pass adds the same keys in the same order with the same seeds, so a scenario
// that repeats a pass up to an edge meets that edge again.
//
// The invariant is that no scenario has a key that a new instance has, and none has
// other keys, or more adds, than the structure was seen to hold at once. So an arena
// that fills up, or a cache that evicts, ends the survey and causes no alarm.
package survey

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/forepass/forepass/internal/run/sched"
	"github.com/forepass/forepass/internal/run/workload"
)

// MostKeys is the number of keys at which a survey ends, if nothing else ends it.
const MostKeys = 4096

// firstPass is the number of keys of the first pass.
const firstPass = 8

// A Subject is a structure to survey.
type Subject struct {
	Build workload.Build
	// Instance tells which operations there are. It must have an add and a lookup.
	Instance *workload.Instance
	// AfterRun, if set, is called when the threads of a run have been stopped.
	AfterRun func()
	// Recorded is set if accesses have positions only when the journal asks for them.
	Recorded bool
	// LastKey, if not zero, is the greatest key that the structure may be given.
	LastKey int
	// Budget bounds the steps of the survey, since a pass over a list is quadratic. Zero
	// means three million.
	Budget int
	// MaxSteps and Pulse are as in [sched.Options].
	MaxSteps int
	Pulse    *sched.Pulse
}

// A Survey is what has been learned of a structure. It does not change once made.
type Survey struct {
	// Size is the number of keys that the structure was seen to hold at once.
	Size int
	// Limit, if not empty, says what happened with more, as in "it loses keys".
	Limit string
	// Edges are in the order that they were found.
	Edges []Edge
	// Groups are of keys that touch the same memory. Each is sorted.
	Groups [][]int
	// Trial is the last pass that the structure has room for. The survey judges no
	// answer, so this is for the caller to run and check.
	Trial workload.Scenario

	in    *workload.Instance
	keys  []int // in the order that they are added
	seed  uint64
	costs []int // costs[n] is that of adding n keys
}

// An Edge is an add or a remove at which the structure does something new.
type Edge struct {
	// Added and Removed count the keys that were added, and then removed, before it.
	Added, Removed int
	Removes        bool // it is a remove
	Spike          bool // it writes far more than is usual
	Steps          int

	neighbours []int // keys that touch the same memory as its own
}

// Held returns the number of keys that the structure holds before the edge.
func (e *Edge) Held() int { return e.Added - e.Removed }

// A surveyor makes a survey.
type surveyor struct {
	Subject
	*Survey
	rand          *rand.Rand
	nextKey       int // the least that has not been considered
	steps         int // that are left of the budget
	adds, removes novelty
}

// Make surveys a structure. The result depends only on that and on the seed.
func Make(subject Subject, seed uint64) *Survey {
	subject.Budget = cmp.Or(subject.Budget, 3_000_000)
	s := &surveyor{
		Subject: subject,
		Survey:  &Survey{in: subject.Instance, seed: seed, costs: []int{0}},
		rand:    rand.New(rand.NewPCG(seed, 0)),
		nextKey: 1,
		steps:   subject.Budget,
	}
	s.findKeys(firstPass)
	for n := firstPass; n <= MostKeys && n <= len(s.keys); n *= 2 {
		before := s.steps
		s.findKeys(2 * n)
		if !s.pass(n) || s.steps < 2*(before-s.steps) {
			break
		}
	}
	s.confine()
	return s.Survey
}

// findKeys extends s.keys to n, if it can, with keys that a new instance lacks. They
// are shuffled, since a tree that is filled in order may become a list.
func (s *surveyor) findKeys(n int) {
	known := len(s.keys)
	// A lookup that fails, as on a key beyond an array, only ends the keys there.
	_ = s.alone(func(w *watcher) {
		for len(s.keys) < n && (s.LastKey == 0 || s.nextKey <= s.LastKey) && s.steps > 0 {
			if !w.holds(s.nextKey) {
				s.keys = append(s.keys, s.nextKey)
			}
			s.nextKey++
		}
	})
	added := s.keys[known:]
	s.rand.Shuffle(len(added), func(i, j int) { added[i], added[j] = added[j], added[i] })
}

// pass fills a new instance with n keys and empties it. It reports whether there is a
// point in a larger one.
func (s *surveyor) pass(n int) bool {
	var (
		edges        []Edge
		memory       footprints
		costs        = []int{0}
		lost, ghosts int
		filled       bool
	)
	trouble := s.alone(func(w *watcher) {
		for i, key := range s.keys[:n] {
			w.run(s.add(key))
			memory.note(key, w.addrs)
			costs = append(costs, costs[i]+w.cost())
			if isNew, spike := s.adds.judge(w); isNew {
				edges = append(edges, Edge{Added: i, Spike: spike, Steps: w.steps})
			}
		}
		lost = w.missing(s.keys[:n], &memory)
		filled = lost == 0
		if !filled {
			return
		}
		next := s.keys[n:min(2*n, len(s.keys))]
		ghosts = len(next) - w.missing(next, &memory)
		for i, op := range s.removeAll(s.keys[:n]) {
			w.run(op)
			if isNew, spike := s.removes.judge(w); isNew && i > 0 {
				edges = append(edges, Edge{Added: n, Removed: i, Removes: true, Spike: spike, Steps: w.steps})
			}
		}
	})

	switch {
	case filled:
	case s.steps <= 0:
		return false
	case trouble != nil:
		s.Limit = fmt.Sprintf("given up to %d, it stops (%v)", n, trouble)
		return false
	case s.isBounded(n):
		s.Limit = fmt.Sprintf("given %d, it loses %d, as a cache would", n, lost)
		return false
	default:
		s.Trial = s.fillAndEmpty(n)
		return false
	}
	s.Size = n
	s.costs = costs
	s.Trial = s.fillAndEmpty(n)
	s.keep(edges, &memory)
	if ghosts > 0 {
		s.Limit = "it takes further keys for ones that it has, as it would if their type were narrow"
	}
	return trouble == nil && ghosts == 0
}

// isBounded reports whether a structure that loses some of n keys may do so for want of
// room. The share that a cache loses rises as it is given more, until that is nearly
// all. The share that is lost to a fault in growing does not. If the two cannot be told
// apart, the structure has the benefit of the doubt.
func (s *surveyor) isBounded(n int) bool {
	s.steps = s.Budget
	var shares []float64
	for _, size := range []int{4 * n, 16 * n} {
		s.findKeys(size)
		if len(s.keys) < size {
			return true
		}
		lost := 0
		trouble := s.alone(func(w *watcher) {
			for _, key := range s.keys[:size] {
				w.run(s.add(key))
			}
			lost = w.missing(s.keys[:size], nil)
		})
		if trouble != nil || s.steps <= 0 {
			return true
		}
		shares = append(shares, float64(lost)/float64(size))
	}
	return shares[1] > 2.0/3 || shares[1] > 1.5*shares[0]
}

// groupsPerPass is the number of keys whose neighbours a pass looks for, besides those
// of its edges.
const groupsPerPass = 4

// keep adds what a pass has found to the survey.
func (s *surveyor) keep(edges []Edge, memory *footprints) {
	for _, e := range edges {
		e.neighbours = memory.neighbours(s.crossing(&e).Key)
		s.Edges = append(s.Edges, e)
	}
	for range groupsPerPass {
		key := s.keys[s.rand.IntN(s.Size)]
		s.Groups = append(s.Groups, append(memory.neighbours(key), key))
	}
}

// fewKeys is the number of keys below which ordinary scenarios meet every edge.
const fewKeys = 6

// confine drops the keys that the structure was not seen to hold, and the edges that no
// plan could or need start at.
func (s *surveyor) confine() {
	s.keys = s.keys[:s.Size]
	beyond := func(key int) bool { return !slices.Contains(s.keys, key) }
	for i := range s.Edges {
		s.Edges[i].neighbours = slices.DeleteFunc(s.Edges[i].neighbours, beyond)
	}
	for i := range s.Groups {
		s.Groups[i] = slices.DeleteFunc(s.Groups[i], beyond)
		slices.Sort(s.Groups[i])
	}
	s.Groups = slices.DeleteFunc(s.Groups, func(group []int) bool { return len(group) < 2 })
	s.Edges = slices.DeleteFunc(s.Edges, func(e Edge) bool { return e.Added < fewKeys || e.Added >= s.room() })
}
