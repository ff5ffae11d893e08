package session

// This file is the clock of a run. It is moved by a thread of its own, whose every step
// takes it to the next deadline and fires the timers of that. So strategies, turns and
// shrinking treat the passing of time as they treat any other thread.
//
// The invariant is that no pending timer's deadline has been passed. That thread may
// take its step for one of four reasons:
//
//   - A timer is due, but late. The runtime fires timers one by one while goroutines run,
//     so one that has slept for a second may find a context of a second still alive.
//   - It jumps, however far, if every other thread is blocked.
//   - It creeps, a few times and a few milliseconds after each jump. A sweeper on a
//     millisecond ticker thus runs beside operations.
//   - The time has been spent by threads that run on and on, as one does that polls for
//     what a sleeper will write.
//
// So a timeout of a minute cannot beat a thread that is getting on with its work.

import (
	"cmp"
	"reflect"
	"slices"
	"time"

	"github.com/forepass/forepass/internal/run/journal"
	"github.com/forepass/forepass/trace"
)

// firstEpoch is when a run with no seed begins. It is fixed, so that what is seeded by the clock
// repeats, and in the future, so that no time taken before the run lies ahead of it.
var firstEpoch = time.Date(2037, time.January, 1, 0, 0, 0, 0, time.UTC).Local()

const (
	// mostCreeps and longestCreep bound the creeping between two jumps. The latter is
	// below the ten milliseconds that tests sleep to let other goroutines settle.
	mostCreeps   = 8
	longestCreep = 8 * time.Millisecond
	// Each step spends stepTime, once there have been fewSteps.
	stepTime = time.Microsecond
	fewSteps = 1000
	// n laps in which all threads only poll spend n² times pollTime: a millisecond in
	// about 300 laps, and a second in 10,000.
	pollTime = 10 * time.Nanosecond
)

// A clock has its times as durations since the epoch.
type clock struct {
	now     time.Duration
	pending []*Timer // by deadline, and then in the order that they were set
	// unread has the tickers whose last tick has yet to be received. They are not pending,
	// since their next ticks would be dropped, and so they cannot hide a deadlock.
	unread []*Timer
	// ahead is what the looks at the clock have added to its reading. It is no part of now,
	// so that a look does not part two deadlines that would have been equal.
	ahead time.Duration

	watched          bool // some thread has looked at it, or set a timer
	started, stopped bool // its thread

	jumpedTo time.Duration
	creeps   int // since that jump

	// Steps and laps of polling are counted from the time spentFrom.
	spentFrom    time.Duration
	steps, polls int
}

// spent returns the time up to which the threads have kept the processor busy.
func (c *clock) spent() time.Duration {
	polls := time.Duration(min(c.polls, 1<<26))
	spent := c.spentFrom + polls*polls*pollTime
	if c.steps >= fewSteps {
		spent += time.Duration(c.steps) * stepTime
	}
	return spent
}

// due reports whether the time of a pending timer has come.
func (c *clock) due() bool { return len(c.pending) > 0 && c.pending[0].deadline == c.now }

// Now returns the run's time. Each call gives a later one.
func (s *Session) Now() time.Time {
	c := &s.clock
	if !s.thread.InHindsight() {
		c.watched = true
		s.thread.Touch(journal.Access{What: "the clock"})
		s.thread.footprint++ // a loop that looks at the clock may be polling it
		c.ahead += s.nudge()
		spent := c.spent()
		if len(c.pending) > 0 {
			spent = min(spent, c.pending[0].deadline-1)
		}
		c.now = max(c.now, spent)
	}
	return s.reading(c.now)
}

// reading returns what the clock shows at a time.
func (s *Session) reading(at time.Duration) time.Time { return s.epoch().Add(at + s.clock.ahead) }

// until returns how far off a deadline is. It is no look at the clock.
func (s *Session) until(deadline time.Time) time.Duration {
	return deadline.Sub(s.reading(s.clock.now))
}

// lapped counts an iteration of a loop. A thread is polling if it has read just what it
// read in the iteration before, and has written nothing.
func (s *Session) lapped(site *Site) {
	th := s.thread
	read := th.footprint - site.lap.footprint
	th.polling = read != 0 && read == site.lap.read
	site.lap = lap{footprint: th.footprint, read: read}
	if !th.polling || th.InHindsight() {
		return
	}
	for _, id := range th.Runnable() {
		if id >= len(s.threads) || s.threads[id] == nil || !s.threads[id].polling {
			return
		}
	}
	s.clock.polls++
}

// A lap is the last iteration of a loop: the thread's footprint at its end, and what
// it added to that.
type lap struct{ footprint, read uintptr }

// schedule makes a timer pending, and starts the clock's thread if need be.
func (s *Session) schedule(t *Timer) {
	c := &s.clock
	i, _ := slices.BinarySearchFunc(c.pending, t.deadline, func(u *Timer, deadline time.Duration) int {
		return cmp.Or(cmp.Compare(u.deadline, deadline), -1)
	})
	c.pending = slices.Insert(c.pending, i, t)
	c.watched = true
	if !c.started {
		c.started = true
		s.thread.StartClock(s.clockMayMove, s.moveClock)
	}
}

func (s *Session) clockMayMove() bool {
	c := &s.clock
	if c.stopped || len(c.pending) == 0 {
		return c.due()
	}
	next := c.pending[0].deadline
	creeps := s.concurrent && c.creeps < mostCreeps && next <= c.jumpedTo+longestCreep
	return c.due() || creeps || next <= c.spent() || s.allBlocked()
}

func (s *Session) allBlocked() bool { return len(s.thread.Runnable()) == 0 }

// moveClock is a step of the clock's thread.
func (s *Session) moveClock(t *journal.Thread) {
	s.enter(t)
	s.thread.started = true
	if !s.clock.due() {
		s.advance()
	}
	s.fireDue()
	s.Changed()
}

// advance goes to the next deadline.
func (s *Session) advance() {
	c := &s.clock
	from := c.now
	c.now = c.pending[0].deadline
	c.creeps++
	if s.allBlocked() {
		c.jumpedTo = c.now
		c.creeps = 0
	}
	c.spentFrom = c.now
	c.steps = 0
	c.polls = 0
	if s.thread.Asides() {
		s.thread.Aside(&trace.Event{Op: "advance by", Field: (c.now - from).Round(time.Microsecond).String()})
	}
}

// dueTimers returns the pending timers whose time has come.
func (c *clock) dueTimers() []*Timer {
	n := 0
	for n < len(c.pending) && c.pending[n].deadline == c.now {
		n++
	}
	return slices.Clone(c.pending[:n])
}

// fireDue fires at least one of the timers that are due. The strategy may leave others
// for a later step.
func (s *Session) fireDue() {
	due := s.clock.dueTimers()
	fired := false
	for i, t := range due {
		isLastChance := !fired && i == len(due)-1
		if isLastChance || !s.mayBeLate(t) || s.Pick(2) == 0 {
			s.expire(t)
			fired = true
		}
	}
}

// fireDueOn fires a late timer whose channel is about to be used, as the runtime does.
func (s *Session) fireDueOn(ch reflect.Value) {
	for _, t := range s.clock.dueTimers() {
		if t.sendsOn(ch) {
			s.expire(t)
		}
	}
}

// expire fires a timer that is due, unless the firing of another has stopped it.
func (s *Session) expire(t *Timer) {
	if remove(&s.clock.pending, t) {
		s.acquire(t.identity())
		s.fire(t)
	}
}

// remove takes t out of a list, and reports whether it was there.
func remove(timers *[]*Timer, t *Timer) bool {
	i := slices.Index(*timers, t)
	if i >= 0 {
		*timers = slices.Delete(*timers, i, i+1)
	}
	return i >= 0
}
