package session

// This file is the model of channels. Every operation on one is a select.
//
// A buffer stays in the real channel, where code that is not instrumented can use it.
// The queues of blocked goroutines are kept here, and work as the runtime's do. The
// invariant is that a parked thread has no case that could go ahead: whoever makes one
// possible carries it out, for the thread that has waited longest. So on an unbuffered c
//
//	thread 1: <-c    finds no sender, and parks
//	thread 2: c <- 7 finds thread 1, gives it the 7, and goes on
//
// and thread 1 has received, though it has yet to run again. Only code that is not
// instrumented can break the invariant, so a parked thread also watches its channels.

import (
	"reflect"
	"slices"
	"strings"
	"unsafe"

	"github.com/forepass/forepass/internal/run/journal"
)

// A Case is a send of a value on a channel, or a receive if there is no value.
type Case struct{ Chan, Value reflect.Value }

func (c Case) sends() bool { return c.Value.IsValid() }

// A Selected is the case that went ahead.
type Selected struct {
	Case int // -1 for the default
	// Value and OK are the results of a receive.
	Value reflect.Value
	OK    bool
}

// A waiter is a thread that is parked in a select.
type waiter struct {
	cases []Case
	done  bool
	// result is set with done. A send that is not OK met a closed channel.
	result Selected
}

// Select carries out one case that can go ahead. If none can it waits, or with optional
// set takes the default.
func (s *Session) Select(site *Site, optional bool, cases ...Case) Selected {
	var object unsafe.Pointer
	if len(cases) == 1 {
		object = cases[0].Chan.UnsafePointer()
	}
	if s.thread.InHindsight() {
		s.await(site, "a channel", object, func() bool { return false })
	}
	pos := s.await(site, "a channel", object, nil)
	for _, c := range cases {
		s.failOnWaiter(site, c)
		s.fireDueOn(c.Chan)
	}
	for {
		if ready := s.readyCases(cases); ready != nil {
			i := ready[s.Pick(len(ready))]
			s.offer(cases[i])
			result := s.carryOut(i, cases[i])
			s.resumeTickers()
			return s.selected(site, pos, cases, result)
		}
		if optional {
			s.logWords(site, "take", func() string { return "the default" })
			return Selected{Case: -1}
		}
		if w := s.park(site, pos, object, cases); w.done {
			return s.selected(site, pos, cases, w.result)
		}
	}
}

func (s *Session) readyCases(cases []Case) (ready []int) {
	for i, c := range cases {
		if w, _ := s.partner(c); w != nil || readyAlone(c) {
			ready = append(ready, i)
		}
	}
	return ready
}

// readyAlone reports whether a case can go ahead with no other goroutine.
func readyAlone(c Case) bool {
	switch {
	case c.Chan.IsNil():
		return false
	case isClosed(c.Chan):
		return true
	case c.sends():
		return c.Chan.Len() < c.Chan.Cap()
	default:
		return c.Chan.Len() > 0
	}
}

// channelHeader is how the runtime's channels begin. No operation on a channel tells
// whether it is closed and leaves it as it is.
type channelHeader struct {
	_, _   uint
	_      unsafe.Pointer
	_      uint16
	closed uint32
}

func isClosed(ch reflect.Value) bool { return (*channelHeader)(ch.UnsafePointer()).closed != 0 }

// partner returns the thread that has waited longest for the opposite of c, and the
// number of that case.
func (s *Session) partner(c Case) (*waiter, int) {
	if c.Chan.IsNil() {
		return nil, 0
	}
	opposite := func(d Case) bool { return d.sends() != c.sends() && d.Chan.UnsafePointer() == c.Chan.UnsafePointer() }
	for _, w := range s.parked {
		if i := slices.IndexFunc(w.cases, opposite); i >= 0 {
			return w, i
		}
	}
	return nil, 0
}

// carryOut makes the case with a number, which must be ready.
func (s *Session) carryOut(i int, c Case) Selected {
	s.Changed()
	w, theirs := s.partner(c)
	switch {
	case c.sends() && isClosed(c.Chan):
		return Selected{Case: i}
	case c.sends() && w != nil && c.Chan.Len() == 0:
		s.unpark(w, Selected{s.either(w, theirs), c.Value, true})
		return Selected{Case: i, OK: true}
	case c.sends():
		return Selected{Case: i, OK: c.Chan.TrySend(c.Value)}
	case w == nil || isClosed(c.Chan):
		value, ok := c.Chan.TryRecv()
		return Selected{i, value, ok}
	}
	theirs = s.either(w, theirs)
	send := w.cases[theirs]
	s.unpark(w, Selected{Case: theirs, OK: true})
	if c.Chan.Len() == 0 {
		return Selected{i, send.Value, true}
	}
	value, _ := c.Chan.TryRecv()
	send.Chan.TrySend(send.Value) // into the room that this has made
	return Selected{i, value, true}
}

// either returns any of w's cases that does the same as one, on the same channel.
func (s *Session) either(w *waiter, first int) int {
	var same []int
	for i, c := range w.cases {
		if like := w.cases[first]; c.sends() == like.sends() && c.Chan.UnsafePointer() == like.Chan.UnsafePointer() {
			same = append(same, i)
		}
	}
	return same[s.Pick(len(same))]
}

// park waits until another thread has carried out a case, or one has become ready.
func (s *Session) park(site *Site, pos string, object unsafe.Pointer, cases []Case) *waiter {
	w := &waiter{cases: cases}
	s.parked = append(s.parked, w)
	for _, c := range cases {
		s.offer(c)
	}
	s.logSync(site, pos, "wait for", object)
	s.await(site, "a channel", object, func() bool { return w.done || slices.ContainsFunc(cases, readyAlone) })
	s.parked = slices.DeleteFunc(s.parked, func(v *waiter) bool { return v == w })
	return w
}

func (s *Session) unpark(w *waiter, result Selected) {
	s.parked = slices.DeleteFunc(s.parked, func(v *waiter) bool { return v == w })
	w.done = true
	w.result = result
}

// sides returns what the maker of a case releases, and what it acquires. Two receivers
// are not ordered by their channel, nor are two senders.
func sides(c Case) (own, other unsafe.Pointer) {
	sends := c.Chan.UnsafePointer()
	receives := unsafe.Add(sends, unsafe.Sizeof(uint(0)))
	if c.sends() {
		return sends, receives
	}
	return receives, sends
}

// offer orders what the running thread has done before the other side of a case.
func (s *Session) offer(c Case) {
	if !c.Chan.IsNil() {
		own, _ := sides(c)
		s.release(own)
	}
}

// selected ends a select whose case has been carried out.
func (s *Session) selected(site *Site, pos string, cases []Case, result Selected) Selected {
	c := cases[result.Case]
	_, other := sides(c)
	s.acquire(other)
	if c.sends() && !result.OK {
		c.Chan.TrySend(c.Value) // which panics as Go does
	}
	if !s.thread.Asides() {
		return result
	}
	verb := "receive the end of"
	if c.sends() {
		verb = "send " + s.show(c.Value).String() + " on"
	} else if result.OK {
		verb = "receive " + s.show(result.Value).String() + " from"
	}
	s.logSync(site.ofCase(result.Case), pos, verb, c.Chan.UnsafePointer())
	return result
}

// CaseSeparator stands between the channels in the text of a select's site.
const CaseSeparator = " | "

// ofCase returns a site that names the channel of one case.
func (site *Site) ofCase(i int) *Site {
	if names := strings.Split(site.source().text, CaseSeparator); i < len(names) {
		return SiteAt(site.source().line, names[i])
	}
	return site
}

// Close closes a channel.
func (s *Session) Close(site *Site, ch reflect.Value) {
	pos := s.await(site, "a channel", ch.UnsafePointer(), nil)
	s.failOnWaiter(site, Case{Chan: ch, Value: ch}) // whom a send would wake
	s.close(ch)
	s.logSync(site, pos, "close", ch.UnsafePointer())
}

// close is Close within a step that has been taken.
func (s *Session) close(ch reflect.Value) {
	ch.Close()
	s.release(ch.UnsafePointer())
	s.Changed()
	for _, w := range slices.Clone(s.parked) {
		i := slices.IndexFunc(w.cases, func(c Case) bool { return c.Chan.UnsafePointer() == ch.UnsafePointer() })
		if i >= 0 {
			s.unpark(w, Selected{Case: s.either(w, i), Value: reflect.Zero(ch.Type().Elem())})
		}
	}
}

// Peek precedes the taking of a channel's length.
func (s *Session) Peek(site *Site, ch reflect.Value) {
	s.step(site, journal.Access{Addr: ch.UnsafePointer(), Effect: journal.Announces, What: "a channel"})
}
