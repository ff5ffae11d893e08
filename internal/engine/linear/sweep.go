package linear

// This file decides short histories, without the cost of setting up a search.
//
// It goes through the calls and returns in order. The invariant is that it holds
// every outcome that the operations so far allow: a state, with the open
// operations that have taken effect. One is made to take effect only when a return
// needs it to. Say put(1) and put(2) are open on an absent key, and a get returns 1:
//
//	before the return   absent {}
//	after it            1 {put(1)}   1 {put(2) put(1)}
//
// A history is linearizable if some outcome is left at its end.

import (
	"cmp"
	"math/bits"
	"slices"
)

// MaxOpen is the number of operations that a [Sweep] can have open at once.
const MaxOpen = 64

// mostOutcomes bounds the work of a sweep. It allows for about seven updates at once.
const mostOutcomes = 1024

// A Sweep decides histories in which few updates overlap. It keeps only space
// between them.
type Sweep struct {
	// GaveUp is set once it has met a history that it could not decide.
	GaveUp bool

	ends       []end
	slots      [MaxOpen]*Op
	open       uint64 // the slots in use
	now, spare []progress
}

// An end is a call or a return.
type end struct {
	order int64 // twice its time, and one more for a return, which puts calls first
	op    int
}

// progress is one way in which the operations so far can have gone.
type progress struct {
	state State
	done  uint64 // the open operations that have taken effect
}

// Refutes reports whether operations have no linearization
// from a state. Those that touch at one time overlap, whatever their threads. It
// gives up, and reports false, where more than MaxOpen or many updates overlap.
func (s *Sweep) Refutes(start State, ops []Op) bool {
	s.ends = s.ends[:0]
	for i := range ops {
		s.ends = append(s.ends, end{2 * ops[i].Call, i}, end{2*min(ops[i].Return, Never/2) + 1, i})
	}
	slices.SortFunc(s.ends, func(a, b end) int { return cmp.Compare(a.order, b.order) })
	s.open = 0
	s.now = append(s.now[:0], progress{state: start})
	for i := 0; i < len(s.ends); i++ {
		e := s.ends[i]
		isCall := e.order%2 == 0
		switch {
		case isCall && s.open == 0 && len(s.now) == 1 && s.ends[i+1].op == e.op: // it runs alone
			next, ok := ops[e.op].step(s.now[0].state)
			if !ok {
				return true
			}
			s.now[0].state = next
			i++
		case isCall && bits.OnesCount64(s.open) == MaxOpen:
			s.GaveUp = true
			return false
		case isCall:
			s.call(&ops[e.op])
		case !s.finish(&ops[e.op]):
			s.GaveUp = true
			return false
		case len(s.now) == 0:
			return true
		}
	}
	return false
}

func (s *Sweep) call(op *Op) {
	slot := bits.TrailingZeros64(^s.open)
	s.slots[slot] = op
	s.open |= 1 << slot
	for i := range s.now {
		s.now[i] = s.satisfy(s.now[i], 1<<slot)
	}
}

// satisfy lets take effect, among some slots, each operation that agrees with the
// state and changes nothing. To put one off could gain nothing.
func (s *Sweep) satisfy(p progress, among uint64) progress {
	for rest := among &^ p.done; rest != 0; rest &= rest - 1 {
		slot := bits.TrailingZeros64(rest)
		if s.slots[slot].Observes(p.state) {
			p.done |= 1 << slot
		}
	}
	return p
}

// finish keeps the outcomes in which op has taken effect. It reports false if
// there are too many to go through.
func (s *Sweep) finish(op *Op) bool {
	var bit uint64
	for rest := s.open; bit == 0; rest &= rest - 1 {
		if s.slots[bits.TrailingZeros64(rest)] == op {
			bit = rest & -rest
		}
	}
	all, kept := s.now, s.spare[:0]
	for i := 0; i < len(all); i++ {
		if len(all) > mostOutcomes {
			return false
		}
		p := all[i]
		if p.done&bit != 0 {
			kept = appendNew(kept, progress{p.state, p.done &^ bit})
			continue
		}
		for rest := s.open &^ p.done; rest != 0; rest &= rest - 1 {
			slot := bits.TrailingZeros64(rest)
			if next, ok := s.slots[slot].step(p.state); ok {
				all = appendNew(all, s.satisfy(progress{next, p.done | 1<<slot}, s.open))
			}
		}
	}
	s.open &^= bit
	s.now, s.spare = kept, all
	return true
}

func appendNew(list []progress, p progress) []progress {
	if slices.Contains(list, p) {
		return list
	}
	return append(list, p)
}

// After returns the state in which an operation that runs alone leaves the key.
func (op *Op) After(s State) State {
	next, _ := op.step(s)
	return next
}

// Observes reports whether an operation changes nothing, and has its result in a state
// without telling more about it.
func (op *Op) Observes(s State) bool {
	if !op.readOnly() {
		return false
	}
	next, ok := op.step(s)
	return ok && next == s
}
