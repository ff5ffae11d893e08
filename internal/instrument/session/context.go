package session

// This file is the model of contexts that can be cancelled. Those of the standard
// library would keep real timers, start real goroutines and close channels unseen.

import (
	"cmp"
	"context"
	"reflect"
	"slices"
	"time"
	"unsafe"

	"github.com/forepass/forepass/internal/run/journal"
)

// A Context is a [context.Context] of one run.
type Context struct {
	context.Context // the parent
	session         *Session
	site            *Site // where it was made

	deadline   time.Time // zero unless it has one of its own
	done       chan struct{}
	err, cause error
	// followers are called in the step that cancels it.
	followers []*func()
}

// contextKey is the key for which a Context has itself as the value.
type contextKey struct{}

// WithCancel is [context.WithCancelCause].
func (s *Session) WithCancel(parent context.Context, site *Site) *Context {
	if parent == nil {
		panic("cannot create context from nil parent")
	}
	c := &Context{Context: parent, session: s, site: site, done: make(chan struct{})}
	unfollow := s.follow(parent, site, func(err, cause error) { c.cancel(err, cause) })
	c.add(func() { unfollow() })
	return c
}

// WithDeadline is [context.WithDeadlineCause].
func (s *Session) WithDeadline(parent context.Context, site *Site, deadline time.Time, cause error) *Context {
	c := s.WithCancel(parent, site)
	c.expireAt(deadline, cause)
	return c
}

// WithTimeout is [context.WithTimeoutCause].
func (s *Session) WithTimeout(parent context.Context, site *Site, d time.Duration, cause error) *Context {
	c := s.WithCancel(parent, site)
	c.expireAt(s.Now().Add(d), cause)
	return c
}

// expireAt gives c a deadline, unless its parent has an earlier one.
func (c *Context) expireAt(deadline time.Time, cause error) {
	if earlier, ok := c.Context.Deadline(); ok && earlier.Before(deadline) {
		return
	}
	c.deadline = deadline
	s := c.session
	expire := func() { c.cancel(context.DeadlineExceeded, cause) }
	left := s.until(deadline)
	if left <= 0 {
		expire()
	}
	if c.err == nil {
		t := &Timer{call: expire}
		c.add(func() { s.stop(t) })
		s.set(t, left)
	}
}

// AfterCancel is [context.AfterFunc].
func (s *Session) AfterCancel(ctx context.Context, site *Site, f func()) (stop func() bool) {
	start := s.starter(site, f)
	unfollow := s.follow(ctx, site, func(error, error) { start() })
	return func() bool {
		s.await(site, "a context", nil, nil)
		return unfollow()
	}
}

// Cause is [context.Cause].
func Cause(ctx context.Context) error {
	if c := modelOf(ctx); c != nil && c.Err() != nil {
		return c.cause
	}
	return context.Cause(ctx)
}

// modelOf returns the Context whose cancellation is that of ctx, or nil.
func modelOf(ctx context.Context) *Context {
	c, _ := ctx.Value(contextKey{}).(*Context)
	if c == nil || ctx.Done() != c.Done() {
		return nil
	}
	return c
}

// follow has f called once ctx is cancelled. The function that it returns prevents that,
// and reports whether it did. Neither takes a step after the first.
func (s *Session) follow(ctx context.Context, site *Site, f func(err, cause error)) (unfollow func() bool) {
	s.await(site, "a context", nil, nil)
	waiting := true
	notify := func(err, cause error) {
		if waiting {
			waiting = false
			f(err, cause)
		}
	}
	remove := func() {}
	switch c := modelOf(ctx); {
	case c != nil:
		remove = c.add(func() { notify(c.err, c.cause) })
	case ctx.Done() == nil:
	case isClosed(reflect.ValueOf(ctx.Done())):
		notify(ctx.Err(), context.Cause(ctx))
	default: // as in the standard library, a goroutine watches a context of another kind
		s.Go(site, func() {
			s.Select(site, false, Case{Chan: reflect.ValueOf(ctx.Done())})
			notify(ctx.Err(), context.Cause(ctx))
		})
	}
	return func() bool {
		prevented := waiting
		waiting = false
		remove()
		return prevented
	}
}

// add makes f a follower, or calls it if c has been cancelled.
func (c *Context) add(f func()) (remove func()) {
	if c.err != nil {
		f()
		return func() {}
	}
	c.followers = append(c.followers, &f)
	return func() { c.followers = slices.DeleteFunc(c.followers, func(g *func()) bool { return g == &f }) }
}

// Cancel is c's [context.CancelCauseFunc]. It does nothing after the run, or if a
// stranger calls it.
func (c *Context) Cancel(cause error) {
	if s := c.session; s == Current() {
		s.logSync(c.site, s.await(c.site, "a context", unsafe.Pointer(c), nil), "cancel", unsafe.Pointer(c))
		c.cancel(context.Canceled, cause)
	}
}

func (c *Context) cancel(err, cause error) {
	if c.err != nil {
		return
	}
	c.err = err
	c.cause = cmp.Or(cause, err)
	c.session.close(reflect.ValueOf(c.done))
	followers := c.followers
	c.followers = nil
	for _, f := range followers {
		(*f)()
	}
}

// Deadline implements [context.Context].
func (c *Context) Deadline() (time.Time, bool) {
	if c.deadline.IsZero() {
		return c.Context.Deadline()
	}
	return c.deadline, true
}

// Done implements [context.Context].
func (c *Context) Done() <-chan struct{} { return c.done }

// Err implements [context.Context].
func (c *Context) Err() error {
	if s := c.session; s == Current() {
		s.step(c.site, journal.Access{Addr: unsafe.Pointer(c), What: "a context"})
		s.acquire(reflect.ValueOf(c.done).UnsafePointer())
	}
	return c.err
}

// Value implements [context.Context].
func (c *Context) Value(key any) any {
	if key == (contextKey{}) {
		return c
	}
	return c.Context.Value(key)
}

// AfterFunc lets the standard library make a child of c without a goroutine. What it is
// given does not block, and is called in the step that cancels c.
func (c *Context) AfterFunc(f func()) (stop func() bool) {
	remove := c.add(f)
	return func() bool {
		remove()
		return c.err == nil
	}
}
