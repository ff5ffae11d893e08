package structures

import "sync/atomic"

// A Stack is Treiber's.
type Stack struct {
	Fault      Fault
	top, spare atomic.Pointer[node]
}

type node struct {
	value int
	next  atomic.Pointer[node]
}

// Push adds an item.
func (s *Stack) Push(v int) {
	n := s.newNode()
	n.value = v
	for {
		top := s.top.Load()
		n.next.Store(top)
		if s.Fault == StoresTop {
			s.top.Store(n)
			return
		}
		if s.top.CompareAndSwap(top, n) {
			return
		}
	}
}

func (s *Stack) newNode() *node {
	if s.Fault == ReusesNodes {
		if n := s.spare.Swap(nil); n != nil {
			return n
		}
	}
	return new(node)
}

// Pop removes the newest item, if there is one.
func (s *Stack) Pop() (int, bool) {
	for {
		top := s.top.Load()
		if top == nil {
			return 0, false
		}
		if s.top.CompareAndSwap(top, top.next.Load()) {
			v := top.value
			if s.Fault == ReusesNodes {
				s.spare.Store(top)
			}
			return v, true
		}
	}
}
