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

// Select precedes a select statement, and is given pointers to its channels.
// The cases have an s for each send, an r for each receive, and a last d if there
// is a default. It sets to nil every channel but the one that is to go ahead.
func Select(site *Site, cases string, channels ...any) bool {
	s := session.Current()
	if s == nil {
		return true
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
	return true
}
