// Package externaltree is the structure of docs/tutorial.md: a search tree with
// its keys in the leaves, whose updates lock and whose lookups do not.
package externaltree

import (
	"github.com/forepass/forepass/trace"
	"github.com/forepass/forepass/trace/record"
)

// A Tree is a set of ints that is safe for concurrent use.
type Tree struct{ root *node }

// A node is a leaf, or a router that sends smaller keys left and others right.
type node struct {
	record.Object
	key         record.Key[int]
	left, right record.Pointer[node] // nil in a leaf
	leaf        record.Value[bool]
	removed     record.Value[bool] // set in a router that has left the tree
	mu          record.Mutex
}

// New returns an empty tree. Its sentinels give every leaf a grandparent.
func New(t *record.Thread) *Tree {
	lowest, top, root := new(node), new(node), new(node)
	lowest.key.InitInf(-1)
	lowest.leaf.Init(true)
	top.key.InitInf(1)
	top.left.Init(record.New(t, lowest))
	root.key.InitInf(1)
	root.left.Init(record.New(t, top))
	return &Tree{record.Root(t, "root", root)}
}

// An edge is a link of a router, with the child that a search found there.
type edge struct {
	from *node
	link *record.Pointer[node]
	to   *node
}

// holds reports whether an edge from a locked router is still in the tree.
func (e edge) holds(t *record.Thread) bool { return !e.from.removed.Load(t) && e.link.Load(t) == e.to }

// search returns the last two edges to key's leaf, and how the leaf compares with key.
func (tr *Tree) search(t *record.Thread, key int) (above, last edge, order int) {
	t.Begin("search", tr.root, trace.Of(key))
	defer t.End()
	for n := tr.root; ; n = last.to {
		order = n.key.Compare(t, key)
		if n.leaf.Load(t) {
			return above, last, order
		}
		above, last = last, edge{from: n, link: &n.left}
		if order <= 0 {
			last.link = &n.right
		}
		last.to = last.link.Load(t)
	}
}

// Contains reports whether key is in the tree.
func (tr *Tree) Contains(t *record.Thread, key int) bool {
	_, _, order := tr.search(t, key)
	return order == 0
}

// Insert adds key, and reports whether it was absent.
func (tr *Tree) Insert(t *record.Thread, key int) bool {
	for {
		_, last, order := tr.search(t, key)
		if order == 0 || split(t, last, key, order) {
			return order != 0
		}
	}
}

// split replaces a leaf by a router over it and a new leaf.
func split(t *record.Thread, last edge, key, order int) bool {
	last.from.mu.Lock(t)
	defer last.from.mu.Unlock(t)
	if !last.holds(t) {
		return false
	}
	leaf, router := new(node), new(node)
	leaf.key.Init(key)
	leaf.leaf.Init(true)
	low, high := last.to, record.New(t, leaf)
	if order > 0 {
		low, high = high, low
	}
	router.key.Init(high.key.Load(t))
	router.left.Init(low)
	router.right.Init(high)
	last.link.Store(t, record.New(t, router))
	return true
}

// Delete removes key, and reports whether it was present.
func (tr *Tree) Delete(t *record.Thread, key int) bool {
	for {
		above, last, order := tr.search(t, key)
		if order != 0 || splice(t, above, last) {
			return order == 0
		}
	}
}

// splice replaces a leaf's parent by the leaf's sibling.
func splice(t *record.Thread, above, last edge) bool {
	parent := last.from
	above.from.mu.Lock(t)
	defer above.from.mu.Unlock(t)
	parent.mu.Lock(t)
	defer parent.mu.Unlock(t)
	if !above.holds(t) || !last.holds(t) {
		return false
	}
	sibling := &parent.left
	if last.link == sibling {
		sibling = &parent.right
	}
	parent.removed.Store(t, true)
	above.link.Store(t, sibling.Load(t))
	return true
}
