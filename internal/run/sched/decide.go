package sched

// Eligible reports whether t, which may be nil, is among the candidates.
func (s *Scheduler) Eligible(t *Thread) bool { return t.ready() && t.spinUntil <= s.changes }

// Candidates returns the threads that are neither blocked nor spinning, in
// order. The slice is valid until the next call.
func (s *Scheduler) Candidates() []*Thread { return s.candidates(len(s.threads)) }

// candidates returns the first few, which is enough to tell whether there is a choice.
func (s *Scheduler) candidates(most int) []*Thread {
	s.scratch = s.scratch[:0]
	for _, t := range s.threads {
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

// decide makes current the thread that takes the next step, or nil on trouble.
func (s *Scheduler) decide() {
	s.opts.Pulse.step()
	s.out.Steps++
	s.current = s.pick()
	s.stalled++
	switch {
	case s.current == nil:
		s.out.Trouble = s.trouble(Deadlock, "no thread can run")
	case s.stalled > s.opts.MaxSteps:
		s.out.Trouble = s.trouble(Livelock, "no operation ends, although every thread is given its turn")
		s.endTurn()
		s.current = nil
	default:
		s.current.at.Step++
		if s.opts.KeepOrder {
			s.out.Order = append(s.out.Order, s.current.id)
		}
	}
}

// pick returns the thread that takes the next step, or nil if all are blocked.
func (s *Scheduler) pick() *Thread {
	if s.director != nil {
		if t := s.director.Direct(s); t != nil {
			return t
		}
	}
	some := s.candidates(2)
	if len(some) == 0 {
		s.wakeSpinners()
		some = s.candidates(2)
	}
	choice := len(some) > 1
	var next *Thread
	switch {
	case choice && s.stalled >= fairAfter:
		return s.pickFairly()
	case choice:
		next = s.opts.Strategy.Choose(s)
	case len(some) == 1:
		next = some[0]
	}
	if next != s.current {
		s.endTurn()
	}
	s.chosen = s.chosen || choice
	return next
}

// pickFairly overrules the strategy with a candidate chosen at random.
func (s *Scheduler) pickFairly() *Thread {
	s.out.Overruled = true
	s.endTurn()
	all := s.Candidates()
	return all[s.fair.Uint64()%uint64(len(all))]
}

// wakeSpinners is for when all threads that could run are spinning: their
// loops may be finite. The one that ran last is woken only if it is alone.
func (s *Scheduler) wakeSpinners() {
	for _, t := range s.threads {
		if t != nil && t != s.current {
			t.spinUntil = 0
		}
	}
	if len(s.candidates(1)) == 0 {
		s.current.spinUntil = 0
	}
}

// endTurn records how far the current thread has got, if that was a choice.
func (s *Scheduler) endTurn() {
	if s.chosen && !s.opts.NoTurns {
		s.out.Turns = append(s.out.Turns, Turn{Thread: s.current.id, Position: s.current.at})
	}
	s.chosen = false
}
