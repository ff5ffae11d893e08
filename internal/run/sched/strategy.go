package sched

import (
	"math/rand/v2"
	"slices"
)

// A Strategy makes the decisions of one run.
type Strategy interface {
	// Choose returns one of s.Candidates(), of which there are at least two.
	Choose(s *Scheduler) *Thread
	// Pick returns a number below n, which is at least two. See [Scheduler.Pick].
	Pick(s *Scheduler, n int) int
}

// A Director is a strategy that is asked at every step, whether or not there is
// a choice, and at quiet accesses too.
type Director interface {
	Strategy
	// Direct returns any thread that is not blocked, or nil to leave it to Choose.
	Direct(s *Scheduler) *Thread
}

// Random runs a random thread for a random number of steps, and so on. Both
// short and long bursts are common, since a bug may need a switch at one exact
// access and then whole operations in a row.
type Random struct {
	Rand  *rand.Rand
	burst int // choices left for the current thread
}

// Choose implements [Strategy].
func (r *Random) Choose(s *Scheduler) *Thread {
	r.burst--
	if r.burst > 0 && s.goesOn() {
		return s.current
	}
	longest := 2 << r.Rand.IntN(7)
	r.burst = 1 + r.Rand.IntN(longest)
	all := s.Candidates()
	return all[r.Rand.IntN(len(all))]
}

// PCT is probabilistic concurrency testing (Burckhardt et al., 2010). The
// thread of the highest priority runs, and at a few random steps it drops
// below all others.
type PCT struct {
	rand       *rand.Rand
	priorities []int // by thread
	step       int   // counts only those with a choice
	// dropsNow is asked about the running thread at each of those steps.
	dropsNow func(*Thread) bool
}

// NewPCT returns a strategy with that many drops among about that many steps.
func NewPCT(r *rand.Rand, drops, steps int) *PCT {
	at := make([]int, drops)
	for i := range at {
		at[i] = 1 + r.IntN(max(steps, 1))
	}
	p := &PCT{rand: r}
	p.dropsNow = func(*Thread) bool { return slices.Contains(at, p.step) }
	return p
}

// NewAmbush returns a PCT whose drops come where check-then-act bugs live: when
// an operation has done its reading and is about to write or lock.
func NewAmbush(r *rand.Rand) *PCT {
	return &PCT{rand: r, dropsNow: func(t *Thread) bool {
		switch {
		case !t.next.Acts():
			return false
		case t.acts == 1:
			return r.IntN(3) == 0
		default:
			return r.IntN(24) == 0
		}
	}}
}

// NewCrossing returns a PCT for a run in which the first operation of thread 1 may be
// far longer than the others, as one is that resizes a table. It takes about that many
// steps. Drops spread evenly over the run would nearly all land in its middle. So it
// gets one or two of its own, often near an end, and the other operations share a rate.
func NewCrossing(r *rand.Rand, steps int) *PCT {
	at := make([]int, 1+r.IntN(2))
	for i := range at {
		at[i] = placeIn(r, max(steps, 1))
	}
	slices.Sort(at)
	oneIn := 4 << r.IntN(4)
	p := &PCT{rand: r, dropsNow: func(t *Thread) bool {
		if t.id != 1 || t.at.Op > 0 {
			return r.IntN(oneIn) == 0
		}
		if len(at) == 0 || t.at.Step < at[0] {
			return false
		}
		at = at[1:]
		return true
	}}
	if r.IntN(4) > 0 {
		p.priorities = []int{0, topPriority} // or another thread may undo what makes it long
	}
	return p
}

// placeIn returns one of that many steps: any, or one near the start, or one near the end.
func placeIn(r *rand.Rand, steps int) int {
	near := r.IntN(min(steps, 4<<r.IntN(6)))
	switch r.IntN(3) {
	case 0:
		return 1 + near
	case 1:
		return steps - near
	default:
		return 1 + r.IntN(steps)
	}
}

const topPriority = 1 << 30

// Choose implements [Strategy].
func (p *PCT) Choose(s *Scheduler) *Thread {
	for len(p.priorities) < len(s.threads) {
		p.priorities = append(p.priorities, 1+p.rand.IntN(topPriority))
	}
	if s.current.next.Defers { // so that each tick of a clock comes at a time of its own
		p.priorities[s.current.id] = 1 + p.rand.IntN(topPriority)
	} else if p.dropsNow(s.current) {
		p.priorities[s.current.id] = -p.step
	}
	p.step++
	return slices.MaxFunc(s.Candidates(), func(a, b *Thread) int { return p.priorities[a.id] - p.priorities[b.id] })
}

// Exhaustive goes through all schedules with a bounded number of preemptions:
// switches away from a thread that could go on. Use one for many runs.
type Exhaustive struct {
	Bound int

	diverged    bool
	path        []decision // from the root of the tree of schedules, searched depth first
	depth       int        // decisions so far in this run
	preemptions int        // so far in this run
}

// A decision is a choice among threads, or a pick.
type decision struct{ taken, options int }

// Choose implements [Strategy]. If the current thread can go on, every other option is
// a preemption. Otherwise only a clock that moves while some thread could run is one.
func (e *Exhaustive) Choose(s *Scheduler) *Thread {
	goesOn := s.goesOn()
	preempts := func(t *Thread) bool { return goesOn && t != s.current || t.next.Defers }
	options := s.Candidates()
	if i := slices.IndexFunc(options, func(t *Thread) bool { return !preempts(t) }); i >= 0 {
		options[0], options[i] = options[i], options[0]
		if e.preemptions == e.Bound {
			options = slices.DeleteFunc(options, preempts)
		}
	}
	taken := e.decide(len(options))
	if taken > 0 && preempts(options[taken]) {
		e.preemptions++
	}
	return options[taken]
}

// decide returns the option that this run takes at its next decision.
func (e *Exhaustive) decide(options int) int {
	if options == 1 {
		return 0
	}
	if e.depth == len(e.path) {
		e.path = append(e.path, decision{options: options})
	}
	d := e.path[e.depth]
	e.depth++
	if d.options != options {
		e.diverged = true
		return 0
	}
	return d.taken
}

// Diverged reports whether the same decisions have led to different choices.
func (e *Exhaustive) Diverged() bool { return e.diverged }

// Next prepares the next schedule after a run, and reports false if there is none.
func (e *Exhaustive) Next() bool {
	e.diverged = e.diverged || e.depth < len(e.path)
	e.depth = 0
	e.preemptions = 0
	for n := len(e.path); n > 0; n-- {
		d := &e.path[n-1]
		d.taken++
		if d.taken < d.options {
			e.path = e.path[:n]
			return true
		}
	}
	return false
}
