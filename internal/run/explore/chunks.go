package explore

import (
	"slices"

	"github.com/forepass/forepass/internal/run/workload"
)

// manyOps is the number of operations from which a scenario, or a part of one, is long.
const manyOps = 40

// dropChunks cuts down a long scenario. It tries to do without the whole of a part, then
// either half, each quarter and so on. Keys come before the operations of the set-up,
// so that an add and its remove go together.
func (s *shrinker) dropChunks() {
	if s.best.Scenario.Len() <= manyOps {
		return
	}
	s.halve(func(sc workload.Scenario) int { return len(sc.Final) }, func(c *Case, from, to int) {
		c.Scenario.Final = slices.Delete(c.Scenario.Final, from, to)
	})
	s.halve(func(sc workload.Scenario) int { return len(sc.Keys()) }, func(c *Case, from, to int) {
		keys := c.Scenario.Keys()
		c.removeOps(func(_ int, op workload.Op) bool { return keys[from] <= op.Key && op.Key <= keys[to-1] })
	})
	s.halve(func(sc workload.Scenario) int { return len(sc.Setup) }, func(c *Case, from, to int) {
		c.Scenario.Setup = slices.Delete(c.Scenario.Setup, from, to)
	})
}

// halve attempts to drop ever smaller chunks of the things that count counts, the last
// first. It stops short of single ones if a sweep would take too many operations.
func (s *shrinker) halve(count func(workload.Scenario) int, drop func(c *Case, from, to int)) {
	const mostOps = 50_000
	size := count(s.best.Scenario)
	for size > 0 {
		n := count(s.best.Scenario)
		if n/size*s.best.Scenario.Len() > mostOps {
			return
		}
		for to := n; to > 0; to -= size {
			s.attempt(func(c *Case) { drop(c, max(to-size, 0), to) })
		}
		size /= 2
	}
}
