package explore

// This file has the passes of a shrinker that make the schedule simple.

import (
	"slices"

	"github.com/forepass/forepass/internal/run/sched"
)

// manyTurns is the most that are shrunk one at a time.
const manyTurns = 24

// fewestOrders is for a long schedule, as a ticker makes one. Such a run cannot have few
// turns, and one with fewer only starves some thread. So what is made small is the script:
// the turns that must be dictated, with each thread otherwise running as long as it can. It
// drops stretches of that, ever shorter ones and the last first.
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

// fewestPreemptions looks for the failure among the simplest schedules.
func (s *shrinker) fewestPreemptions() {
	mostRuns := s.afford(1500)
	for bound := range 3 {
		all := &sched.Exhaustive{Bound: bound}
		for range mostRuns {
			run := s.fails(s.best.Scenario, all)
			if run != nil && len(run.Turns) <= len(s.best.Turns) {
				s.best = run
				return
			}
			if s.ctx.Err() != nil || !all.Next() {
				break
			}
		}
	}
}

// dropPicks has a turn take the first option at each of its picks, if the run still fails.
func (s *shrinker) dropPicks() bool {
	picking := func(turns []sched.Turn) (n int) {
		for _, t := range turns {
			n += min(len(t.Picks), 1)
		}
		return n
	}
	for i, t := range s.best.Turns {
		if t.Picks == nil {
			continue
		}
		turns := slices.Clone(s.best.Turns)
		turns[i].Picks = nil
		run := s.fails(s.best.Scenario, &sched.Script{Turns: turns})
		if run != nil && picking(run.Turns) < picking(s.best.Turns) && len(run.Turns) <= len(turns) {
			s.best = run
			return true
		}
	}
	return false
}

// dropTurn removes a turn, if the run then has fewer and still fails.
func (s *shrinker) dropTurn() bool {
	for i := range s.best.Turns {
		turns := slices.Delete(slices.Clone(s.best.Turns), i, i+1)
		run := s.fails(s.best.Scenario, &sched.Script{Turns: turns})
		if run != nil && len(run.Turns) < len(s.best.Turns) {
			s.best = run
			return true
		}
	}
	return false
}
