package flow

import (
	"slices"

	"github.com/forepass/forepass/internal/engine/heap"
	"github.com/forepass/forepass/internal/engine/keys"
)

// hubDegree is the number of edges into an object at which it becomes a hub.
// Tests lower it.
var hubDegree = 16

// A hub is an object that many pointers lead to, as the one sentinel at all the
// leaves of a tree. Its sets have an interval for each of them, and must not be
// rebuilt for each write. So every further edge gets a node of its own for the
// object, and the hub adds up their sets as the index does for null.
type hub struct {
	clones map[*node]bool
	keys   []keys.Bag // by slot
}

// nodeFor returns the node that a new edge from a node to o should lead to, and
// whether it is new.
func (ix *Index) nodeFor(o *heap.Object, from *node) (n *node, fresh bool) {
	main := ix.node(o)
	if main == nil {
		return ix.newNode(o, from), true
	}
	// With a pointer out of it, a cycle could make clones without end.
	if len(main.in) < hubDegree || ix.leadsOn(main) {
		return main, false
	}
	if ix.hubs[o] == nil {
		ix.makeHub(main)
	}
	n = ix.newNode(o, from)
	ix.entry(o).node, ix.hubs[o].clones[n] = main, true
	return n, true
}

func (ix *Index) leadsOn(n *node) bool {
	for _, link := range n.plan.Links {
		if n.obj.Target(ix.resolve(n.obj, link.From)) != nil {
			return true
		}
	}
	return n.obj == ix.root
}

func (ix *Index) makeHub(main *node) {
	before := main.keys
	if main.touched {
		before = ix.touched[slices.IndexFunc(ix.touched, func(s snapshot) bool { return s.node == main })].keys
	}
	h := &hub{clones: map[*node]bool{}, keys: make([]keys.Bag, len(before))}
	for slot, set := range before {
		h.keys[slot].Add(set)
	}
	if ix.hubs == nil {
		ix.hubs = map[*heap.Object]*hub{}
	}
	ix.hubs[main.obj] = h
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
