package flow

// This file keeps writes cheap near an object that many pointers lead to.
//
// Say that all leaves of a tree point at one sentinel. Its key is reachable for
// each gap between the tree's keys, and deriving that from all its edges would
// cost the size of the tree for every insert. So once an object is a hub, each
// further edge to it gets a copy of its node, with that edge's keys alone. The
// invariant is that the hub's bags are the sum of the keys of all its nodes.
// Null is kept in a bag for the same reason.

import (
	"iter"
	"slices"

	"github.com/forepass/forepass/internal/engine/heap"
	"github.com/forepass/forepass/internal/engine/keys"
)

// hubDegree is the number of edges into an object at which it becomes a hub.
// Tests lower it.
var hubDegree = 16

type hub struct {
	copies map[*node]bool
	keys   []keys.Bag // by slot
}

// nodeFor returns the node that a new edge from a node to o should lead to, and
// whether it is new.
func (ix *Index) nodeFor(o *heap.Object, from *node) (n *node, isNew bool) {
	first := ix.node(o)
	if first == nil {
		n = ix.newNode(o, from)
		ix.entry(o).node = n
		return n, true
	}
	// With a pointer out of it, a cycle could make copies without end.
	if len(first.in) < hubDegree || o == ix.root || ix.leadsOn(o) {
		return first, false
	}
	if ix.hubs[o] == nil {
		ix.makeHub(first)
	}
	n = ix.newNode(o, from)
	ix.hubs[o].copies[n] = true
	return n, true
}

// nodes yields all nodes of o.
func (ix *Index) nodes(o *heap.Object) iter.Seq[*node] {
	return func(yield func(*node) bool) {
		if n := ix.node(o); n != nil && !yield(n) {
			return
		}
		if h := ix.hub(o); h != nil {
			for n := range h.copies {
				if !yield(n) {
					return
				}
			}
		}
	}
}

// leadsOn reports whether the predicate can follow a pointer out of o, or round
// to o itself.
func (ix *Index) leadsOn(o *heap.Object) bool {
	for slot := range o.Shape.Fields {
		l := heap.Loc{Obj: o, Slot: slot}
		if o.Shape.Plan(ix.pred.Along).Reads(slot) && ix.Target(l) != nil {
			return true
		}
	}
	return false
}

func (ix *Index) makeHub(first *node) {
	before := first.keys
	if first.touched {
		before = ix.touched[slices.IndexFunc(ix.touched, func(s snapshot) bool { return s.node == first })].keys
	}
	h := &hub{copies: map[*node]bool{}, keys: make([]keys.Bag, len(before))}
	for slot, set := range before {
		h.keys[slot].Add(set)
	}
	if ix.hubs == nil {
		ix.hubs = map[*heap.Object]*hub{}
	}
	ix.hubs[first.obj] = h
}

// hub returns o as a hub, or nil.
func (ix *Index) hub(o *heap.Object) *hub {
	if len(ix.hubs) == 0 {
		return nil
	}
	return ix.hubs[o]
}

// bag returns the keys of l if they are kept in a bag, and otherwise nil.
func (ix *Index) bag(l heap.Loc) *keys.Bag {
	if l.Obj == nil {
		return &ix.null
	}
	if h := ix.hub(l.Obj); h != nil {
		return &h.keys[l.Slot]
	}
	return nil
}
