package session_test

import (
	"math"
	"testing"
	"time"

	"github.com/forepass/forepass/internal/instrument/session"
	"github.com/forepass/forepass/internal/run/sched"
)

func TestStopReportsWhetherATimeWasStillToBeReceived(t *testing.T) {
	expect(t, func(s *session.Session) any {
		early, unread, read := s.NewTimer(site, time.Hour, 0), s.NewTimer(site, time.Second, 0), s.NewTimer(site, time.Minute, 0)
		receive(s, read.C)
		return []bool{s.Stop(site, early), s.Stop(site, early), s.Stop(site, unread), isReady(s, unread.C), s.Stop(site, read)}
	}, "[true false true false false]")
}

func TestResetCountsFromNow(t *testing.T) {
	expect(t, func(s *session.Session) any {
		elapsed := stopwatch(s)
		timer := s.NewTimer(site, time.Minute, 0)
		s.Sleep(site, time.Second)
		s.Reset(site, timer, time.Hour)
		receive(s, timer.C)
		return elapsed()
	}, "1h0m1s")
}

func TestTickerKeepsItsBeatWhileItIsNotRead(t *testing.T) {
	expect(t, func(s *session.Session) any {
		elapsed := stopwatch(s)
		ticker := s.NewTimer(site, time.Minute, time.Minute)
		s.Sleep(site, 150*time.Second)
		var times []time.Duration
		for range 3 {
			receive(s, ticker.C)
			times = append(times, elapsed())
		}
		return times
	}, "[2m30s 3m0s 4m0s]")
}

func TestTickerThatIsNotReadHidesNoDeadlock(t *testing.T) {
	trouble := troubleOf(func(s *session.Session) {
		s.NewTimer(site, time.Millisecond, time.Millisecond)
		receive(s, make(chan int))
	})
	if trouble == nil || trouble.Kind != sched.Deadlock {
		t.Errorf("got %v, want a deadlock", trouble)
	}
}

func TestEitherOfTwoEqualTimersWins(t *testing.T) {
	expect(t, func(s *session.Session) any {
		timers := []*session.Timer{s.NewTimer(site, time.Second, 0), s.NewTimer(site, time.Second, 0)}
		winner := s.Select(site, false, from(timers[0].C), from(timers[1].C)).Case
		return []any{winner, isReady(s, timers[1-winner].C)}
	}, "[0 true]", "[1 true]")
}

func TestFunctionRunsUnlessStopSaysOtherwise(t *testing.T) {
	expect(t, func(s *session.Session) any {
		ran := false
		stopped := s.Stop(site, s.AfterFunc(site, 0, func() { ran = true }))
		settle(s)
		return []bool{stopped, ran}
	}, "[false true]", "[true false]")
}

func TestLongestTimerDoesNotOverflow(t *testing.T) {
	expect(t, func(s *session.Session) any {
		settle(s)
		never := s.NewTimer(site, math.MaxInt64, 0)
		settle(s)
		return isReady(s, never.C)
	}, "false")
}
