package sched

import (
	"slices"

	"github.com/forepass/forepass/trace"
)

// A Position says how far a thread has got: it has finished Op operations and
// taken Step steps of the next. Counting within operations keeps a schedule
// meaningful when the code, or the scenario, changes a little.
type Position struct {
	Op   int `json:"op"`
	Step int `json:"step"`
}

func (p Position) before(q Position) bool { return p.Op < q.Op || p.Op == q.Op && p.Step < q.Step }

// A Turn runs a thread until it has got to a position, ends or blocks.
type Turn struct {
	Thread int `json:"thread"`
	Position
	// Picks has the option that the thread takes at each decision that is not about
	// threads. Past its end, that is the first.
	Picks []int `json:"picks,omitempty"`
	// Until, if set, also ends a directed turn after an event for which it is true.
	Until func(trace.Event) bool `json:"-"`
}

// longOp is the number of steps from which an operation gets a turn that ends in
// it. So a turn that would lead a thread through a longer one is not as it was
// recorded, and can be given up if the thread seems to be waiting for another.
const longOp = 256

// follows reports whether the turn's thread is to take the next step.
func (s *Scheduler) follows(turn *Turn) bool {
	t := s.thread(turn.Thread)
	if !t.ready() || !t.at.before(turn.Position) {
		return false
	}
	return t.at.Op == turn.Op || t.at.Step < longOp || s.Eligible(t) && s.stalled < fairAfter
}

// A Script plays the turns that a run was recorded as, and so repeats it. After
// the last, each thread runs for as long as it can, the lowest first.
type Script struct {
	Turns []Turn

	picked int // in the first of them
}

// Direct implements [Director].
func (c *Script) Direct(s *Scheduler) *Thread {
	for len(c.Turns) > 0 {
		turn := &c.Turns[0]
		if s.thread(turn.Thread) == nil && s.Eligible(s.threads[0]) {
			return s.threads[0] // which has yet to start it
		}
		if s.follows(turn) {
			return s.threads[turn.Thread]
		}
		c.Turns = c.Turns[1:]
		c.picked = 0
	}
	return nil
}

// Choose implements [Strategy].
func (*Script) Choose(s *Scheduler) *Thread { return s.currentOrLowest() }

func (s *Scheduler) currentOrLowest() *Thread {
	if s.goesOn() {
		return s.current
	}
	all := s.Candidates()
	if i := slices.IndexFunc(all, func(t *Thread) bool { return !t.next.Defers }); i >= 0 {
		return all[i]
	}
	return all[0]
}

// A Directed strategy plays turns that were written by hand. They also end when
// their thread spins, and fair choice can overrule them.
type Directed struct {
	Turns []Turn
	// Met counts the turns that their Until has ended.
	Met int

	waiting bool // after such an end, for the next decision
}

// Watch must be shown each event if a turn has an Until.
func (d *Directed) Watch(e *trace.Event) {
	if len(d.Turns) == 0 || d.waiting {
		return
	}
	turn := &d.Turns[0]
	if turn.Until != nil && int64(turn.Thread) == e.Thread && turn.Until(*e) {
		d.Turns = d.Turns[1:]
		d.waiting = true
		d.Met++
	}
}

// Direct implements [Director].
func (d *Directed) Direct(s *Scheduler) *Thread {
	if s.stalled >= fairAfter || len(s.candidates(1)) == 0 {
		return nil
	}
	return d.Choose(s)
}

// Choose implements [Strategy].
func (d *Directed) Choose(s *Scheduler) *Thread {
	d.waiting = false
	return s.nextOf(&d.Turns)
}

// nextOf drops the turns that are over, as one is whose thread spins, and returns
// the thread to run.
func (s *Scheduler) nextOf(turns *[]Turn) *Thread {
	for len(*turns) > 0 {
		turn := &(*turns)[0]
		t := s.thread(turn.Thread)
		if t == nil && s.Eligible(s.threads[0]) {
			return s.threads[0] // which has yet to start it
		}
		if s.Eligible(t) && t.decided().before(turn.Position) {
			return t
		}
		*turns = (*turns)[1:]
	}
	return s.currentOrLowest()
}

// decided is the thread's position, less the steps that it took with no decision. A
// [Director] is asked at every step, so under one there are none.
func (t *Thread) decided() Position { return Position{t.at.Op, t.at.Step - t.unasked} }

// A Version1 strategy plays the turns of a saved schedule of version 1. Those
// count no quiet access, end when their thread spins, and leave out both fair
// choices and the stretches in which only one thread could run. The run is recorded
// as any other is, so its outcome has the turns for a Script.
type Version1 struct{ Turns []Turn }

// Choose implements [Strategy].
func (v *Version1) Choose(s *Scheduler) *Thread { return s.nextOf(&v.Turns) }
