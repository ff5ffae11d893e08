package flow

import (
	"github.com/forepass/forepass/internal/engine/heap"
	"github.com/forepass/forepass/internal/engine/keys"
)

// A snapshot is a node as it was before the step.
type snapshot struct {
	node   *node
	keys   []keys.Set
	toNull keys.Set
}

// commit records how the touched nodes differ from their snapshots.
func (ix *Index) commit() {
	// Bags gain before they lose, so that a key which only moves from one null
	// pointer to another is never lost.
	for _, s := range ix.touched {
		s.shared(ix, func(l heap.Loc, was, now keys.Set) {
			ix.record(Change{Loc: l, Gained: ix.bag(l).Add(now.Minus(was))})
		})
	}
	for _, s := range ix.touched {
		n := s.node
		s.shared(ix, func(l heap.Loc, was, now keys.Set) {
			ix.record(Change{Loc: l, Lost: ix.bag(l).Remove(was.Minus(now)), Cause: n.blame})
		})
		h := ix.hub(n.obj)
		for slot, now := range n.keys {
			if was := s.keys[slot]; h == nil && !was.Equal(now) {
				ix.record(Change{Loc: heap.Loc{Obj: n.obj, Slot: slot}, Gained: now.Minus(was), Lost: was.Minus(now), Cause: n.blame})
			}
		}
		if n.touched, n.blame = false, nil; len(n.in) == 0 && n.obj != ix.root {
			ix.drop(n, h)
		}
	}
	ix.touched, ix.saved = ix.touched[:0], ix.saved[:0]
}

// shared calls f for each change in what the node supplies to a bag.
func (s snapshot) shared(ix *Index, f func(l heap.Loc, was, now keys.Set)) {
	n := s.node
	if !s.toNull.Equal(n.toNull) {
		f(heap.Loc{}, s.toNull, n.toNull)
	}
	if ix.hub(n.obj) != nil {
		for slot, now := range n.keys {
			f(heap.Loc{Obj: n.obj, Slot: slot}, s.keys[slot], now)
		}
	}
}

// drop removes a node that nothing leads to. Its object may be the hub h.
func (ix *Index) drop(n *node, h *hub) {
	if h != nil && h.clones[n] {
		delete(h.clones, n)
	} else {
		ix.entry(n.obj).node = nil
	}
	ix.order.remove(n)
	ix.spareNodes = append(ix.spareNodes, n)
}

func (ix *Index) record(c Change) {
	if c.Gained.Empty() && c.Lost.Empty() {
		return
	}
	c.T = ix.step.T
	if c.Cause == nil && !c.Lost.Empty() {
		c.Cause = ix.step.AnyWrite()
	}
	ix.remember(c)
}
