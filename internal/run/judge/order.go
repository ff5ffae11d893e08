package judge

// This file searches for an order of operations that respects their times, and that a
// sequential machine can follow.
//
// It goes depth first. The invariant is that the machine has taken the operations that are
// done, and that none of those was called after one that is not done returned. Of those that
// could be next it tries first the one that returns first, which is nearly always right.

import (
	"cmp"
	"math"
	"slices"
)

// A span is the times of an operation.
type span struct{ called, returned int64 }

// A machine is a sequential specification, in some state.
type machine interface {
	// step takes the operation with a number if it has its result here.
	step(i int) (undo func(), ok bool)
	// fingerprint appends what tells the state from others, if the machine knows that.
	fingerprint(text []byte) ([]byte, bool)
	// ends reports whether a history may end here.
	ends() bool
}

type orderSearch struct {
	machine
	spans  []span
	byCall []int
	done   []byte          // by place in byCall: 0 or 1
	failed map[string]bool // the done operations and the state, from which there is no order
	budget int             // of steps
}

// findOrder reports whether there is an order, unless it cannot tell in that many steps.
func findOrder(spans []span, m machine, budget int) (found, decided bool) {
	s := &orderSearch{machine: m, spans: spans, done: make([]byte, len(spans)), failed: map[string]bool{}, budget: budget + len(spans)}
	for i := range spans {
		s.byCall = append(s.byCall, i)
	}
	slices.SortStableFunc(s.byCall, func(i, j int) int { return cmp.Compare(spans[i].called, spans[j].called) })
	found = s.from(0)
	return found, found || s.budget >= 0
}

// from goes on from a state in which the operations before a place are all done.
func (s *orderSearch) from(first int) bool {
	for first < len(s.done) && s.done[first] == 1 {
		first++
	}
	if first == len(s.done) {
		return s.ends()
	}
	next := s.minimal(first)
	var state []byte
	known := false
	if len(next) > 1 {
		state, known = s.fingerprint(slices.Clone(s.done))
	}
	if known && s.failed[string(state)] {
		return false
	}
	for _, place := range next {
		if s.take(place, first) {
			return true
		}
	}
	if known {
		s.failed[string(state)] = true
	}
	return false
}

func (s *orderSearch) take(place, first int) bool {
	s.budget--
	if s.budget < 0 {
		return false
	}
	undo, ok := s.step(s.byCall[place])
	if !ok {
		return false
	}
	s.done[place] = 1
	found := s.from(first)
	s.done[place] = 0
	undo()
	return found
}

// minimal returns the places of the operations that no other must come before.
func (s *orderSearch) minimal(first int) (places []int) {
	at := func(place int) span { return s.spans[s.byCall[place]] }
	deadline := int64(math.MaxInt64)
	for place := first; place < len(s.done) && at(place).called <= deadline; place++ {
		if s.done[place] == 0 {
			places = append(places, place)
			deadline = min(deadline, at(place).returned)
		}
	}
	slices.SortStableFunc(places, func(p, q int) int { return cmp.Compare(at(p).returned, at(q).returned) })
	return places
}
