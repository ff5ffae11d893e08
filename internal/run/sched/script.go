package sched

import "github.com/forepass/forepass/trace"

// A Position says how far a thread has got: it has finished Op operations and
// taken Step steps of the next. Counting within operations keeps a schedule
// meaningful when the code, or the scenario, changes a little.
type Position struct {
	Op   int `json:"op"`
	Step int `json:"step"`
}

func (p Position) before(q Position) bool { return p.Op < q.Op || p.Op == q.Op && p.Step < q.Step }

// A Turn runs a thread until it has got to a position, ends, blocks or spins.
type Turn struct {
	Thread int `json:"thread"`
	Position
	// Until, if set, also ends the turn after an event for which it is true.
	Until func(trace.Event) bool `json:"-"`
}

// A Script plays turns. After the last, each thread runs for as long as it can,
// the lowest first.
type Script struct {
	Turns []Turn
	// Directed is for turns written by hand, which also cover the stretches in
	// which only one thread can run. Recorded turns leave those out.
	Directed bool
	// Met counts the turns that their Until has ended.
	Met int

	waiting bool // after such an end, for the next decision
}

// Watch must be shown each event if a turn has an Until.
func (c *Script) Watch(e *trace.Event) {
	if len(c.Turns) == 0 || c.waiting {
		return
	}
	turn := &c.Turns[0]
	if turn.Until != nil && int64(turn.Thread) == e.Thread && turn.Until(*e) {
		c.Turns = c.Turns[1:]
		c.waiting = true
		c.Met++
	}
}

// Direct implements [Director]. It only moves a directed script on.
func (c *Script) Direct(s *Scheduler) *Thread {
	if c.Directed && len(s.candidates(2)) == 1 {
		c.Choose(s) // drops the turns that are over
	}
	return nil
}

// Choose implements [Strategy].
func (c *Script) Choose(s *Scheduler) *Thread {
	c.waiting = false
	for len(c.Turns) > 0 {
		turn := &c.Turns[0]
		t := s.thread(turn.Thread)
		if t == nil && s.Eligible(s.threads[0]) {
			return s.threads[0] // which has yet to start it
		}
		if s.Eligible(t) && t.at.before(turn.Position) {
			return t
		}
		c.Turns = c.Turns[1:]
	}
	if s.Eligible(s.current) {
		return s.current
	}
	return s.Candidates()[0]
}
