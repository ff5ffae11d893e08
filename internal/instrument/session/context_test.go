package session_test

import (
	"context"
	"errors"
	"testing"
	"time"

	"github.com/forepass/forepass/internal/instrument/session"
)

func TestCancellationGoesDownAndNotUp(t *testing.T) {
	expect(t, func(s *session.Session) any {
		top := s.WithCancel(context.Background(), site)
		middle := s.WithCancel(top, site)
		bottom := s.WithCancel(middle, site)
		middle.Cancel(errors.New("first"))
		middle.Cancel(errors.New("second"))
		return []error{top.Err(), bottom.Err(), session.Cause(bottom), s.WithCancel(middle, site).Err()}
	}, "[<nil> context canceled first context canceled]")
}

func TestChildHasTheEarlierDeadline(t *testing.T) {
	for _, timeouts := range [][2]time.Duration{{time.Minute, time.Hour}, {time.Hour, time.Minute}} {
		expect(t, func(s *session.Session) any {
			elapsed := stopwatch(s)
			parent := s.WithTimeout(context.Background(), site, timeouts[0], nil)
			child := s.WithDeadline(parent, site, s.Now().Add(timeouts[1]), nil)
			receive(s, child.Done())
			deadline, _ := child.Deadline()
			return []any{elapsed(), s.Now().Sub(deadline).Truncate(time.Microsecond), child.Err()}
		}, "[1m0s 0s context deadline exceeded]")
	}
}

func TestCancelStopsTheTimer(t *testing.T) {
	expect(t, func(s *session.Session) any {
		ctx := s.WithTimeout(context.Background(), site, time.Second, nil)
		ctx.Cancel(nil)
		s.Sleep(site, time.Minute)
		return ctx.Err()
	}, "context canceled")
}

func TestContextsOfTheStandardLibraryAreFollowedBothWays(t *testing.T) {
	expect(t, func(s *session.Session) any {
		top := s.WithCancel(context.Background(), site)
		middle, cancel := context.WithCancel(top)
		defer cancel()
		bottom := s.WithCancel(middle, site)
		top.Cancel(nil)
		receive(s, bottom.Done())
		return bottom.Err()
	}, "context canceled")
}

func TestAfterCancelRunsUnlessItIsStopped(t *testing.T) {
	expect(t, func(s *session.Session) any {
		ctx := s.WithCancel(context.Background(), site)
		ran := false
		stop := s.AfterCancel(ctx, site, func() { ran = true })
		s.Go(site, func() { ctx.Cancel(nil) })
		stopped := stop()
		settle(s)
		return []bool{stopped, ran}
	}, "[false true]", "[true false]")
}
