package flow

import "slices"

// putBefore rearranges the order so that an edge from a to b follows it, and
// reports false if that edge would close a cycle.
func (ix *Index) putBefore(a, b *node) bool {
	return a != b && b.obj != ix.root && ix.order.putBefore(a, b)
}

// offer gives the target of a closing edge the keys that it lacks.
func (ix *Index) offer(e *edge) {
	missing := e.flow.Minus(e.to.keys[e.slot])
	if !e.closing || missing.Empty() {
		return
	}
	if e.closing = !ix.putBefore(e.from, e.to); e.closing {
		if e.lent.Empty() {
			ix.lenders = append(ix.lenders, e)
		}
		e.lent = e.lent.Union(missing)
	}
	ix.schedule(e.to, nil)
}

// reopen only saves work. Where n is about to lose keys that a closing edge
// offers, from a node that has them from before n, it puts that node first. A
// doubly linked list would otherwise lose its tail, to find it again at once.
// The queue must be empty.
func (ix *Index) reopen(n *node) {
	for _, e := range n.in {
		u := e.from
		early := func(in *edge) bool { return ix.order.rank(in.from) < ix.order.rank(n) }
		if !e.closing || u == n || n.obj == ix.root || !slices.ContainsFunc(u.in, func(in *edge) bool {
			return !in.closing && early(in) && in.flow.Covers(e.flow)
		}) || slices.ContainsFunc(n.in, func(in *edge) bool { return !in.closing && in.flow.Covers(e.flow) }) {
			continue
		}
		if !early(e) {
			for _, in := range u.in {
				in.closing = in.closing || !early(in)
			}
			ix.order.move([]*node{u}, n.prev)
			ix.starve(u, nil)
		}
		e.closing = false
	}
}
