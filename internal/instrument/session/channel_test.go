package session_test

import (
	"fmt"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/forepass/forepass/internal/instrument/session"
	"github.com/forepass/forepass/internal/run/sched"
	"github.com/forepass/forepass/internal/testutil/sessiontest"
)

// expect fails the test unless main can return each of want, which is in order, and no other.
func expect(t *testing.T, main func(s *session.Session) any, want ...string) {
	t.Helper()
	got := sessiontest.Outcomes(t, func() string { return fmt.Sprint(main(session.Current())) })
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

// troubleOf returns how the plainest run of main fails, or nil.
func troubleOf(main func(s *session.Session)) *sched.Trouble {
	return sessiontest.Try(session.NewStudy(), new(sched.Script), func() { main(session.Current()) }).Trouble
}

func from[T any](c <-chan T) session.Case { return session.Case{Chan: reflect.ValueOf(c)} }

func to(c chan int, v int) session.Case {
	return session.Case{Chan: reflect.ValueOf(c), Value: reflect.ValueOf(v)}
}

func receive[T any](s *session.Session, c <-chan T) T {
	return s.Select(site, false, from(c)).Value.Interface().(T)
}

func isReady[T any](s *session.Session, c <-chan T) bool {
	return s.Select(site, true, from(c)).Case == 0
}

// settle returns once every other thread is blocked.
func settle(s *session.Session) { s.Sleep(site, time.Second) }

func TestSendersAreServedInTheOrderThatTheyCame(t *testing.T) {
	for capacity := range 3 {
		expect(t, func(s *session.Session) any {
			c := make(chan int, capacity)
			for v := range 3 {
				s.Go(site, func() { s.Select(site, false, to(c, v)) })
				settle(s)
			}
			return []int{receive(s, c), receive(s, c), receive(s, c)}
		}, "[0 1 2]")
	}
}

func TestValueGoesToAParkedReceiverAndNotToTheBuffer(t *testing.T) {
	expect(t, func(s *session.Session) any {
		c := make(chan int, 1)
		s.Go(site, func() { receive(s, c) })
		settle(s)
		s.Select(site, false, to(c, 1))
		return isReady(s, c)
	}, "false")
}

func TestSelectTakesAnyCaseThatIsReady(t *testing.T) {
	expect(t, func(s *session.Session) any {
		closed, roomy := make(chan int), make(chan int, 1)
		s.Close(site, reflect.ValueOf(closed))
		return s.Select(site, true, from[int](nil), from(closed), from(roomy), to(roomy, 1), to(nil, 1)).Case
	}, "1", "3")
}

func TestParkedSelectTakesEitherCaseOnOneChannel(t *testing.T) {
	expect(t, func(s *session.Session) any {
		c := make(chan int)
		s.Go(site, func() { s.Select(site, false, to(c, 1), to(c, 2)) })
		settle(s)
		return []any{receive(s, c), isReady(s, c)}
	}, "[1 false]", "[2 false]")
}

func TestCloseWakesEveryReceiver(t *testing.T) {
	expect(t, func(s *session.Session) any {
		c := make(chan int)
		var received []bool
		for range 2 {
			s.Go(site, func() {
				ok := s.Select(site, false, from(c)).OK
				received = append(received, ok)
			})
		}
		s.Close(site, reflect.ValueOf(c))
		settle(s)
		return received
	}, "[false false]")
}

func TestCloseMakesAParkedSenderPanic(t *testing.T) {
	trouble := troubleOf(func(s *session.Session) {
		c := make(chan int)
		s.Go(site, func() { s.Close(site, reflect.ValueOf(c)) })
		s.Select(site, false, to(c, 1))
	})
	if trouble == nil || trouble.Detail != "thread 0 panicked: send on closed channel" {
		t.Errorf("got %v, want a panic", trouble)
	}
}
