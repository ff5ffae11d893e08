package flow

// To a traversal, a ghost has the value of the field that it shadows, unless it
// has been written since the traversal began. A shared index takes every ghost
// as unwritten, which is right for most traversals. One for which it stops being
// right gets a fork.

import (
	"math"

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
	fork.universe = universe
	fork.began = began
	fork.sparse = map[*heap.Object]*entry{}
	if ix.root != nil {
		fork.setRoot(ix.root)
		fork.settle()
		fork.commit()
	}
	for _, c := range ix.since(since) {
		c.Gained, c.Lost = c.Gained.Intersect(universe), c.Lost.Intersect(universe)
		if !c.Gained.Empty() || !c.Lost.Empty() {
			fork.remember(&c)
		}
	}
	return fork
}

func (ix *Index) isFork() bool { return ix.sparse != nil }

// Diverges reports whether writing v to l may make a search see something other
// than a shared index does. It errs towards yes.
func Diverges(l heap.Loc, v trace.Value, search keys.Search) bool {
	for ghost, source := range l.Obj.Shape.Shadows {
		if source < 0 || l.Slot != ghost && l.Slot != source {
			continue
		}
		if seen := l.Obj.Value(source); v != seen && !search.ComparesAlike(v, seen) {
			return true
		}
	}
	return false
}

// resolve returns the location whose value the index sees at l, at a time no
// earlier than just before the last step.
func (ix *Index) resolve(l heap.Loc, t int64) heap.Loc {
	source := l.Obj.Shape.Shadows[l.Slot]
	if source < 0 || ix.isFork() && ix.heap.GhostWritten(l, ix.began, t) {
		return l
	}
	return heap.Loc{Obj: l.Obj, Slot: source}
}

// Value makes an Index the [heap.State] that it is the index of.
func (ix *Index) Value(l heap.Loc) trace.Value { return ix.resolve(l, math.MaxInt64).Value() }

// Target is the other half of that.
func (ix *Index) Target(l heap.Loc) *heap.Object {
	return heap.Now{}.Target(ix.resolve(l, math.MaxInt64))
}

// stateBefore is the [heap.State] that an index saw before the last step.
type stateBefore struct {
	ix   *Index
	step *heap.Step
}

func (s stateBefore) Value(l heap.Loc) trace.Value {
	l = s.ix.resolve(l, s.step.T-1)
	if w := s.step.Write(l); w != nil {
		return w.Old()
	}
	return l.Value()
}

func (s stateBefore) Target(l heap.Loc) *heap.Object {
	l = s.ix.resolve(l, s.step.T-1)
	if w := s.step.Write(l); w != nil {
		return w.OldTarget()
	}
	return heap.Now{}.Target(l)
}
