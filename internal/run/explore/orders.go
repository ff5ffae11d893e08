package explore

// This file shrinks a long schedule, as a ticker makes one. Such a run cannot have few
// turns, and one with fewer only starves some thread. So what is made small is the script:
// the turns that must be dictated, with each thread otherwise running as long as it can.

import (
	"slices"

	"github.com/forepass/forepass/internal/run/sched"
)

// manyTurns is the most that are shrunk one at a time.
const manyTurns = 24

// fewestOrders drops stretches of the script, ever shorter ones and the last first.
func (s *shrinker) fewestOrders() {
	script := s.best.Turns
	for size := len(script) / 2; size > 0; size /= 2 {
		for end := len(script); end > 0 && s.ctx.Err() == nil; end -= size {
			shorter := slices.Delete(slices.Clone(script), max(end-size, 0), end)
			if run := s.fails(s.best.Scenario, &sched.Script{Turns: shorter}); run != nil {
				script = shorter
				s.best = run
			}
		}
	}
	if len(s.best.Turns) <= manyTurns {
		repeat(s.dropTurn)
		repeat(s.dropPicks)
	}
}

// dropScript tries the simplest schedule of all, and reports whether that fails.
func (s *shrinker) dropScript() bool {
	if run := s.fails(s.best.Scenario, new(sched.Script)); run != nil {
		s.best = run
		s.unforced = true
	}
	return s.unforced
}
