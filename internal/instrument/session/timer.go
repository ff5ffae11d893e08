package session

import (
	"math"
	"reflect"
	"slices"
	"time"
	"unsafe"
)

// A Timer is anything that waits for the run's clock. It either sends the time on a
// channel, as those of Go 1.23 and later do, or calls a function.
type Timer struct {
	C <-chan time.Time // nil if it calls a function

	deadline time.Duration
	period   time.Duration // of a ticker, and otherwise zero
	channel  chan time.Time
	wakes    bool   // the thread that set it, which orders no memory
	call     func() // on the clock's thread; it must not take a step
}

func (t *Timer) identity() unsafe.Pointer { return unsafe.Pointer(t) }

func (t *Timer) sendsOn(ch reflect.Value) bool {
	return t.channel != nil && reflect.ValueOf(t.channel).UnsafePointer() == ch.UnsafePointer()
}

// tick returns the send that t makes when it fires.
func (s *Session) tick(t *Timer) Case {
	return Case{reflect.ValueOf(t.channel), reflect.ValueOf(s.reading(t.deadline))}
}

// mayBeLate reports whether it would show if t fired some steps after its time had come.
// It would not for a sleeper, which may be slow to run anyway, nor for a channel on which
// no thread waits.
func (s *Session) mayBeLate(t *Timer) bool {
	if t.call != nil {
		return !t.wakes
	}
	w, _ := s.partner(s.tick(t))
	return w != nil
}

// NewTimer returns a timer that sends after d, and then again after each period unless
// that is zero.
func (s *Session) NewTimer(site *Site, d, period time.Duration) *Timer {
	channel := make(chan time.Time, 1)
	t := &Timer{C: channel, channel: channel, period: period}
	s.start(site, t, d)
	return t
}

// AfterFunc returns a timer that starts f as a goroutine after d.
func (s *Session) AfterFunc(site *Site, d time.Duration, f func()) *Timer {
	t := &Timer{call: s.starter(site, f)}
	s.start(site, t, d)
	return t
}

// Pair notes that a Timer or Ticker of package time stands for t.
func (s *Session) Pair(standIn unsafe.Pointer, t *Timer) { set(&s.timers, standIn, t) }

// Paired returns the timer that was paired with something, or nil.
func (s *Session) Paired(standIn unsafe.Pointer) *Timer { return s.timers[standIn] }

// Sleep blocks the running thread for d. Other threads run first even if that is zero.
func (s *Session) Sleep(site *Site, d time.Duration) {
	if d <= 0 || s.thread.InHindsight() {
		s.Idle(site)
		return
	}
	woken := false
	t := &Timer{wakes: true, call: func() { woken = true }}
	s.start(site, t, d)
	s.logWords(site, "sleep for", d.String)
	s.await(site, "the clock", t.identity(), func() bool { return woken })
}

// start sets a new timer. That is a step, since the clock may move first.
func (s *Session) start(site *Site, t *Timer, d time.Duration) {
	s.await(site, "the clock", t.identity(), nil)
	s.set(t, d)
}

// after returns the deadline that is d from now, short of overflowing.
func (c *clock) after(d time.Duration) time.Duration {
	return c.now + min(max(d, 0), math.MaxInt64/2-c.now)
}

func (s *Session) set(t *Timer, d time.Duration) {
	if s.thread.InHindsight() {
		return
	}
	t.deadline = s.clock.after(d)
	if !t.wakes {
		s.release(t.identity())
	}
	if d <= 0 && !s.mayBeLate(t) {
		s.fire(t)
		return
	}
	s.schedule(t)
}

func (s *Session) fire(t *Timer) {
	if t.call != nil {
		t.call()
		return
	}
	if t.period > 0 {
		s.clock.unread = append(s.clock.unread, t)
	}
	if tick := s.tick(t); readyAlone(tick) {
		s.offer(tick)
		s.carryOut(0, tick)
	}
	s.resumeTickers()
}

// resumeTickers sets each ticker whose tick has been received. The ticks that it has
// missed meanwhile are dropped.
func (s *Session) resumeTickers() {
	c := &s.clock
	for _, t := range slices.Clone(c.unread) {
		if len(t.channel) == 0 && !s.thread.InHindsight() {
			remove(&c.unread, t)
			t.deadline = c.after(t.period - (c.now-t.deadline)%t.period)
			s.schedule(t)
		}
	}
}

// Stop stops a timer, and reports whether it had yet to fire or to be received from.
func (s *Session) Stop(site *Site, t *Timer) bool {
	s.logSync(site, s.await(site, "a timer", t.identity(), nil), "stop", t.identity())
	return s.stop(t)
}

// Reset is Stop, and sets the timer again in the same step. A ticker gets d for its period.
func (s *Session) Reset(site *Site, t *Timer, d time.Duration) bool {
	s.logSync(site, s.await(site, "a timer", t.identity(), nil), "reset", t.identity())
	active := s.stop(t)
	if t.period > 0 {
		t.period = d
	}
	s.set(t, d)
	return active
}

func (s *Session) stop(t *Timer) (active bool) {
	active = remove(&s.clock.pending, t) || remove(&s.clock.unread, t)
	select {
	case <-t.channel:
		return true
	default:
		return active
	}
}
