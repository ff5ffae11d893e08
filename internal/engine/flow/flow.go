package flow

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/forepass/forepass/internal/engine/extend"
	"github.com/forepass/forepass/internal/engine/heap"
	"github.com/forepass/forepass/internal/engine/keys"
	"github.com/forepass/forepass/internal/engine/spec"
)

// A node is an object with a reachable location.
type node struct {
	obj    *heap.Object
	plan   *extend.Plan
	keys   []keys.Set // by slot
	toNull keys.Set   // the keys that flow from it to null
	out    []*edge    // by link of the plan; nil where nothing flows
	in     []*edge

	label      uint64
	prev, next *node

	queued, touched, visited bool
	stale                    bool        // what its keys derive from has changed
	blame                    *heap.Write // for what it loses in this step
}

// An edge is a pointer along which keys flow.
type edge struct {
	from, to *node
	slot     int // the location of to that it leads to
	index    int // its place in to.in
	flow     keys.Set
	// A closing edge goes against the order. It supplies only the keys in lent.
	closing bool
	lent    keys.Set
}

// graph is the part of an Index that works out the effect of a step.
type graph struct {
	order      order
	queue      queue
	lenders    []*edge // closing edges with keys lent
	spareNodes []*node
	spareEdges []*edge

	step      *heap.Step
	growing   bool // gains are being pushed on, and losses postponed
	postponed []*node
	suspects  []*edge // closing edges that may have keys their target lacks
	touched   []snapshot
	saved     []keys.Set // backs the snapshots
	err       error
}

func (ix *Index) setRoot(o *heap.Object) {
	if ix.root != nil {
		ix.schedule(ix.node(ix.root), nil)
	}
	ix.root = o
	ix.schedule(ix.newNode(o, &ix.order.base), nil)
}

func (ix *Index) newNode(o *heap.Object, after *node) *node {
	plan := o.Shape.Plan(ix.pred.Along)
	n := reuse(&ix.spareNodes) // whose slices are cleared, having no keys
	*n = node{obj: o, plan: plan, keys: resized(n.keys, len(plan.Slots)), out: resized(n.out, len(plan.Links)), in: n.in}
	ix.order.insert(n, after)
	ix.entry(o).node = n
	return n
}

func reuse[T any](spare *[]*T) *T {
	last := len(*spare) - 1
	if last < 0 {
		return new(T)
	}
	x := (*spare)[last]
	*spare = (*spare)[:last]
	return x
}

func resized[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }

// written schedules the object that w wrote, if a step depends on the field.
func (ix *Index) written(w *heap.Write) {
	ix.rewrite(ix.node(w.Loc.Obj), w)
	if h := ix.hub(w.Loc.Obj); h != nil {
		for n := range h.clones {
			ix.rewrite(n, w)
		}
	}
}

func (ix *Index) rewrite(n *node, w *heap.Write) {
	if n == nil || !n.plan.Slots[w.Loc.Slot].Decides {
		return
	}
	// A link cannot take keys from its own object, so a key's write comes first.
	if n.obj.Shape.Roles[w.Loc.Slot] == spec.Link {
		n.blame = cmp.Or(n.blame, w)
		ix.enqueue(n)
	} else {
		ix.schedule(n, w)
	}
}

// schedule queues n to be recomputed. A non-nil blame takes keys away from it.
func (ix *Index) schedule(n *node, blame *heap.Write) {
	n.blame, n.stale = cmp.Or(blame, n.blame), true
	if ix.growing && n.touched {
		ix.postponed = append(ix.postponed, n)
	} else {
		ix.enqueue(n)
	}
}

func (ix *Index) enqueue(n *node) {
	if !n.queued {
		n.queued = true
		ix.queue.push(n)
	}
}

// starve schedules a node that has only lost some of its supply.
func (ix *Index) starve(n *node, blame *heap.Write) {
	if ix.growing {
		n.blame, n.stale = cmp.Or(blame, n.blame), true
		ix.postponed = append(ix.postponed, n)
	} else {
		ix.schedule(n, blame)
	}
}

// settle computes the least fixed point from the scheduled nodes on.
//
// Gains go first, once over each node. That is only to save work: a subtree
// that changes parents must hear of the new one before it acts on the loss of
// the old. Then nodes are taken in order, so that when one is recomputed all
// that feeds it is true of the new state. From then on its keys can only grow,
// which is why this ends.
func (ix *Index) settle() {
	if ix.queue.Len() == 0 {
		return
	}
	ix.growing = true
	for ix.queue.Len() > 0 {
		ix.recompute(ix.queue.pop())
	}
	for _, n := range ix.postponed {
		if n.stale {
			ix.reopen(n)
		}
	}
	ix.growing = false
	for _, n := range ix.postponed {
		if n.stale {
			ix.enqueue(n)
		}
	}
	// What went round a cycle in the last state has to be shown again.
	for _, e := range ix.lenders {
		e.lent = nil
		ix.schedule(e.to, nil)
	}
	ix.postponed, ix.lenders = ix.postponed[:0], ix.lenders[:0]
	for {
		for ix.queue.Len() > 0 {
			ix.recompute(ix.queue.pop())
		}
		last := len(ix.suspects) - 1
		if last < 0 {
			return
		}
		e := ix.suspects[last]
		ix.suspects = ix.suspects[:last]
		ix.offer(e)
	}
}

// recompute derives n's keys from its edges in, and updates its edges out.
func (ix *Index) recompute(n *node) {
	n.queued = false
	if !n.touched {
		n.touched = true
		ix.saved = append(ix.saved, n.keys...)
		ix.touched = append(ix.touched, snapshot{n, ix.saved[len(ix.saved)-len(n.keys):], n.toNull})
	}
	if n.stale {
		ix.derive(n)
	}
	n.toNull = nil
	for i := range n.plan.Links {
		ix.route(n, i)
	}
}

func (ix *Index) derive(n *node) {
	n.stale = false
	clear(n.keys)
	if n.obj == ix.root {
		n.keys[n.obj.Shape.Slot(ix.pred.KeyField)] = ix.universe
	}
	for _, e := range n.in {
		supply := e.flow
		if e.closing {
			supply = e.lent
			ix.suspects = append(ix.suspects, e)
		}
		n.keys[e.slot] = n.keys[e.slot].Union(supply)
	}
	for again := true; again; {
		again = ix.turn(n)
	}
}

// turn takes each step within n once, and reports whether to go round again.
func (ix *Index) turn(n *node) (again bool) {
	for i := range n.plan.Turns {
		t := &n.plan.Turns[i]
		flow := n.keys[t.From]
		if t.If.Op != 0 && !flow.Empty() {
			flow = ix.filter(n.obj, t, flow)
		}
		for _, to := range t.To {
			grown := n.keys[to].Union(flow)
			again = again || len(n.plan.Slots[to].Turns) > 0 && !grown.Equal(n.keys[to])
			n.keys[to] = grown
		}
	}
	return again
}

func (ix *Index) filter(o *heap.Object, t *extend.Turn, flow keys.Set) keys.Set {
	if t.IfSlot < 0 {
		ix.err = cmp.Or(ix.err, fmt.Errorf("a search has to compare %s.%s with its key, but there is no such field", o.ID, t.If.Field))
		return nil
	}
	l := heap.Loc{Obj: o, Slot: ix.resolve(o, t.IfSlot)}
	if !l.Value().IsKey() {
		ix.err = cmp.Or(ix.err, l.NotAKey())
		return nil
	}
	return t.If.Op.Filter(flow, l.Value())
}

// route updates the edge for one of n's links.
func (ix *Index) route(n *node, i int) {
	link := n.plan.Links[i]
	flow, from := n.keys[link.From], ix.resolve(n.obj, link.From)
	var to heap.Loc
	if target := n.obj.Target(from); target == nil {
		if !ix.forgetful {
			n.toNull = n.toNull.Union(flow)
		}
	} else if l, ok := target.Loc(link.Follow); ok && !flow.Empty() {
		to = l
	}
	e := n.out[i]
	if e != nil && e.to.obj != to.Obj {
		ix.disconnect(e, cmp.Or(ix.step.Write(heap.Loc{Obj: n.obj, Slot: from}), n.blame))
		e = nil
	}
	if e == nil && to.Obj != nil {
		e = ix.connect(n, to)
	}
	if n.out[i] = e; e == nil || e.flow.Equal(flow) {
		return
	}
	old := e.flow
	switch e.flow = flow; {
	case e.closing:
		ix.suspects = append(ix.suspects, e)
	case flow.Covers(old):
		ix.schedule(e.to, nil)
	case old.Covers(flow):
		ix.starve(e.to, n.blame)
	default:
		ix.schedule(e.to, n.blame)
	}
}

func (ix *Index) connect(from *node, to heap.Loc) *edge {
	e := reuse(&ix.spareEdges)
	target, fresh := ix.nodeFor(to.Obj, from)
	*e = edge{from: from, to: target, slot: to.Slot, closing: !fresh && !ix.putBefore(from, target)}
	e.index = len(e.to.in)
	e.to.in = append(e.to.in, e)
	return e
}

func (ix *Index) disconnect(e *edge, blame *heap.Write) {
	in := e.to.in
	last := in[len(in)-1]
	in[e.index], last.index = last, e.index
	e.to.in = slices.Delete(in, len(in)-1, len(in))
	e.flow = nil
	ix.starve(e.to, blame)
	if !e.closing { // a closing edge may still be in a list
		ix.spareEdges = append(ix.spareEdges, e)
	}
}
