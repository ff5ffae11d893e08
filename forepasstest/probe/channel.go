package probe

import (
	"reflect"
	"strings"

	"github.com/forepass/forepass/internal/instrument/session"
)

// In a run, the session carries out each operation on a channel. The original statement
// then runs on a stand-in, on which it has the same result at once.

// standIn returns a channel of the type of c's, on which c gives the result.
func standIn(c session.Case, result session.Selected) reflect.Value {
	ch := reflect.MakeChan(reflect.ChanOf(reflect.BothDir, c.Chan.Type().Elem()), 1)
	switch {
	case c.Value.IsValid():
	case result.OK:
		ch.Send(result.Value)
	default:
		ch.Close()
	}
	return ch.Convert(c.Chan.Type())
}

// Receive returns what to receive from in place of the channel ch.
func Receive[C any](site *Site, ch C) C {
	s := session.Current()
	if s == nil {
		return ch
	}
	c := session.Case{Chan: reflect.ValueOf(ch)}
	return standIn(c, s.Select(site, false, c)).Interface().(C)
}

// Send returns the function that sends on ch.
func Send[T any](site *Site, ch chan<- T) func(T) {
	return func(v T) {
		if s := session.Current(); s != nil {
			s.Select(site, false, session.Case{Chan: reflect.ValueOf(ch), Value: reflect.ValueOf(new(v)).Elem()})
		} else {
			ch <- v
		}
	}
}

// Close is close(ch).
func Close[T any](site *Site, ch chan<- T) {
	if s := session.Current(); s != nil {
		s.Close(site, reflect.ValueOf(ch))
	} else {
		close(ch)
	}
}

// Peek precedes the taking of the length of the channel ch.
func Peek[C any](site *Site, ch C) C {
	if s := session.Current(); s != nil {
		s.Peek(site, reflect.ValueOf(ch))
	}
	return ch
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

// Select precedes a select statement. The kinds have an s for each send, an r for each
// receive, and a last d if there is a default. The operands point at each channel, and
// after that of a send at its value. In a run, the channel that goes ahead is set to its
// stand-in, and every other to nil.
func Select(site *Site, kinds string, operands ...any) {
	s := session.Current()
	if s == nil {
		return
	}
	next := func() reflect.Value {
		operand := operands[0]
		operands = operands[1:]
		return reflect.ValueOf(operand).Elem()
	}
	kinds, optional := strings.CutSuffix(kinds, "d")
	cases := make([]session.Case, len(kinds))
	for i := range cases {
		cases[i].Chan = next()
		if kinds[i] == 's' {
			cases[i].Value = next()
		}
	}
	result := s.Select(site, optional, cases...)
	for i, c := range cases {
		if i == result.Case {
			c.Chan.Set(standIn(c, result))
		} else {
			c.Chan.SetZero()
		}
	}
}
