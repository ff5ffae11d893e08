package flow

// This file works out the effect of a step.
//
// Between steps, each node's keys are what its edges in supply, carried through
// the steps within its object, and each edge's flow is the keys of the pointer
// that it stands for. A write breaks that at one node, and recomputing a node
// mends it there and may break it at the targets of its edges.
//
// Take the sorted list head → a(10) → b(20), and unlink a:
//
//	head  its edge to a gives way to one to b, with every key
//	b     now has every key, where it had k > 10; b.next still has k > 20
//	a     has no edge in, so it loses every key, and its edge to b goes
//	b     is supplied as before
//
// Nothing changes in b.next, so the rest of the list is never looked at.

import (
	"slices"

	"github.com/forepass/forepass/extend"
	"github.com/forepass/forepass/internal/engine/heap"
	"github.com/forepass/forepass/internal/engine/keys"
	"github.com/forepass/forepass/internal/engine/spec"
	"github.com/forepass/forepass/trace"
)

// work is what an Index needs while it settles a step.
type work struct {
	deciding  []*heap.Write // the writes that a step from a reachable object depends on
	queue     queue
	gaining   bool // gains are being pushed on, and losses postponed
	postponed []*node
	offers    []*edge // closing edges that may have keys their target lacks
	accepting []*edge // closing edges with keys accepted
	touched   []snapshot
	saved     []keys.Set // backs the snapshots
	slots     []int      // for derive
	err       error
}

func (ix *Index) setRoot(o *heap.Object) {
	if ix.root != nil {
		ix.schedule(ix.node(ix.root))
	}
	ix.root = o
	n := ix.newNode(o, &ix.order.base)
	ix.entry(o).node = n
	ix.schedule(n)
}

// written schedules the nodes of the object that w wrote, if a step depends on
// the field.
func (ix *Index) written(w *heap.Write) {
	o := w.Loc.Obj
	unseen := ix.resolve(w.Loc, w.T) != w.Loc
	if unseen || !o.Shape.Decides(ix.pred.Along, w.Loc.Slot) || ix.node(o) == nil && ix.hub(o) == nil {
		return
	}
	ix.deciding = append(ix.deciding, w)
	// A pointer has no part in its own object's keys.
	onlyLink := o.Shape.Roles[w.Loc.Slot] == spec.Link
	for n := range ix.nodes(o) {
		if onlyLink {
			ix.enqueue(n)
		} else {
			ix.schedule(n)
		}
	}
}

// schedule has n's keys derived again.
func (ix *Index) schedule(n *node) {
	n.stale = true
	if ix.gaining && n.touched {
		ix.postponed = append(ix.postponed, n)
	} else {
		ix.enqueue(n)
	}
}

// scheduleLoss is schedule for a node that has only lost some of its supply.
func (ix *Index) scheduleLoss(n *node) {
	n.stale = true
	if ix.gaining {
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
	ix.gaining = true
	ix.drain()
	for _, n := range ix.postponed {
		if n.stale {
			ix.reopen(n)
		}
	}
	ix.gaining = false

	for _, n := range ix.postponed {
		if n.stale {
			ix.enqueue(n)
		}
	}
	ix.postponed = ix.postponed[:0]
	ix.withdrawAccepted()
	ix.drain()
	for len(ix.offers) > 0 {
		last := len(ix.offers) - 1
		e := ix.offers[last]
		ix.offers = ix.offers[:last]
		ix.accept(e)
		ix.drain()
	}
}

func (ix *Index) drain() {
	for ix.queue.Len() > 0 {
		n := ix.queue.pop()
		n.queued = false
		ix.snapshot(n)
		if n.stale {
			ix.derive(n)
		}
		ix.route(n)
	}
}

// derive gives n the keys that its edges in supply, and takes the steps within
// its object until they add nothing.
func (ix *Index) derive(n *node) {
	n.stale = false
	clear(n.keys)
	todo := ix.slots[:0]
	give := func(slot int, s keys.Set) {
		if n.keys[slot].Covers(s) {
			return
		}
		n.keys[slot] = n.keys[slot].Union(s)
		if n.plan.Leaves(slot) && !slices.Contains(todo, slot) {
			todo = append(todo, slot)
		}
	}
	if n.obj == ix.root {
		give(n.obj.Shape.Slot(ix.pred.KeyField), ix.universe)
	}
	for _, e := range n.in {
		give(e.slot, e.supply())
		if e.closing {
			ix.offers = append(ix.offers, e)
		}
	}
	for len(todo) > 0 {
		from := todo[len(todo)-1]
		todo = todo[:len(todo)-1]
		steps := n.plan.Steps(from)
		for i := range steps {
			passing := ix.passing(n.obj, &steps[i], n.keys[from])
			for _, to := range steps[i].To {
				give(to, passing)
			}
		}
	}
	ix.slots = todo
}

// passing returns the keys of s for which a search can take a step in o.
func (ix *Index) passing(o *heap.Object, step *extend.Step, s keys.Set) keys.Set {
	if step.If.Op == 0 {
		return s
	}
	v := step.Operand(func(slot int) trace.Value { return ix.Value(heap.Loc{Obj: o, Slot: slot}) })
	if !v.IsKey() && ix.err == nil {
		ix.err = heap.NotComparable(o, step, v)
	}
	return s.Where(step.If.Op, v)
}

// route brings n's edges out into line with its keys and its pointers.
func (ix *Index) route(n *node) {
	n.toNull = nil
	link := 0
	for from, reachable := range n.keys {
		steps := n.plan.Steps(from)
		for i := range steps {
			if steps[i].Follow == "" {
				continue
			}
			if link == len(n.out) {
				n.out = append(n.out, nil)
			}
			ix.routeLink(n, link, from, steps[i].Follow, reachable)
			link++
		}
	}
}

// routeLink makes n.out[link] carry the flow through the pointer in a slot, to a
// field of its target.
func (ix *Index) routeLink(n *node, link, slot int, field string, flow keys.Set) {
	var target *heap.Object
	if !flow.Empty() {
		target = ix.Target(heap.Loc{Obj: n.obj, Slot: slot})
	}
	if target == nil && !ix.forgetful {
		n.toNull = n.toNull.Union(flow)
	}
	e := n.out[link]
	if e != nil && e.to.obj != target {
		ix.disconnect(e)
		e, n.out[link] = nil, nil
	}
	if e == nil {
		to, ok := target.Loc(field)
		if !ok || target == nil {
			return
		}
		e = ix.connect(n, to)
		n.out[link] = e
	}
	old := e.flow
	e.flow = flow
	switch {
	case old.Equal(flow):
	case e.closing:
		ix.offers = append(ix.offers, e)
	case old.Covers(flow):
		ix.scheduleLoss(e.to)
	default:
		ix.schedule(e.to)
	}
}
