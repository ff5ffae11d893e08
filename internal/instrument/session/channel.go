package session

import (
	"reflect"
	"slices"
	"time"
)

// A Case is a send or a receive that a thread could wait for.
type Case struct {
	Chan reflect.Value
	Send bool
}

// Select returns the number of a case that can go ahead at once, and that the
// caller must then carry out. If there is none it waits, or with optional set
// returns -1.
func (s *Session) Select(site *Site, optional bool, cases ...Case) int {
	for _, c := range cases {
		if c.Send && !c.Chan.IsNil() && c.Chan.Cap() == 0 {
			s.Unsupported(site, "a send on an unbuffered channel")
		}
	}
	switch {
	case s.thread.InHindsight():
		s.await(site, "a channel", nil, func() bool { return false })
	case slices.ContainsFunc(cases, func(c Case) bool { return s.tickers[c.Chan.UnsafePointer()] != nil }):
		s.Idle(site) // time passes when there is nothing else to do
	case optional:
		s.await(site, "a channel", nil, nil)
	default:
		s.await(site, "a channel", nil, func() bool { return slices.ContainsFunc(cases, s.ready) })
	}
	var ready []int
	for i, c := range cases {
		if s.ready(c) {
			ready = append(ready, i)
		}
	}
	if ready == nil {
		return -1
	}
	chosen := ready[s.Rand().IntN(len(ready))]
	s.acquire(cases[chosen].Chan.UnsafePointer())
	s.release(cases[chosen].Chan.UnsafePointer())
	if tick := s.tickers[cases[chosen].Chan.UnsafePointer()]; tick != nil {
		tick()
	} else {
		s.Changed()
	}
	return chosen
}

func (s *Session) ready(c Case) bool {
	switch {
	case c.Chan.IsNil():
		return false
	case c.Send:
		return c.Chan.Len() < c.Chan.Cap()
	case c.Chan.Len() > 0 || s.tickers[c.Chan.UnsafePointer()] != nil:
		return true
	default:
		v, _ := c.Chan.TryRecv() // nothing is sending, so this succeeds only if it is closed
		return v.IsValid()
	}
}

// Ticker returns a channel on which the time d passes whenever a thread waits
// for it: again and again, or else once.
func (s *Session) Ticker(d time.Duration, repeats bool) <-chan time.Time {
	ch := make(chan time.Time, 1)
	id := reflect.ValueOf(ch).UnsafePointer()
	set(&s.tickers, id, func() {
		s.advance(d)
		ch <- s.Now()
		if !repeats {
			delete(s.tickers, id)
		}
	})
	return ch
}
