package lotree

import "github.com/forepass/forepass/trace/record"

// Insert adds key, and reports whether it was absent.
func (tr *Tree) Insert(t *record.Thread, key int) bool { return tr.insert(t, key, insertion.link) }

// An insertion is a new node and the three pointers that are to lead to it.
type insertion struct {
	gap
	node *node
	slot *record.Pointer[node] // in its parent
}

// link makes the node visible. It joins the successor list first, so that no
// other pointer ever leads off that list.
func (in insertion) link(t *record.Thread) {
	in.pred.succ.Store(t, in.node)
	in.succ.pred.Store(t, in.node)
	in.slot.Store(t, in.node)
}

func (tr *Tree) insert(t *record.Thread, key int, link func(insertion, *record.Thread)) bool {
	g := tr.lockGap(t, key)
	if g.found {
		g.pred.listMu.Unlock(t)
		return false
	}
	parent, s := tr.chooseParent(t, g)
	n := new(node)
	n.key.Init(key)
	n.pred.Init(g.pred)
	n.succ.Init(g.succ)
	n.parent.Init(parent)
	n.height.Init(1)
	link(insertion{g, record.New(t, n), parent.child(s)}, t)
	parent.treeMu.Unlock(t)
	g.pred.listMu.Unlock(t)
	tr.rebalance(t, parent)
	return true
}

// chooseParent returns the end of the gap that has a free side facing it, with
// its tree lock held. One of them has, but a rotation may change which.
func (tr *Tree) chooseParent(t *record.Thread, g gap) (*node, side) {
	free := func(n *node, s side) bool {
		n.treeMu.Lock(t)
		if n.child(s).Load(t) == nil {
			return true
		}
		n.treeMu.Unlock(t)
		return false
	}
	for {
		if g.pred != tr.min && free(g.pred, right) {
			return g.pred, right
		}
		if free(g.succ, left) {
			return g.succ, left
		}
		t.Yield()
	}
}
