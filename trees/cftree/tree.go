// Package cftree is the contention-friendly search tree of Crain, Gramoli and
// Raynal. Its spec is "cf-tree".
//
// An update only sets a flag or adds a leaf. Removing deleted nodes and
// rotating are separate maintenance operations, which lookups do not wait for.
package cftree

import (
	"github.com/forepass/forepass/trace"
	"github.com/forepass/forepass/trace/record"
)

// A Tree is a set of ints that is safe for concurrent use.
type Tree struct{ root *node }

type node struct {
	record.Object
	key         record.Key[int]
	left, right record.Pointer[node]
	del         record.Value[bool] // the key is not in the set
	rem         record.Value[bool] // the node is not in the tree
	mu          record.Mutex
}

// A side is left or right, so that mirror cases are written once.
type side bool

const left, right side = false, true

// sideOf returns where a search goes on, given how the node compares with its key.
func sideOf(order int) side {
	if order < 0 {
		return right
	}
	return left
}

func (n *node) child(s side) *record.Pointer[node] {
	if s == left {
		return &n.left
	}
	return &n.right
}

// New returns an empty tree.
func New(t *record.Thread) *Tree {
	root := new(node)
	root.key.InitInf(1)
	return &Tree{record.Root(t, "root", root)}
}

// Contains reports whether key is in the tree.
func (tr *Tree) Contains(t *record.Thread, key int) bool {
	t.Begin("search", tr.root, trace.Of(key))
	defer t.End()
	p := tr.search(t, key)
	return p.node != nil && !p.node.del.Load(t)
}

// Insert adds key, and reports whether it was absent.
func (tr *Tree) Insert(t *record.Thread, key int) bool {
	for {
		p := tr.lockLive(t, key)
		if inserted, ok := p.insert(t, key); ok {
			return inserted
		}
	}
}

// Delete removes key, and reports whether it was present. The node stays until
// [Tree.Unlink].
func (tr *Tree) Delete(t *record.Thread, key int) bool { return tr.lockLive(t, key).delete(t) }

// A place is where a search ended: at the node with its key, or at nil.
type place struct {
	parent *node
	side   side
	node   *node
}

func (tr *Tree) search(t *record.Thread, key int) place {
	p := place{node: tr.root}
	for p.node != nil {
		order := p.node.key.Compare(t, key)
		if order == 0 {
			break
		}
		p.parent = p.node
		p.side = sideOf(order)
		p.node = p.parent.child(p.side).Load(t)
	}
	return p
}

// locate is search as a traversal of its own.
func (tr *Tree) locate(t *record.Thread, key int) place {
	t.Begin("search", tr.root, trace.Of(key))
	defer t.End()
	return tr.search(t, key)
}

// owner returns the node that an update at p changes.
func (p place) owner() *node {
	if p.node != nil {
		return p.node
	}
	return p.parent
}

// lockLive finds the place of key and locks its owner, which is in the tree.
func (tr *Tree) lockLive(t *record.Thread, key int) place {
	for {
		p := tr.locate(t, key)
		p.owner().mu.Lock(t)
		if !p.owner().rem.Load(t) {
			return p
		}
		p.owner().mu.Unlock(t)
	}
}

// insert adds key at a locked place and unlocks it. It is not ok if another
// leaf got there first.
func (p place) insert(t *record.Thread, key int) (inserted, ok bool) {
	defer p.owner().mu.Unlock(t)
	if p.node != nil {
		return p.node.del.Swap(t, false), true
	}
	link := p.parent.child(p.side)
	if link.Load(t) != nil {
		return false, false
	}
	leaf := new(node)
	leaf.key.Init(key)
	link.Store(t, record.New(t, leaf))
	return true, true
}

// delete flags the node at a locked place and unlocks it.
func (p place) delete(t *record.Thread) bool {
	defer p.owner().mu.Unlock(t)
	return p.node != nil && !p.node.del.Swap(t, true)
}
