package faults

import (
	"sync"
	"sync/atomic"
)

// A Tree is a set, kept as a search tree with a key in every node.
type Tree struct {
	Fault Fault

	mu   sync.Mutex
	root atomic.Pointer[treeNode]
}

type treeNode struct {
	key         int
	left, right atomic.Pointer[treeNode]
}

func newTreeNode(key int, left, right *treeNode) *treeNode {
	n := &treeNode{key: key}
	n.left.Store(left)
	n.right.Store(right)
	return n
}

// find returns the node with the key, or nil, and the link that leads there.
func (t *Tree) find(key int) (link *atomic.Pointer[treeNode], n *treeNode) {
	link = &t.root
	for {
		n = link.Load()
		switch {
		case n == nil || key == n.key:
			return link, n
		case key < n.key:
			link = &n.left
		default:
			link = &n.right
		}
	}
}

// Contains reports whether the key is present.
func (t *Tree) Contains(key int) bool {
	_, n := t.find(key)
	return n != nil
}

// Insert adds the key, and reports whether it was absent.
func (t *Tree) Insert(key int) bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	link, n := t.find(key)
	if n == nil {
		link.Store(&treeNode{key: key})
	}
	return n == nil
}

// Delete removes the key, and reports whether it was present.
func (t *Tree) Delete(key int) bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	link, n := t.find(key)
	if n == nil {
		return false
	}
	left, right := n.left.Load(), n.right.Load()
	switch {
	case left == nil:
		link.Store(right)
	case right == nil:
		link.Store(left)
	case t.Fault == NoGracePeriod && right.left.Load() != nil:
		toSuccessor := leftmost(&right.left)
		successor := toSuccessor.Load()
		link.Store(newTreeNode(successor.key, left, right)) // NoGracePeriod: first
		toSuccessor.Store(successor.right.Load())           // NoGracePeriod: second
	default:
		successor, rest := withoutLeast(right)
		link.Store(newTreeNode(successor, left, rest))
	}
	return true
}

// leftmost returns the link to the least node under a link that is not nil.
func leftmost(link *atomic.Pointer[treeNode]) *atomic.Pointer[treeNode] {
	for n := link.Load(); n.left.Load() != nil; n = link.Load() {
		link = &n.left
	}
	return link
}

// withoutLeast returns the least key under n, and a tree of the others. It copies the
// path to that key, so a lookup that is on its way there still finds it.
func withoutLeast(n *treeNode) (least int, rest *treeNode) {
	left := n.left.Load()
	if left == nil {
		return n.key, n.right.Load()
	}
	least, left = withoutLeast(left)
	return least, newTreeNode(n.key, left, n.right.Load())
}
