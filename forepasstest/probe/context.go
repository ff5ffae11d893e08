package probe

import (
	"context"
	"time"

	"github.com/forepass/forepass/internal/instrument/session"
)

// WithCancelCause returns context.WithCancelCause.
func WithCancelCause(site *Site) func(context.Context) (context.Context, context.CancelCauseFunc) {
	return func(parent context.Context) (context.Context, context.CancelCauseFunc) {
		if s := session.Current(); s != nil {
			c := s.WithCancel(parent, site)
			return c, c.Cancel
		}
		return context.WithCancelCause(parent)
	}
}

// WithCancel returns context.WithCancel.
func WithCancel(site *Site) func(context.Context) (context.Context, context.CancelFunc) {
	return func(parent context.Context) (context.Context, context.CancelFunc) {
		if s := session.Current(); s != nil {
			return cancellable(s.WithCancel(parent, site))
		}
		return context.WithCancel(parent)
	}
}

func cancellable(c *session.Context) (context.Context, context.CancelFunc) {
	return c, func() { c.Cancel(nil) }
}

// WithDeadlineCause returns context.WithDeadlineCause.
func WithDeadlineCause(site *Site) func(context.Context, time.Time, error) (context.Context, context.CancelFunc) {
	return func(parent context.Context, deadline time.Time, cause error) (context.Context, context.CancelFunc) {
		if s := session.Current(); s != nil {
			return cancellable(s.WithDeadline(parent, site, deadline, cause))
		}
		return context.WithDeadlineCause(parent, deadline, cause)
	}
}

// WithDeadline returns context.WithDeadline.
func WithDeadline(site *Site) func(context.Context, time.Time) (context.Context, context.CancelFunc) {
	return func(parent context.Context, deadline time.Time) (context.Context, context.CancelFunc) {
		return WithDeadlineCause(site)(parent, deadline, nil)
	}
}

// WithTimeoutCause returns context.WithTimeoutCause.
func WithTimeoutCause(site *Site) func(context.Context, time.Duration, error) (context.Context, context.CancelFunc) {
	return func(parent context.Context, d time.Duration, cause error) (context.Context, context.CancelFunc) {
		if s := session.Current(); s != nil {
			return cancellable(s.WithTimeout(parent, site, d, cause))
		}
		return context.WithTimeoutCause(parent, d, cause)
	}
}

// WithTimeout returns context.WithTimeout.
func WithTimeout(site *Site) func(context.Context, time.Duration) (context.Context, context.CancelFunc) {
	return func(parent context.Context, d time.Duration) (context.Context, context.CancelFunc) {
		return WithTimeoutCause(site)(parent, d, nil)
	}
}

// AfterCancel returns context.AfterFunc.
func AfterCancel(site *Site) func(context.Context, func()) func() bool {
	return func(ctx context.Context, f func()) func() bool {
		if s := session.Current(); s != nil {
			return s.AfterCancel(ctx, site, f)
		}
		return context.AfterFunc(ctx, f)
	}
}

// Cause is context.Cause.
func Cause(ctx context.Context) error { return session.Cause(ctx) }
