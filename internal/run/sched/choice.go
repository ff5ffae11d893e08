package sched

// This file has the decisions that are not about which thread runs: which ready case a
// select takes, say. They are recorded with the turn in which they are made.

import "github.com/forepass/forepass/internal/run/journal"

// Pick returns a number below n, as the strategy decides. It is called by the running
// thread.
func (s *Scheduler) Pick(n int) int {
	if n < 2 || s.stopping {
		return 0
	}
	option := s.opts.Strategy.Pick(s, n)
	if !s.opts.NoTurns {
		s.picks = append(s.picks, option)
	}
	return option
}

// takePicks returns the picks of the turn that is ending, less the zeros at their end.
func (s *Scheduler) takePicks() []int {
	picks := s.picks
	s.picks = nil
	for len(picks) > 0 && picks[len(picks)-1] == 0 {
		picks = picks[:len(picks)-1]
	}
	if len(picks) == 0 {
		return nil
	}
	return picks
}

// Pick implements [Strategy].
func (r *Random) Pick(_ *Scheduler, n int) int { return r.Rand.IntN(n) }

// Pick implements [Strategy].
func (p *PCT) Pick(_ *Scheduler, n int) int { return p.rand.IntN(n) }

// Pick implements [Strategy]. No option counts as a preemption.
func (e *Exhaustive) Pick(s *Scheduler, n int) int {
	if n == journal.Seeds {
		s.out.Overruled = true
		return 0
	}
	return e.decide(n)
}

// Pick implements [Strategy]. A pick that the turn does not have, or that is out of
// range because the code has changed, is the first option.
func (c *Script) Pick(s *Scheduler, n int) int {
	if len(c.Turns) == 0 || c.Turns[0].Thread != s.current.id || c.picked >= len(c.Turns[0].Picks) {
		return 0
	}
	option := c.Turns[0].Picks[c.picked]
	c.picked++
	if option >= n {
		return 0
	}
	return option
}

// Pick implements [Strategy].
func (*Directed) Pick(*Scheduler, int) int { return 0 }

// Pick implements [Strategy].
func (*Version1) Pick(*Scheduler, int) int { return 0 }
