// Package list is a sorted list of plain fields, with a lock in each node. Its
// fault is that Add unlocks a node just before it writes to it, so a schedule
// fails only if it switches threads within a few steps of that point.
//
// Its searches also touch memory in several ways that need not be steps of the
// scheduler. A saved schedule must not shift if they become steps.
package list

import "sync"

type node struct {
	key    int
	next   *node
	marked bool
	visits int
	mu     sync.Mutex
}

type tally struct{ hops int }

func (t *tally) add() { t.hops++ }

// A List is a set of positive keys.
type List struct {
	head     *node
	searches int
	tally    *tally
	recent   []int
}

// New returns an empty list.
func New() *List { return &List{head: new(node), tally: new(tally), recent: make([]int, 4)} }

func (l *List) find(key int) (pred, curr *node) {
	l.searches++
	for i, old := range l.recent[1:] {
		l.recent[i] = old
	}
	l.recent[len(l.recent)-1] = key
	pred = l.head
	curr = pred.next
	for curr != nil && curr.key < key {
		l.tally.add()
		curr.visits += 1
		pred = curr
		curr = curr.next
	}
	return pred, curr
}

// Contains reports whether the key is present.
func (l *List) Contains(key int) bool {
	_, curr := l.find(key)
	return curr != nil && curr.key == key && !curr.marked
}

// Add adds the key, and reports whether it was absent.
func (l *List) Add(key int) bool {
	for {
		pred, curr := l.find(key)
		pred.mu.Lock()
		valid := !pred.marked && pred.next == curr
		absent := curr == nil || curr.key != key
		pred.mu.Unlock()
		if !valid {
			continue
		}
		if absent {
			pred.next = &node{key: key, next: curr}
		}
		return absent
	}
}

// Remove removes the key, and reports whether it was present.
func (l *List) Remove(key int) bool {
	for {
		pred, curr := l.find(key)
		if curr == nil || curr.key != key {
			return false
		}
		if unlink(pred, curr) {
			return true
		}
	}
}

func unlink(pred, curr *node) bool {
	pred.mu.Lock()
	defer pred.mu.Unlock()
	curr.mu.Lock()
	defer curr.mu.Unlock()
	if pred.marked || pred.next != curr {
		return false
	}
	curr.marked = true
	pred.next = curr.next
	return true
}
