package flow

// This file keeps a cycle from supplying itself.
//
// Take root → a → b → a, and cut the first edge. If a still counted on b, and b
// on a, both would stay reachable. So the edge b → a, which cannot follow the
// order, is closing, and the invariant is that a closing edge supplies only keys
// that got to its source in the current state without it. Each step starts with
// none accepted. Once all else has settled, what still flows in the edge has
// come from the root, and is accepted.

import "slices"

// putBefore rearranges the order so that an edge from a to b follows it, and
// reports false if that edge would close a cycle.
func (ix *Index) putBefore(a, b *node) bool {
	return a != b && b.obj != ix.root && ix.order.putBefore(a, b)
}

// withdrawAccepted takes back what went round a cycle in the last state.
func (ix *Index) withdrawAccepted() {
	for _, e := range ix.accepting {
		e.accepted = nil
		ix.schedule(e.to)
	}
	ix.accepting = ix.accepting[:0]
}

// accept gives the target of a closing edge the keys that it lacks. If the
// cycle is gone, the edge becomes an ordinary one.
func (ix *Index) accept(e *edge) {
	missing := e.flow.Minus(e.to.keys[e.slot])
	if !e.closing || missing.Empty() {
		return
	}
	e.closing = !ix.putBefore(e.from, e.to)
	if e.closing {
		if e.accepted.Empty() {
			ix.accepting = append(ix.accepting, e)
		}
		e.accepted = e.accepted.Union(missing)
	}
	ix.schedule(e.to)
}

// reopen only saves work. Where n is about to lose keys that a closing edge
// offers, from a node that has them from before n, it puts that node first. A
// doubly linked list would otherwise lose its tail, to find it again at once.
// The queue must be empty.
func (ix *Index) reopen(n *node) {
	if n.obj == ix.root {
		return
	}
	early := func(in *edge) bool { return ix.order.rank(in.from) < ix.order.rank(n) }
	for _, e := range n.in {
		if !e.closing || e.from == n {
			continue
		}
		supplies := func(in *edge) bool { return !in.closing && in.flow.Covers(e.flow) }
		suppliesEarly := func(in *edge) bool { return supplies(in) && early(in) }
		if slices.ContainsFunc(n.in, supplies) || !slices.ContainsFunc(e.from.in, suppliesEarly) {
			continue
		}
		if !early(e) {
			for _, in := range e.from.in {
				in.closing = in.closing || !early(in)
			}
			ix.order.move([]*node{e.from}, n.prev)
			ix.scheduleLoss(e.from)
		}
		e.closing = false
	}
}
