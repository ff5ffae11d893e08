// Package skiplist is a skip list with atomic links, random levels and one lock
// for its writers. Its fault is that Add searches before it takes the lock, and
// trusts what it found if the new node is a tall one. So a saved schedule fails
// only if it draws the same levels.
package skiplist

import (
	"math/rand/v2"
	"sync"
	"sync/atomic"
)

const maxLevel = 3

type node struct {
	key    int
	next   []atomic.Pointer[node]
	marked atomic.Bool
}

// A Set is a set of positive keys.
type Set struct {
	head *node
	mu   sync.Mutex
	size atomic.Int64
}

// New returns an empty set.
func New() *Set { return &Set{head: &node{next: make([]atomic.Pointer[node], maxLevel)}} }

// find returns the last node before the key on each level, and the key's node.
func (s *Set) find(key int) (preds []*node, found *node) {
	preds = make([]*node, maxLevel)
	hops := 0
	advance := func(n *node, level int) *node {
		hops++
		return n.next[level].Load()
	}
	pred := s.head
	for level := maxLevel - 1; level >= 0; level-- {
		curr := advance(pred, level)
		for curr != nil && curr.key < key {
			pred = curr
			curr = advance(pred, level)
		}
		preds[level] = pred
		if curr != nil && curr.key == key {
			found = curr
		}
	}
	return preds, found
}

// Contains reports whether the key is present.
func (s *Set) Contains(key int) bool {
	_, n := s.find(key)
	return n != nil && !n.marked.Load()
}

// Add adds the key, and reports whether it was absent.
func (s *Set) Add(key int) bool {
	levels := 1 + rand.IntN(maxLevel)
	preds, found := s.find(key)
	s.mu.Lock()
	defer s.mu.Unlock()
	if levels < maxLevel {
		preds, found = s.find(key)
	}
	if found != nil {
		return false
	}
	n := &node{key: key, next: make([]atomic.Pointer[node], levels)}
	for level, pred := range preds[:levels] {
		n.next[level].Store(pred.next[level].Load())
		pred.next[level].Store(n)
	}
	s.size.Add(1)
	return true
}

// Remove removes the key, and reports whether it was present.
func (s *Set) Remove(key int) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	preds, n := s.find(key)
	if n == nil {
		return false
	}
	n.marked.Store(true)
	for level := len(n.next) - 1; level >= 0; level-- {
		preds[level].next[level].Store(n.next[level].Load())
	}
	s.size.Add(-1)
	return true
}
