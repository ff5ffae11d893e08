package citrus

import (
	"cmp"

	"github.com/forepass/forepass/trace"
	"github.com/forepass/forepass/trace/record"
)

// Delete removes key, and reports whether it was present.
func (tr *Tree) Delete(t *record.Thread, key int) bool { return tr.delete(t, key, tr.moveUp) }

// A mover puts the entry at succ in the place of the node with two children at
// p. All four nodes are locked.
type mover func(t *record.Thread, p, succ place)

func (tr *Tree) moveUp(t *record.Thread, p, succ place) {
	c := replaceByCopy(t, p, &succ)
	defer c.mu.Unlock(t)
	tr.rcu.Synchronize(t)
	retire(t, c, succ)
	succ.retag(t)
}

// replaceByCopy puts a locked copy of the successor at p. If the successor was
// the child of the replaced node, its place is now under the copy.
func replaceByCopy(t *record.Thread, p place, succ *place) *node {
	old := p.node
	c := newNode(succ.node.key.Load(t), succ.node.data.Load(t))
	c.left.Init(old.left.Load(t))
	c.right.Init(old.right.Load(t))
	record.New(t, c)
	c.mu.Lock(t)
	old.rem.Store(t, true)
	t.Atomically(func() {
		p.link.Store(t, c)
		c.ghost.Store(t, old.key.Load(t))
	})
	if succ.parent == old {
		succ.parent = c
		succ.link = &c.right
	}
	return c
}

// retire unlinks the successor, whose entry is in c by now.
func retire(t *record.Thread, c *node, succ place) {
	succ.node.rem.Store(t, true)
	t.Atomically(func() {
		succ.link.Store(t, succ.node.right.Load(t))
		c.ghost.Store(t, c.key.Load(t))
	})
}

// emptied reports whether the place is a left link that is nil.
func (p place) emptied(t *record.Thread) bool {
	return p.link == &p.parent.left && p.link.Load(t) == nil
}

// retag follows the unlinking of the node at a place.
func (p place) retag(t *record.Thread) {
	if p.emptied(t) {
		p.parent.tag.Store(t, p.parent.tag.Load(t)+1)
	}
}

func (tr *Tree) delete(t *record.Thread, key int, move mover) bool {
	for {
		p := tr.locate(t, key)
		if p.node == nil {
			return false
		}
		if remove(t, p, key, move) {
			return true
		}
	}
}

// remove takes out the node at p, and reports false if it must be sought again.
func remove(t *record.Thread, p place, key int, move mover) bool {
	n := p.node
	p.parent.mu.Lock(t)
	defer p.parent.mu.Unlock(t)
	n.mu.Lock(t)
	defer n.mu.Unlock(t)
	if !p.holds(t) {
		return false
	}
	if left, right := n.left.Load(t), n.right.Load(t); left == nil || right == nil {
		n.rem.Store(t, true)
		p.link.Store(t, cmp.Or(left, right))
		p.retag(t)
		return true
	}
	succ := successor(t, n, key)
	if succ.parent != n {
		succ.parent.mu.Lock(t)
		defer succ.parent.mu.Unlock(t)
	}
	succ.node.mu.Lock(t)
	defer succ.node.mu.Unlock(t)
	if !succ.holds(t) || succ.node.left.Load(t) != nil {
		return false
	}
	move(t, p, succ)
	return true
}

// successor returns the place of the leftmost node to the right of n, which is
// locked and has the key. It is a search for a key just above that.
func successor(t *record.Thread, n *node, key int) (succ place) {
	t.Begin("successor", n, trace.Of(key))
	defer t.End()
	p := place{node: n}
	order := -1 // right once, and then left
	for p.node != nil {
		succ = p
		p.node.key.Load(t) // the spec has every node entered by its key
		p.descend(t, order)
		order = 1
	}
	return succ
}
