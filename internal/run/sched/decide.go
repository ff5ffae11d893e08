package sched

import "slices"

// Eligible reports whether t, which may be nil, is among the candidates.
func (s *Scheduler) Eligible(t *Thread) bool { return t.ready() && t.spinUntil <= s.changes }

// Candidates returns the threads that are neither blocked nor spinning, in
// order. The slice is valid until the next call.
func (s *Scheduler) Candidates() []*Thread { return s.candidates(len(s.threads)) }

// candidates returns the first few, which is enough to tell whether there is a choice.
func (s *Scheduler) candidates(most int) []*Thread {
	s.scratch = s.scratch[:0]
	for _, t := range s.live {
		if !s.Eligible(t) {
			continue
		}
		s.scratch = append(s.scratch, t)
		if len(s.scratch) == most {
			break
		}
	}
	return s.scratch
}

// Runnable implements [journal.Scheduler].
func (s *Scheduler) Runnable() []int {
	s.runnable = s.runnable[:0]
	for _, t := range s.live {
		if !t.next.Defers && t.ready() {
			s.runnable = append(s.runnable, t.id)
		}
	}
	return s.runnable
}

// goesOn reports whether to switch away from the current thread would be to preempt it.
func (s *Scheduler) goesOn() bool { return !s.current.next.Defers && s.Eligible(s.current) }

// decide makes current the thread that takes the next step, or nil on trouble.
func (s *Scheduler) decide() {
	s.opts.Pulse.step()
	if s.stalled <= fairAfter {
		s.fairFrom = len(s.out.Turns)
	}
	next := s.pick()
	if next != s.current {
		s.endTurn()
	}
	switch {
	case next == nil:
		s.out.Trouble = s.trouble(Deadlock, "no thread can run")
	case s.opts.SpinRounds > 0 && s.spinRounds > s.opts.SpinRounds:
		s.out.Trouble = s.trouble(Livelock, "every thread that can run is spinning")
		next = nil
	case s.stalled >= s.opts.MaxSteps:
		s.out.Trouble = s.trouble(Livelock, "no operation ends, although every thread is given its turn")
		// Fair choice will do the same again, so its many turns need not be kept.
		s.endTurn()
		s.out.Turns = s.out.Turns[:min(s.fairFrom+1, len(s.out.Turns))]
		next = nil
	default:
		s.grant(next)
	}
	s.current = next
}

func (s *Scheduler) grant(t *Thread) {
	s.out.Steps++
	s.stalled++
	t.at.Step++
}

// pick returns the thread that takes the next step, or nil if all are blocked.
func (s *Scheduler) pick() *Thread {
	if s.director != nil {
		if t := s.director.Direct(s); t != nil {
			return t
		}
	}
	if len(s.live) == 1 && s.reduced == nil && s.Eligible(s.live[0]) { // as in a set-up
		return s.live[0]
	}
	some := s.candidates(2)
	if len(some) == 0 {
		s.wakeSpinners()
		some = s.candidates(2)
	}
	switch {
	case len(some) == 0:
		return nil
	case len(some) == 1 && (s.reduced == nil || s.stalled >= fairAfter):
		return some[0]
	case s.stalled >= fairAfter:
		return s.pickFairly()
	default:
		return s.opts.Strategy.Choose(s)
	}
}

// pickFairly overrules the strategy with a candidate chosen at random. The longer
// no operation ends, the longer each thread runs, which keeps the turns few.
func (s *Scheduler) pickFairly() *Thread {
	s.out.Overruled = true
	burst := 8 * (s.stalled / fairAfter)
	if !s.version1 && s.stalled%burst != 0 && s.goesOn() {
		return s.current
	}
	all := s.Candidates()
	return all[s.fair.Uint64()%uint64(len(all))]
}

// wakeSpinners is for when all threads that could run are spinning: their
// loops may be finite. The one that ran last is woken only if it is alone.
func (s *Scheduler) wakeSpinners() {
	s.spinRounds++
	for _, t := range s.live {
		if t != s.current {
			t.spinUntil = 0
		}
	}
	if len(s.candidates(1)) == 0 {
		s.current.aloneUntil, s.current.spinUntil = s.current.spinUntil, 0
	}
}

// hasFreedAnother reports whether t was left to spin alone, and another thread can now run.
// A loop that takes a lock may be found spinning each time at a point where it holds that.
func (s *Scheduler) hasFreedAnother(t *Thread) bool {
	return t.aloneUntil > s.changes && !s.version1 && slices.ContainsFunc(s.live, func(u *Thread) bool {
		return u != t && !u.next.Defers && s.Eligible(u)
	})
}

// endTurn records how far the current thread has got.
func (s *Scheduler) endTurn() {
	if !s.opts.NoTurns {
		s.out.Turns = append(s.out.Turns, Turn{Thread: s.current.id, Position: s.current.at, Picks: s.takePicks()})
	}
}

// endLongOp is called when the current thread has finished an operation; see longOp.
func (s *Scheduler) endLongOp() {
	if !s.stopping && s.current.at.Step >= longOp && len(s.threads) > 1 {
		s.endTurn()
	}
}
