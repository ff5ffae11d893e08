package faults

import (
	"sync"
	"sync/atomic"
)

// A List is a set, kept as a sorted linked list.
type List struct {
	Fault Fault

	mu   sync.Mutex
	head atomic.Pointer[listNode]
	free []*listNode
}

type listNode struct {
	key  atomic.Int64
	next atomic.Pointer[listNode]
}

// find returns the first node whose key is not less, or nil, with the link to it.
func (l *List) find(key int) (link *atomic.Pointer[listNode], n *listNode, found bool) {
	for link = &l.head; ; link = &n.next {
		n = link.Load()
		if n == nil {
			return link, nil, false
		}
		if k := int(n.key.Load()); k >= key {
			return link, n, k == key
		}
	}
}

// Contains reports whether the key is present.
func (l *List) Contains(key int) bool {
	_, _, found := l.find(key)
	return found
}

// Insert adds the key, and reports whether it was absent.
func (l *List) Insert(key int) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	link, next, found := l.find(key)
	if found {
		return false
	}
	n := l.newNode()
	n.key.Store(int64(key)) // ReusesNodes: second
	n.next.Store(next)      // ReusesNodes: second
	link.Store(n)
	return true
}

func (l *List) newNode() *listNode {
	last := len(l.free) - 1
	if last < 0 {
		return new(listNode)
	}
	n := l.free[last]
	l.free = l.free[:last]
	return n
}

// Delete removes the key, and reports whether it was present.
func (l *List) Delete(key int) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	link, n, found := l.find(key)
	if !found {
		return false
	}
	link.Store(n.next.Load()) // ClearsNext: first; ReusesNodes: first
	if l.Fault == ClearsNext {
		n.next.Store(nil) // ClearsNext: second
	}
	if l.Fault == ReusesNodes {
		l.free = append(l.free, n)
	}
	return true
}
