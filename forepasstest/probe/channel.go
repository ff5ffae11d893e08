package probe

import (
	"reflect"

	"github.com/forepass/forepass/internal/instrument/session"
)

// Receive returns the channel ch once a receive from it will not block.
func Receive[C any](site *Site, ch C) C {
	if s := session.Current(); s != nil {
		s.Select(site, false, session.Case{Chan: reflect.ValueOf(ch)})
	}
	return ch
}

// Send returns the function that sends on ch.
func Send[T any](site *Site, ch chan<- T) func(T) {
	return func(v T) {
		if s := session.Current(); s != nil {
			s.Select(site, false, session.Case{Chan: reflect.ValueOf(ch), Send: true})
		}
		ch <- v
	}
}

// Close is close(ch).
func Close[T any](site *Site, ch chan<- T) {
	if s := session.Current(); s != nil {
		s.Opaque(site, "a channel", reflect.ValueOf(ch).UnsafePointer())
	}
	close(ch)
}

// A ChanCursor receives from a channel until that is closed.
type ChanCursor[T any] struct {
	site *Site
	ch   <-chan T
	Key  T
}

// RangeChan is [RangeSlice] for a channel, whose loop has no second variable.
func RangeChan[T any](site *Site, ch <-chan T) (c ChanCursor[T], key T, none struct{}) {
	return ChanCursor[T]{site: site, ch: ch}, key, none
}

// Next receives the next value, if there is one.
func (c *ChanCursor[T]) Next() (ok bool) {
	c.Key, ok = <-Receive(c.site, c.ch)
	return ok
}

// Element returns the function that converts a value as a send on a channel does.
func Element[T any](chan<- T) func(T) T { return func(v T) T { return v } }

// Select precedes a select statement, and is given pointers to its channels.
// The cases have an s for each send, an r for each receive, and a last d if there
// is a default. It sets to nil every channel but the one that is to go ahead.
func Select(site *Site, cases string, channels ...any) {
	s := session.Current()
	if s == nil {
		return
	}
	all := make([]session.Case, len(channels))
	for i, p := range channels {
		all[i] = session.Case{Chan: reflect.ValueOf(p).Elem(), Send: cases[i] == 's'}
	}
	chosen := s.Select(site, len(cases) > len(channels), all...)
	for i, c := range all {
		if i != chosen {
			c.Chan.SetZero()
		}
	}
}
