package cftree

import (
	"cmp"

	"github.com/forepass/forepass/trace/record"
)

// Unlink takes the node of a deleted key out of the tree, if it has at most
// one child, and reports whether it did.
func (tr *Tree) Unlink(t *record.Thread, key int) bool {
	return tr.restructure(t, key, func(p place) bool {
		n := p.node
		if !n.del.Load(t) {
			return false
		}
		l, r := n.left.Load(t), n.right.Load(t)
		if l != nil && r != nil {
			return false
		}
		p.parent.child(p.side).Store(t, cmp.Or(l, r))
		// Backtracking: a search that is still on n returns to the parent. These
		// writes are forepassed, since the parent is reachable, but not strongly.
		n.left.Store(t, p.parent)
		n.right.Store(t, p.parent)
		n.rem.Store(t, true)
		return true
	})
}

// RotateLeft raises the right child of key's node, and reports whether it did.
func (tr *Tree) RotateLeft(t *record.Thread, key int) bool { return tr.rotate(t, key, right, raise) }

// RotateRight raises the left child of key's node, and reports whether it did.
func (tr *Tree) RotateRight(t *record.Thread, key int) bool { return tr.rotate(t, key, left, raise) }

// raise puts child, which is on side s of the node at p, in that node's place.
// The lowered node is replaced by a copy, because a search that is on it still
// needs the links it had.
func raise(t *record.Thread, p place, s side, child *node) {
	old := p.node
	lowered := new(node)
	lowered.key.Init(old.key.Load(t))
	lowered.del.Init(old.del.Load(t))
	lowered.child(s).Init(child.child(!s).Load(t))
	lowered.child(!s).Init(old.child(!s).Load(t))
	// Until the rotation is over, the copy is reachable beside the original.
	lowered.mu.Lock(t)
	defer lowered.mu.Unlock(t)
	child.child(!s).Store(t, record.New(t, lowered))
	p.parent.child(p.side).Store(t, child)
	old.rem.Store(t, true)
}

// rotate calls raise with the node of key, its parent and its child on side s
// all locked.
func (tr *Tree) rotate(t *record.Thread, key int, s side, raise func(*record.Thread, place, side, *node)) bool {
	return tr.restructure(t, key, func(p place) bool {
		child := p.node.child(s).Load(t)
		if child == nil {
			return false
		}
		child.mu.Lock(t)
		defer child.mu.Unlock(t)
		raise(t, p, s, child)
		return true
	})
}

// restructure calls change with the node of key and its parent locked and in
// the tree. Locks are taken from the top down.
func (tr *Tree) restructure(t *record.Thread, key int, change func(place) bool) bool {
	p := tr.locate(t, key)
	if p.node == nil {
		return false
	}
	p.parent.mu.Lock(t)
	defer p.parent.mu.Unlock(t)
	if p.parent.rem.Load(t) || p.parent.child(p.side).Load(t) != p.node {
		return false
	}
	p.node.mu.Lock(t)
	defer p.node.mu.Unlock(t)
	return change(p)
}
