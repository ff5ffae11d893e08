package lotree

import "github.com/forepass/forepass/trace/record"

// Delete removes key, and reports whether it was present.
func (tr *Tree) Delete(t *record.Thread, key int) bool { return tr.delete(t, key, removal.unlink) }

// A removal is a node to remove, with the tree locks that this takes.
type removal struct {
	node, parent *node
	// heir takes the place of a node with two children. It is the successor, and
	// nil for any other node.
	heir, heirParent *node
	locks            locks
}

// unlink takes the node out. It leaves the successor list last, so that no
// other pointer ever leads off that list.
func (r removal) unlink(t *record.Thread) {
	r.leaveTree(t)
	r.leaveList(t)
}

func (tr *Tree) delete(t *record.Thread, key int, unlink func(removal, *record.Thread)) bool {
	g := tr.lockGap(t, key)
	if !g.found {
		g.pred.listMu.Unlock(t)
		return false
	}
	n := g.succ
	n.listMu.Lock(t)
	r := lockRemoval(t, n)
	n.rem.Store(t, true)
	// The tree locks are held until n has left the list too. Otherwise a child
	// could be deleted first, while the listed n still points at it.
	unlink(r, t)
	r.locks.release(t)
	n.listMu.Unlock(t)
	g.pred.listMu.Unlock(t)
	tr.rebalance(t, r.parent, r.heir, r.heirParent)
	return true
}

// lockRemoval takes the tree locks for removing n.
func lockRemoval(t *record.Thread, n *node) removal {
	for {
		r, ok := tryLockRemoval(t, n)
		if ok {
			return r
		}
		r.locks.release(t)
		t.Yield()
	}
}

// tryLockRemoval is not ok if a lock below n is busy, and the caller must then
// release those it got.
func tryLockRemoval(t *record.Thread, n *node) (r removal, ok bool) {
	n.treeMu.Lock(t)
	r = removal{node: n, parent: lockParent(t, n)}
	r.locks = locks{n, r.parent}
	if n.left.Load(t) == nil || n.right.Load(t) == nil {
		return r, true
	}
	r.heir = n.succ.Load(t)
	r.heirParent = r.heir.parent.Load(t)
	if r.heirParent != n && !r.locks.try(t, r.heirParent) {
		return r, false
	}
	if r.heir.parent.Load(t) != r.heirParent {
		return r, false
	}
	ok = r.locks.try(t, r.heir)
	return r, ok
}

func (r removal) leaveList(t *record.Thread) {
	pred, succ := r.node.pred.Load(t), r.node.succ.Load(t)
	succ.pred.Store(t, pred)
	pred.succ.Store(t, succ)
}

func (r removal) leaveTree(t *record.Thread) {
	n := r.node
	if r.heir == nil {
		only := n.child(rightIf(n.left.Load(t) == nil)).Load(t)
		r.parent.replace(t, n, only)
		return
	}
	// For a moment the heir is not in the tree, and lookups find it by the list.
	r.heirParent.replace(t, r.heir, r.heir.right.Load(t))
	r.heir.adopt(t, left, n.left.Load(t))
	r.heir.adopt(t, right, n.right.Load(t))
	r.parent.replace(t, n, r.heir)
}
