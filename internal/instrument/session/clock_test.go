package session_test

import (
	"testing"
	"time"

	"github.com/forepass/forepass/internal/instrument/session"
)

// stopwatch returns a function that gives the time since it was made, less the
// nanoseconds that looks at the clock add.
func stopwatch(s *session.Session) func() time.Duration {
	begin := s.Now()
	return func() time.Duration { return s.Now().Sub(begin).Truncate(time.Microsecond) }
}

func TestEachLookGivesALaterTime(t *testing.T) {
	expect(t, func(s *session.Session) any {
		s.NewTimer(site, 1, 0)
		first, second, third := s.Now(), s.Now(), s.Now()
		return first.Before(second) && second.Before(third)
	}, "true")
}

func TestClockJumpsWhenAllAreBlocked(t *testing.T) {
	expect(t, func(s *session.Session) any {
		elapsed := stopwatch(s)
		var woken []time.Duration
		for _, d := range []time.Duration{time.Minute, time.Second} {
			s.Go(site, func() {
				s.Sleep(site, d)
				woken = append(woken, elapsed())
			})
		}
		s.Sleep(site, time.Hour)
		return append(woken, elapsed())
	}, "[1s 1m0s 1h0m0s]")
}

func TestClockCreepsBesideABody(t *testing.T) {
	firesAtOnce := func(d time.Duration) func(*session.Session) any {
		return func(s *session.Session) any {
			var fired bool
			s.RunBody(func() { fired = isReady(s, s.NewTimer(site, d, 0).C) })
			return fired
		}
	}
	expect(t, firesAtOnce(8*time.Millisecond), "false", "true")
	expect(t, firesAtOnce(9*time.Millisecond), "false")
}

func TestClockStopsWithTheBody(t *testing.T) {
	runsAfter := func(d time.Duration) func(*session.Session) any {
		return func(s *session.Session) any {
			ran := false
			s.RunBody(func() { s.AfterFunc(site, d, func() { ran = true }) })
			return ran
		}
	}
	expect(t, runsAfter(0), "true")
	expect(t, runsAfter(time.Second), "false")
}

func TestStepsSpendTime(t *testing.T) {
	expect(t, func(s *session.Session) any {
		elapsed := stopwatch(s)
		for range 2000 {
			s.Idle(site)
		}
		return elapsed()
	}, "2ms")
}
