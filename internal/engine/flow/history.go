package flow

import (
	"iter"
	"math"
	"slices"
	"sort"

	"github.com/forepass/forepass/internal/engine/heap"
	"github.com/forepass/forepass/internal/engine/keys"
)

// An index remembers the past in two ways. The last loss of each location is
// kept for good, since a write may come to a location at any later time. The
// log of changes is kept only while a traversal or operation can ask, and only
// of key locations unless there are ghosts, for which a fork may need it all.

// KeepNoHistory makes a new index know only the present, and nothing of null.
func (ix *Index) KeepNoHistory() { ix.forgetful = true }

// WasReduced reports whether any write has ever reduced l.
func (ix *Index) WasReduced(l heap.Loc) bool { return ix.losses(l) != nil }

// ReducedAfter reports whether a write after time t has reduced any location.
func (ix *Index) ReducedAfter(t int64) bool { return ix.reduced > t }

// losses returns the last reductions of l, or nil if it never had one. A key
// stays in it when l becomes reachable for that key again.
func (ix *Index) losses(l heap.Loc) *lossMap {
	if l.Obj == nil {
		return &ix.nullLost
	}
	if e := ix.find(l.Obj); e != nil {
		for i := range e.lost {
			if e.lost[i].slot == l.Slot {
				return &e.lost[i].losses
			}
		}
	}
	return nil
}

// LastLoss returns the last write that reduced l for the key k, or nil.
func (ix *Index) LastLoss(l heap.Loc, k keys.Cut) *heap.Write {
	if losses := ix.losses(l); losses != nil {
		return losses.At(k)
	}
	return nil
}

// A Loss is the keys for which one write was the last to reduce a location.
type Loss struct {
	Keys  keys.Set
	Cause *heap.Write
}

// LastLosses returns the last reductions of l for the keys in s, one for each
// cause, in the order of their least keys.
func (ix *Index) LastLosses(l heap.Loc, s keys.Set) []Loss {
	losses := ix.losses(l)
	if losses == nil {
		return nil
	}
	var last []Loss
	var places map[*heap.Write]int
	for part, w := range losses.Within(s) {
		if i, ok := places[w]; ok {
			last[i].Keys = last[i].Keys.Union(part)
			continue
		}
		if places == nil {
			places = map[*heap.Write]int{}
		}
		places[w] = len(last)
		last = append(last, Loss{part, w})
	}
	return last
}

// HadSince reports whether l was reachable for k in some state from time t on.
func (ix *Index) HadSince(l heap.Loc, k keys.Cut, t int64) bool {
	if ix.Has(l, k) {
		return true
	}
	w := ix.LastLoss(l, k)
	return w != nil && w.T > t
}

// MissingSince returns the keys of s for which l was reachable in no state
// from just before the step at time t on.
func (ix *Index) MissingSince(l heap.Loc, s keys.Set, t int64) keys.Set {
	missing := ix.Missing(l, s)
	if losses := ix.losses(l); losses != nil {
		for part, w := range losses.Within(missing) {
			if w.T >= t {
				missing = missing.Minus(part)
			}
		}
	}
	return missing
}

// Spans yields the first and last time of each period from time t on in which
// the key location l was reachable for k, the latest period first.
func (ix *Index) Spans(l heap.Loc, k keys.Cut, t int64) iter.Seq2[int64, int64] {
	return func(yield func(first, last int64) bool) {
		reachable := ix.Has(l, k)
		last := int64(math.MaxInt64)
		log := ix.since(t)
		for i := len(log) - 1; i >= 0; i-- {
			switch c := &log[i]; {
			case c.Loc != l:
			case c.Lost.Has(k):
				reachable = true
				last = c.T - 1
			case c.Gained.Has(k):
				reachable = false
				if !yield(c.T, last) {
					return
				}
			}
		}
		if reachable {
			yield(t, last)
		}
	}
}

// Forget drops the log of the changes up to time t.
func (ix *Index) Forget(t int64) {
	ix.log = slices.Delete(ix.log, 0, len(ix.log)-len(ix.since(t)))
}

// since returns the changes after time t.
func (ix *Index) since(t int64) []Change {
	return ix.log[sort.Search(len(ix.log), func(i int) bool { return ix.log[i].T > t }):]
}

func (ix *Index) remember(c *Change) {
	if ix.forgetful {
		return
	}
	if ix.heap.HasGhosts() || c.Loc.Field() == ix.pred.KeyField {
		ix.log = append(ix.log, *c)
	}
	if c.Lost.Empty() {
		return
	}
	ix.reduced = c.T
	losses := ix.losses(c.Loc)
	if losses == nil {
		losses = ix.entry(c.Loc.Obj).addLosses(c.Loc)
	}
	c.Cause.Retain()
	losses.Set(c.Lost, c.Cause)
}

// addLosses returns the losses of a location that has had none.
func (e *entry) addLosses(l heap.Loc) *lossMap {
	const usual = 6
	n := len(e.lost)
	if n == cap(e.lost) {
		e.lost = slices.Grow(e.lost, min(len(l.Obj.Shape.Fields)-n, usual))
	}
	e.lost = e.lost[:n+1]
	added := &e.lost[n]
	*added = slotLosses{l.Slot, added.losses.Emptied()}
	return &added.losses
}
