package flow

import (
	"iter"

	"github.com/forepass/forepass/internal/engine/heap"
	"github.com/forepass/forepass/internal/engine/keys"
)

// A snapshot is a node as it was before the step.
type snapshot struct {
	node   *node
	keys   []keys.Set
	toNull keys.Set
}

// snapshot saves n's keys, unless that has been done in this step.
func (ix *Index) snapshot(n *node) {
	if n.touched {
		return
	}
	n.touched = true
	start := len(ix.saved)
	ix.saved = append(ix.saved, n.keys...)
	ix.touched = append(ix.touched, snapshot{n, ix.saved[start:], n.toNull})
}

// commit returns how the touched nodes differ from their snapshots, and drops
// those that have become unreachable. The changes have no time or cause yet.
func (ix *Index) commit() []Change {
	changes := ix.changes[:0]
	if len(ix.touched) == 0 {
		return changes
	}
	add := func(l heap.Loc, gained, lost keys.Set) {
		if !gained.Empty() || !lost.Empty() {
			changes = append(changes, Change{Loc: l, Gained: gained, Lost: lost})
		}
	}
	// Bags gain before they lose, so that a key which only moves from one null
	// pointer to another is never lost.
	for i := range ix.touched {
		for d := range ix.bagged(&ix.touched[i]) {
			add(d.loc, ix.bag(d.loc).Add(d.now.Minus(d.was)), nil)
		}
	}
	for i := range ix.touched {
		s := &ix.touched[i]
		n := s.node
		for d := range ix.bagged(s) {
			add(d.loc, nil, ix.bag(d.loc).Remove(d.was.Minus(d.now)))
		}
		isHub := ix.hub(n.obj) != nil
		for slot, now := range n.keys {
			if was := s.keys[slot]; !isHub && !was.Equal(now) {
				add(heap.Loc{Obj: n.obj, Slot: slot}, now.Minus(was), was.Minus(now))
			}
		}
		n.touched = false
		if len(n.in) == 0 && n.obj != ix.root {
			ix.drop(n)
		}
	}
	ix.touched = ix.touched[:0]
	ix.saved = ix.saved[:0]
	return changes
}

// A share is what one node supplies to the bag of a location.
type share struct {
	loc      heap.Loc
	was, now keys.Set
}

// bagged yields the shares of a touched node that may have changed.
func (ix *Index) bagged(s *snapshot) iter.Seq[share] {
	return func(yield func(share) bool) {
		n := s.node
		if !s.toNull.Equal(n.toNull) && !yield(share{heap.Loc{}, s.toNull, n.toNull}) {
			return
		}
		if ix.hub(n.obj) == nil {
			return
		}
		for slot, now := range n.keys {
			if !yield(share{heap.Loc{Obj: n.obj, Slot: slot}, s.keys[slot], now}) {
				return
			}
		}
	}
}
