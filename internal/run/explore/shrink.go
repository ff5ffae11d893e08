package explore

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/forepass/forepass/internal/run/sched"
	"github.com/forepass/forepass/internal/run/workload"
)

// A shrinker looks for smaller cases with the same failure.
//
// Its best run always has the failure, so it can stop at any time. Each pass
// edits a copy of that run's case, and keeps the copy if it fails too. So
//
//	setup: insert(5) insert(2)   1: insert(6)   2: contains(2) delete(5)
//
// may lose key 2, and then be renumbered to
//
//	setup: insert(1)             1: insert(2)   2: delete(1)
//
// A long set-up is cut down in chunks (chunks.go). What is left of it may be needed to
// the last key, as it is to fill a table, so the other passes leave it alone.
type shrinker struct {
	player
	ctx     context.Context
	symptom symptom
	best    *Run
	rand    *rand.Rand
	// retries is the number of random schedules that a smaller scenario is given
	// if it does not fail under the present one.
	retries int
	// unforced is set if the best run needs no script.
	unforced bool
}

// shrink makes the scenario small, first under the schedule at hand, which is
// cheap, and then under others. Last it makes the numbers and the schedule simple.
func (s *shrinker) shrink() {
	if s.Body && s.dropScript() {
		return
	}
	s.dropChunks()
	repeat(s.reduceScenario)
	s.retries = s.afford(300)
	repeat(s.reduceScenario)
	s.retries = 0
	s.dropChunks()
	s.unhoist()
	s.renumber()
	s.simplifySeeds()
	if s.Body && len(s.best.Turns) > manyTurns {
		s.fewestOrders()
		return
	}
	s.fewestPreemptions()
	repeat(s.dropTurn)
	repeat(s.dropPicks)
}

// afford returns n, a number of runs, or fewer in proportion if the runs are long.
func (s *shrinker) afford(n int) int { return n * manyOps / max(s.best.Scenario.Len(), manyOps) }

// few returns the part of the best scenario that is edited one operation at a time, and
// the number of operations before that part.
func (s *shrinker) few() (_ workload.Scenario, skipped int) {
	part := s.best.Scenario
	if len(part.Setup) > manyOps {
		skipped = len(part.Setup)
		part.Setup = nil
	}
	if len(part.Final) > manyOps {
		part.Final = nil
	}
	return part, skipped
}

// repeat runs a pass until it reports that it changed nothing.
func repeat(pass func() bool) {
	for pass() {
	}
}

// reduceScenario makes the first reduction that keeps the failure, if any does.
func (s *shrinker) reduceScenario() bool {
	return s.dropThread() || s.dropKey() || s.dropOp() || s.dropPair() || s.hoistOp() || s.joinThreads()
}

// fails plays a scenario, and returns the run if it has the failure.
func (s *shrinker) fails(scenario workload.Scenario, strategy sched.Strategy) *Run {
	if s.ctx.Err() != nil {
		return nil
	}
	run, err := s.play(scenario, strategy)
	if err != nil || run.symptom() != s.symptom {
		return nil
	}
	return run
}

// attempt edits a copy of the best case, and keeps it if it can be made to fail.
func (s *shrinker) attempt(edit func(*Case)) bool {
	if s.ctx.Err() != nil {
		return false
	}
	c := s.best.clone()
	edit(&c)
	c.removeIdleThreads()
	run := s.fails(c.Scenario, &sched.Script{Turns: c.Turns})
	if run == nil && len(c.Scenario.Threads) > 1 {
		run = s.retry(c.Scenario)
	}
	if run == nil {
		return false
	}
	s.best = run
	return true
}

// retry plays a scenario under random schedules, and returns the first run that
// has the failure.
func (s *shrinker) retry(scenario workload.Scenario) *Run {
	for i := range s.retries {
		strategy := sched.NewAmbush(s.rand)
		if drops := i % 4; drops > 0 {
			strategy = sched.NewPCT(s.rand, drops, s.best.Steps)
		}
		if run := s.fails(scenario, strategy); run != nil {
			return run
		}
	}
	return nil
}

// attemptEach attempts the edit for each number from n-1 down, until one is kept.
func (s *shrinker) attemptEach(n int, edit func(c *Case, i int)) bool {
	for i := n - 1; i >= 0; i-- {
		if s.attempt(func(c *Case) { edit(c, i) }) {
			return true
		}
	}
	return false
}

func (s *shrinker) dropThread() bool {
	return s.attemptEach(len(s.best.Scenario.Threads), func(c *Case, i int) { c.removeThread(i + 1) })
}

// dropKey removes operations that make sense only together.
func (s *shrinker) dropKey() bool {
	part, _ := s.few()
	keys := part.Keys()
	return s.attemptEach(len(keys), func(c *Case, i int) {
		c.removeOps(func(_ int, op workload.Op) bool { return op.Key == keys[i] })
	})
}

func (s *shrinker) dropOp() bool {
	part, skipped := s.few()
	return s.attemptEach(part.Len(), func(c *Case, i int) {
		c.removeOps(func(n int, _ workload.Op) bool { return n == skipped+i })
	})
}

// dropPair removes two calls of the set-up that undo each other, as dropKey does for a map.
func (s *shrinker) dropPair() bool {
	part, _ := s.few()
	n := len(part.Setup)
	if s.retries > 0 || n == 0 || part.Setup[0].Args == "" {
		return false
	}
	for last := n - 1; last > 0; last-- {
		drop := func(c *Case, i int) { c.removeOps(func(n int, _ workload.Op) bool { return n == i || n == last }) }
		if s.attemptEach(last, drop) {
			return true
		}
	}
	return false
}

// hoistOp moves a thread's first operation into the setup.
func (s *shrinker) hoistOp() bool {
	return s.attemptEach(len(s.best.Scenario.Threads), func(c *Case, i int) {
		if ops := c.Scenario.Threads[i]; len(ops) > 0 {
			c.Scenario.Setup = append(c.Scenario.Setup, ops[0])
			c.removeOp(i+1, 0)
		}
	})
}

// unhoist gives a scenario that is all setup a thread for its last operation.
func (s *shrinker) unhoist() {
	setup := s.best.Scenario.Setup
	if len(s.best.Scenario.Threads) > 0 || len(setup) == 0 {
		return
	}
	last := len(setup) - 1
	s.attempt(func(c *Case) {
		c.Scenario.Setup = setup[:last]
		c.Scenario.Threads = [][]workload.Op{setup[last:]}
	})
}

// joinThreads runs the operations of one thread after those of another.
func (s *shrinker) joinThreads() bool {
	n := len(s.best.Scenario.Threads)
	return n > 2 && s.attemptEach(n*(n-1), func(c *Case, i int) {
		to := i % n
		from := (to + 1 + i/n) % n
		c.Scenario.Threads[to] = append(c.Scenario.Threads[to], c.Scenario.Threads[from]...)
		c.removeThread(from + 1)
	})
}

// renumber makes the keys 1, 2, 3 and so on, unless a new instance has one of those.
// A failure that depends on their hashes will keep the keys that it has.
func (s *shrinker) renumber() {
	keys := s.best.Scenario.Keys()
	numbers := make([]int, len(keys))
	for i := range numbers {
		numbers[i] = i + 1
	}
	if !s.startsWithout(numbers) {
		return
	}
	s.attempt(func(c *Case) {
		for op := range c.Scenario.Ops() {
			if i, _ := slices.BinarySearch(keys, op.Key); op.HasKey() {
				op.Key = numbers[i]
			}
		}
	})
}

// startsWithout reports whether a new instance gives no sign of having any of the keys.
func (s *shrinker) startsWithout(keys []int) bool {
	in, _, _ := s.instance()
	if in == nil {
		return false
	}
	lookups := workload.Scenario{Setup: in.LookUpAll(keys), Unmapped: s.best.Scenario.Unmapped}
	run, err := s.replay(Case{Scenario: lookups}, false)
	return err == nil && !run.hasWrongAnswer()
}

// simplifySeeds gives each operation the least seed that will do.
func (s *shrinker) simplifySeeds() {
	if s.best.Scenario.Seed != 0 {
		s.attempt(func(c *Case) { c.Scenario.Seed = 0 })
	}
	part, skipped := s.few()
	for n := range part.Len() {
		for seed := range uint64(8) {
			if s.attempt(func(c *Case) { slices.Collect(c.Scenario.Ops())[skipped+n].Seed = seed }) {
				break
			}
		}
	}
}
