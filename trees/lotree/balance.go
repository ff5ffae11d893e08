package lotree

import "github.com/forepass/forepass/trace/record"

// A side is left or right, so that mirror cases are written once.
type side bool

const left, right side = false, true

func rightIf(condition bool) side { return side(condition) }

func (n *node) child(s side) *record.Pointer[node] {
	if s == right {
		return &n.right
	}
	return &n.left
}

// adopt makes c, which may be nil, the child of n on side s.
func (n *node) adopt(t *record.Thread, s side, c *node) {
	n.child(s).Store(t, c)
	if c != nil {
		c.parent.Store(t, n)
	}
}

// replace puts c in the place of n's child old.
func (n *node) replace(t *record.Thread, old, c *node) {
	s := rightIf(n.left.Load(t) != old)
	n.adopt(t, s, c)
}

// locks are the nodes whose tree locks a thread holds.
type locks []*node

func (l *locks) try(t *record.Thread, n *node) bool {
	ok := n.treeMu.TryLock(t)
	if ok {
		*l = append(*l, n)
	}
	return ok
}

func (l locks) release(t *record.Thread) {
	for _, n := range l {
		n.treeMu.Unlock(t)
	}
}

// lockParent returns the parent of the locked node n, locked too.
func lockParent(t *record.Thread, n *node) *node {
	for {
		p := n.parent.Load(t)
		p.treeMu.Lock(t)
		if n.parent.Load(t) == p {
			return p
		}
		p.treeMu.Unlock(t)
	}
}

// measure returns the height that n's children imply, and by how much the
// right one is the taller.
func (n *node) measure(t *record.Thread) (height, lean int) {
	var l, r int
	if c := n.left.Load(t); c != nil {
		l = c.height.Load(t)
	}
	if c := n.right.Load(t); c != nil {
		r = c.height.Load(t)
	}
	return 1 + max(l, r), r - l
}

// rebalance repairs the given nodes, last first, and whatever that upsets.
// Heights may be out of date while updates run, but every thread repairs what
// it changed, so the tree is an AVL tree whenever none is running.
func (tr *Tree) rebalance(t *record.Thread, todo ...*node) {
	for len(todo) > 0 {
		n := todo[len(todo)-1]
		todo = todo[:len(todo)-1]
		if n != nil && n != tr.root {
			todo = append(todo, repair(t, n)...)
		}
	}
}

// repair updates the height of n or rotates it, and returns the nodes to look
// at next, the highest first.
func repair(t *record.Thread, n *node) []*node {
	n.treeMu.Lock(t)
	held := locks{n}
	defer func() { held.release(t) }()
	if n.rem.Load(t) {
		return nil
	}
	height, lean := n.measure(t)
	if -1 <= lean && lean <= 1 {
		if n.height.Swap(t, height) == height {
			return nil
		}
		return []*node{n.parent.Load(t)}
	}
	parent := lockParent(t, n)
	held = append(held, parent)
	tall := rightIf(lean > 0)
	child := n.child(tall).Load(t)
	if !held.try(t, child) {
		return retry(t, &held, n)
	}
	if _, childLean := child.measure(t); childLean*lean >= 0 {
		rotate(t, parent, n, tall)
		return []*node{parent, child, n}
	}
	inner := child.child(!tall).Load(t)
	if !held.try(t, inner) {
		return retry(t, &held, n)
	}
	rotate(t, n, child, !tall)
	rotate(t, parent, n, tall)
	return []*node{parent, inner, child, n}
}

// retry makes way for the thread that holds a lock below n.
func retry(t *record.Thread, held *locks, n *node) []*node {
	held.release(t)
	*held = nil
	t.Yield()
	return []*node{n}
}

// rotate raises the child on side s of n into n's place. All three are locked.
func rotate(t *record.Thread, parent, n *node, s side) {
	raised := n.child(s).Load(t)
	n.adopt(t, s, raised.child(!s).Load(t))
	raised.adopt(t, !s, n)
	parent.replace(t, n, raised)
	for _, moved := range [...]*node{n, raised} {
		height, _ := moved.measure(t)
		moved.height.Store(t, height)
	}
}
