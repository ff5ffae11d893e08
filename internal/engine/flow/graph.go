package flow

import (
	"slices"

	"github.com/forepass/forepass/extend"
	"github.com/forepass/forepass/internal/engine/heap"
	"github.com/forepass/forepass/internal/engine/keys"
)

// A node is an object with a reachable location.
type node struct {
	obj    *heap.Object
	plan   *extend.Plan
	keys   []keys.Set // by slot
	toNull keys.Set   // the keys that flow from it to null
	// out has a place for each step of the plan that follows a pointer. It is nil
	// where nothing flows.
	out []*edge
	in  []*edge

	// These place it in the order.
	label      uint64
	prev, next *node

	stale   bool // what its keys derive from has changed
	queued  bool
	touched bool // it has been recomputed in this step, and so has a snapshot
	visited bool // by the current search of the order
}

// An edge is a pointer along which keys flow.
type edge struct {
	from, to *node
	slot     int // the location of to that it leads to
	index    int // its place in to.in
	flow     keys.Set
	// A closing edge goes against the order. Of its flow, it supplies only the
	// keys that have been accepted in the current state; see cycle.go.
	closing  bool
	accepted keys.Set
}

func (e *edge) supply() keys.Set {
	if e.closing {
		return e.accepted
	}
	return e.flow
}

// newNode adds a node with no keys to the order, directly behind another.
func (ix *Index) newNode(o *heap.Object, after *node) *node {
	n := ix.spareNodes.Get() // a node is dropped with no keys, so its slices are clear
	slots := len(o.Shape.Fields)
	*n = node{
		obj:  o,
		plan: o.Shape.Plan(ix.pred.Along),
		keys: slices.Grow(n.keys[:0], slots)[:slots],
		out:  slices.Grow(n.out[:0], slots),
		in:   n.in,
	}
	ix.order.insert(n, after)
	return n
}

// drop removes a node that nothing leads to.
func (ix *Index) drop(n *node) {
	if h := ix.hub(n.obj); h != nil && h.copies[n] {
		delete(h.copies, n)
	} else {
		ix.entry(n.obj).node = nil
	}
	ix.order.remove(n)
	ix.spareNodes.Put(n)
}

// connect returns a new edge with no flow.
func (ix *Index) connect(from *node, to heap.Loc) *edge {
	target, isNew := ix.nodeFor(to.Obj, from)
	e := ix.spareEdges.Get()
	*e = edge{from: from, to: target, slot: to.Slot, index: len(target.in)}
	e.closing = !isNew && !ix.putBefore(from, target)
	target.in = append(target.in, e)
	return e
}

func (ix *Index) disconnect(e *edge) {
	in := e.to.in
	last := in[len(in)-1]
	in[e.index] = last
	last.index = e.index
	e.to.in = slices.Delete(in, len(in)-1, len(in))
	e.flow = nil
	ix.scheduleLoss(e.to)
	if !e.closing { // a closing edge may still be in a list
		ix.spareEdges.Put(e)
	}
}
