// Package citrus is the Citrus tree of Arbel and Attiya, as a map. Its spec is
// "citrus".
//
// Searches run in RCU read sections. A node with two children is replaced by a
// copy of its successor, and the successor is unlinked only when every search
// that may be looking for it in the old place has ended.
package citrus

import (
	"github.com/forepass/forepass/trace"
	"github.com/forepass/forepass/trace/record"
)

// A Tree is a map from ints to ints that is safe for concurrent use.
type Tree struct {
	root *node
	rcu  record.RCU
}

type node struct {
	record.Object
	key         record.Key[int]
	data        record.Value[int]
	left, right record.Pointer[node]
	// tag counts the times that left became nil. A left that is nil again may
	// stand for fewer keys than it did.
	tag record.Value[int]
	rem record.Value[bool]
	mu  record.Mutex
	// ghost is for the checker alone. While a copy replaces a node it is that
	// node's key, and otherwise it equals key.
	ghost record.Key[int]
}

func newNode(key, data int) *node {
	n := new(node)
	n.key.Init(key)
	n.ghost.Init(key)
	n.data.Init(data)
	return n
}

// New returns an empty tree.
func New(t *record.Thread) *Tree {
	sentinel := func(sign int) *node {
		n := new(node)
		n.key.InitInf(sign)
		n.ghost.InitInf(sign)
		return n
	}
	root := sentinel(-1)
	root.right.Init(record.Root(t, "top", sentinel(1)))
	return &Tree{root: record.Root(t, "root", root)}
}

// Get returns the value of key, if it has one.
func (tr *Tree) Get(t *record.Thread, key int) (value int, ok bool) {
	n := tr.locate(t, key).node
	if n == nil {
		return 0, false
	}
	return n.data.Load(t), true
}

// Insert gives key the value if it has none, and reports whether it did.
func (tr *Tree) Insert(t *record.Thread, key, value int) bool {
	return tr.insert(t, key, value, place.vacant)
}

// vacant reports whether a locked place is still free, and still the right one.
func (p place) vacant(t *record.Thread) bool {
	return p.holds(t) && (p.link == &p.parent.right || p.parent.tag.Load(t) == p.tag)
}

func (tr *Tree) insert(t *record.Thread, key, value int, vacant func(place, *record.Thread) bool) bool {
	for {
		p := tr.locate(t, key)
		if p.node != nil {
			return false
		}
		p.parent.mu.Lock(t)
		ok := vacant(p, t)
		if ok {
			p.link.Store(t, record.New(t, newNode(key, value)))
		}
		p.parent.mu.Unlock(t)
		if ok {
			return true
		}
	}
}

// A place is a link of the tree, with what a search saw there.
type place struct {
	parent *node
	link   *record.Pointer[node] // parent's left or right
	node   *node
	tag    int // parent's
}

// holds reports whether a place with a locked parent is as the search saw it.
func (p place) holds(t *record.Thread) bool { return !p.parent.rem.Load(t) && p.link.Load(t) == p.node }

// descend moves the place down by one, given how its node compares with the key.
func (p *place) descend(t *record.Thread, order int) {
	p.parent = p.node
	p.link = &p.node.left
	if order < 0 {
		p.link = &p.node.right
	}
	p.node = p.link.Load(t)
}

// locate returns the place of the node with key, or the nil where it would be.
func (tr *Tree) locate(t *record.Thread, key int) place {
	section := tr.rcu.ReadLock(t)
	defer section.Unlock(t)
	t.Begin("search", tr.root, trace.Of(key))
	defer t.End()
	p := place{node: tr.root}
	for p.node != nil {
		order := p.node.key.Compare(t, key)
		if order == 0 {
			break
		}
		p.descend(t, order)
	}
	p.tag = p.parent.tag.Load(t)
	return p
}
