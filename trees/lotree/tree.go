// Package lotree is the logical-ordering AVL tree of Drachsler, Vechev and
// Yahav. Its spec is "lo-tree".
//
// The nodes form a sorted, doubly linked list, which decides what is in the
// set. The tree over them only takes a search to about the right place, so it
// can be rotated in place while lookups run.
//
// List locks are taken in rising order of keys and before any tree lock. Tree
// locks are waited for upwards, and only tried downwards.
package lotree

import (
	"github.com/forepass/forepass/trace"
	"github.com/forepass/forepass/trace/record"
)

// A Tree is a set of ints that is safe for concurrent use.
type Tree struct {
	min  *node // the first of the list, which is not in the tree
	root *node // the last of the list
}

type node struct {
	record.Object
	key record.Key[int]
	rem record.Value[bool] // set under both locks

	succ, pred record.Pointer[node]
	listMu     record.Mutex // guards succ, and the successor's pred

	left, right record.Pointer[node]
	parent      record.Pointer[node] `forepass:"-"` // guarded by the parent's treeMu
	height      record.Value[int]    `forepass:"-"`
	treeMu      record.Mutex
}

// New returns an empty tree.
func New(t *record.Thread) *Tree {
	tr := &Tree{min: new(node), root: new(node)}
	tr.min.key.InitInf(-1)
	tr.root.key.InitInf(1)
	tr.root.pred.Init(tr.min)
	t.Atomically(func() {
		record.Root(t, "min", tr.min)
		tr.min.succ.Store(t, record.Root(t, "max", tr.root))
	})
	return tr
}

// Contains reports whether key is in the tree.
func (tr *Tree) Contains(t *record.Thread, key int) bool {
	n := tr.locate(t, key, 1)
	t.Begin("search", n, trace.Of(key))
	defer t.End()
	for {
		if order := n.key.Compare(t, key); order >= 0 {
			return order == 0 && !n.rem.Load(t)
		}
		n = n.succ.Load(t)
	}
}

// locate descends towards key, and then walks back along the list to a node
// that compares with key as less than limit.
func (tr *Tree) locate(t *record.Thread, key, limit int) *node {
	t.Begin("locate", tr.root, trace.Value{})
	defer t.End()
	n := tr.root
	order := n.key.Compare(t, key)
	for order != 0 {
		child := n.child(rightIf(order < 0)).Load(t)
		if child == nil {
			break
		}
		n = child
		order = n.key.Compare(t, key)
	}
	for order >= limit {
		n = n.pred.Load(t)
		order = n.key.Compare(t, key)
	}
	return n
}

// A gap is the last node of the list below a key, and its successor.
type gap struct {
	pred, succ *node
	found      bool // succ has the key
}

// lockGap returns the gap of key, with the list lock of its pred held.
func (tr *Tree) lockGap(t *record.Thread, key int) gap {
	for {
		pred := tr.locate(t, key, 0)
		pred.listMu.Lock(t)
		succ := pred.succ.Load(t)
		if order := succ.key.Compare(t, key); order >= 0 && !pred.rem.Load(t) {
			return gap{pred, succ, order == 0}
		}
		pred.listMu.Unlock(t)
		t.Yield()
	}
}
