package flow

import (
	"github.com/forepass/forepass/internal/engine/heap"
	"github.com/forepass/forepass/internal/engine/keys"
	"github.com/forepass/forepass/internal/engine/spec"
	"github.com/forepass/forepass/trace"
)

// Fork returns the index of p as one traversal sees it: for the keys in
// universe, with the ghosts written after the time began. It inherits from ix
// the history after the time since, so the two must have agreed on those keys
// until now.
func (ix *Index) Fork(p *spec.Predicate, universe keys.Set, began, since int64) *Index {
	fork := New(p, ix.heap)
	fork.universe, fork.began, fork.sparse = universe, began, map[*heap.Object]*entry{}
	if ix.root != nil {
		fork.step = &heap.Step{}
		fork.setRoot(ix.root)
		fork.settle()
		fork.commit()
		fork.log = fork.log[:0]
	}
	for _, c := range ix.since(since) {
		if c.Gained, c.Lost = c.Gained.Intersect(universe), c.Lost.Intersect(universe); !c.Gained.Empty() || !c.Lost.Empty() {
			fork.remember(c)
		}
	}
	return fork
}

// Diverges reports whether writing v to l may make a traversal that searches
// for k see something other than a shared index does. It errs towards yes.
func Diverges(l heap.Loc, v trace.Value, k keys.Cut) bool {
	for ghost, source := range l.Obj.Shape.Shadows {
		if source < 0 || l.Slot != ghost && l.Slot != source {
			continue
		}
		seen := l.Obj.Value(source)
		if v != seen && (!v.IsKey() || !seen.IsKey() || k.Order(v) != k.Order(seen)) {
			return true
		}
	}
	return false
}
