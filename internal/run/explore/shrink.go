package explore

import (
	"context"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/forepass/forepass/internal/run/sched"
	"github.com/forepass/forepass/internal/run/workload"
)

// shrinkTime is the deadline of shrinking, which usually ends well before.
const shrinkTime = 5 * time.Second

// conclude turns a run of a search into the one to report.
func (p *player) conclude(ctx context.Context, run *Run, shrink bool) (*Run, error) {
	run, err := p.smallest(ctx, run, shrink)
	if err != nil {
		return nil, err
	}
	return run, p.explain(run)
}

func (p *player) smallest(ctx context.Context, run *Run, shrink bool) (*Run, error) {
	if run.shows(string(sched.Stuck)) || run.shows(string(Nondeterminism)) {
		return run, nil
	}
	full, err := p.confirm(run)
	if err != nil || !shrink || full.shows(string(Nondeterminism)) {
		return full, err
	}
	ctx, cancel := context.WithTimeout(ctx, shrinkTime)
	defer cancel()
	s := shrinker{player: *p, ctx: ctx, failure: run.Failure(), best: run, rand: rand.New(rand.NewPCG(0, 0))}
	if run.Steps < shortLivelock || run.shows(string(sched.Livelock)) {
		s.player = *p.impatient()
	}
	s.shrink()
	small, err := p.try(s.best.Scenario, &sched.Script{Turns: s.best.Turns})
	if err != nil || !small.shows(s.failure) {
		return full, err
	}
	return p.confirm(small)
}

// A shrinker looks for smaller cases with the same failure.
type shrinker struct {
	player
	ctx     context.Context
	failure string
	best    *Run
	rand    *rand.Rand
	// retries is the number of random schedules that a smaller scenario is given
	// if it does not fail under the present one.
	retries int
}

func (s *shrinker) shrink() {
	for _, s.retries = range []int{0, 300} {
		for smaller := true; smaller; {
			smaller = s.dropThread() || s.dropKey() || s.dropOp() || s.hoistOp() || s.joinThreads()
		}
	}
	s.retries = 0
	s.unhoist()
	s.renumber()
	s.simplifySeeds()
	s.fewestPreemptions()
	for s.dropTurn() {
	}
}

// fails plays a scenario, and returns the run if it has the failure.
func (s *shrinker) fails(scenario workload.Scenario, strategy sched.Strategy) *Run {
	if s.ctx.Err() != nil {
		return nil
	}
	if run, err := s.play(scenario, strategy, false); err == nil && run.shows(s.failure) {
		return run
	}
	return nil
}

// attempt edits a copy of the best case, and keeps it if it can be made to fail.
func (s *shrinker) attempt(edit func(*Case)) bool {
	c := Case{s.best.Scenario.Clone(), slices.Clone(s.best.Turns)}
	edit(&c)
	for i := len(c.Scenario.Threads); i > 0; i-- {
		if len(c.Scenario.Threads[i-1]) == 0 {
			c.removeThread(i)
		}
	}
	run := s.fails(c.Scenario, &sched.Script{Turns: c.Turns})
	for i := 0; run == nil && i < s.retries && len(c.Scenario.Threads) > 1; i++ {
		strategy := sched.NewAmbush(s.rand)
		if i%4 > 0 {
			strategy = sched.NewPCT(s.rand, i%4, s.best.Steps)
		}
		run = s.fails(c.Scenario, strategy)
	}
	if run != nil {
		s.best = run
	}
	return run != nil
}

func (c *Case) removeThread(thread int) {
	c.Scenario.Threads = slices.Delete(c.Scenario.Threads, thread-1, thread)
	c.Turns = slices.DeleteFunc(c.Turns, func(t sched.Turn) bool { return t.Thread == thread })
	for i := range c.Turns {
		if c.Turns[i].Thread > thread {
			c.Turns[i].Thread--
		}
	}
}

// removeOps drops the operations for which drop, given their number in the
// order of Scenario.Ops, is true. The turns stay with the others.
func (c *Case) removeOps(drop func(n int, op workload.Op) bool) {
	n := -1
	next := func(op workload.Op) bool { n++; return drop(n, op) }
	c.Scenario.Setup = slices.DeleteFunc(c.Scenario.Setup, next)
	for i := range c.Scenario.Threads {
		for op := 0; op < len(c.Scenario.Threads[i]); {
			if next(c.Scenario.Threads[i][op]) {
				c.removeOp(i+1, op)
			} else {
				op++
			}
		}
	}
	c.Scenario.Final = slices.DeleteFunc(c.Scenario.Final, next)
}

func (c *Case) removeOp(thread, op int) {
	c.Scenario.Threads[thread-1] = slices.Delete(c.Scenario.Threads[thread-1], op, op+1)
	for i := range c.Turns {
		switch t := &c.Turns[i]; {
		case t.Thread == thread && t.Op == op:
			t.Step = 0
		case t.Thread == thread && t.Op > op:
			t.Op--
		}
	}
}

// first attempts the edit for each number below n, until one is kept.
func (s *shrinker) first(n int, edit func(c *Case, i int)) bool {
	for i := n - 1; i >= 0; i-- {
		if s.attempt(func(c *Case) { edit(c, i) }) {
			return true
		}
	}
	return false
}

func (s *shrinker) dropThread() bool {
	return s.first(len(s.best.Scenario.Threads), func(c *Case, i int) { c.removeThread(i + 1) })
}

// dropKey removes operations that make sense only together.
func (s *shrinker) dropKey() bool {
	keys := s.keys()
	return s.first(len(keys), func(c *Case, i int) {
		c.removeOps(func(_ int, op workload.Op) bool { return op.Key == keys[i] })
	})
}

func (s *shrinker) dropOp() bool {
	return s.first(s.best.Scenario.Len(), func(c *Case, i int) {
		c.removeOps(func(n int, _ workload.Op) bool { return n == i })
	})
}

// hoistOp moves a thread's first operation into the setup.
func (s *shrinker) hoistOp() bool {
	return s.first(len(s.best.Scenario.Threads), func(c *Case, i int) {
		if ops := c.Scenario.Threads[i]; len(ops) > 0 {
			c.Scenario.Setup = append(c.Scenario.Setup, ops[0])
			c.removeOp(i+1, 0)
		}
	})
}

// unhoist gives a scenario that is all setup a thread for its last operation.
func (s *shrinker) unhoist() {
	if sc := s.best.Scenario; len(sc.Threads) == 0 && len(sc.Setup) > 0 {
		last := len(sc.Setup) - 1
		s.attempt(func(c *Case) {
			c.Scenario.Threads, c.Scenario.Setup = [][]workload.Op{sc.Setup[last:]}, sc.Setup[:last]
		})
	}
}

// joinThreads runs the operations of one thread after those of another.
func (s *shrinker) joinThreads() bool {
	n := len(s.best.Scenario.Threads)
	return n > 2 && s.first(n*(n-1), func(c *Case, i int) {
		to := i % n
		from := (to + 1 + i/n) % n
		c.Scenario.Threads[to] = append(c.Scenario.Threads[to], c.Scenario.Threads[from]...)
		c.removeThread(from + 1)
	})
}

func (s *shrinker) keys() (keys []int) {
	for op := range s.best.Scenario.Ops() {
		keys = append(keys, op.Key)
	}
	slices.Sort(keys)
	return slices.Compact(keys)
}

// renumber makes the keys 1, 2, 3 and so on.
func (s *shrinker) renumber() {
	keys := s.keys()
	s.attempt(func(c *Case) {
		for op := range c.Scenario.Ops() {
			op.Key = 1 + slices.Index(keys, op.Key)
		}
	})
}

// simplifySeeds gives each operation the least seed that will do.
func (s *shrinker) simplifySeeds() {
	for n := range s.best.Scenario.Len() {
		for seed := range uint64(8) {
			if s.attempt(func(c *Case) { slices.Collect(c.Scenario.Ops())[n].Seed = seed }) {
				break
			}
		}
	}
}

// fewestPreemptions looks for the failure among the simplest schedules.
func (s *shrinker) fewestPreemptions() {
	const mostRuns = 1500
	for bound := range 3 {
		all := &sched.Exhaustive{Bound: bound}
		for runs, more := 0, true; more && runs < mostRuns && s.ctx.Err() == nil; runs, more = runs+1, all.Next() {
			if run := s.fails(s.best.Scenario, all); run != nil && len(run.Turns) <= len(s.best.Turns) {
				s.best = run
				return
			}
		}
	}
}

func (s *shrinker) dropTurn() bool {
	for i := range s.best.Turns {
		turns := slices.Delete(slices.Clone(s.best.Turns), i, i+1)
		if run := s.fails(s.best.Scenario, &sched.Script{Turns: turns}); run != nil && len(run.Turns) < len(s.best.Turns) {
			s.best = run
			return true
		}
	}
	return false
}
