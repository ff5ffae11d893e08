package heap

import (
	"fmt"
	"iter"

	"github.com/forepass/forepass/extend"
	"github.com/forepass/forepass/internal/engine/spec"
	"github.com/forepass/forepass/trace"
)

// A State gives locations their values: as they are, as they were, or as a
// traversal sees them through ghosts.
type State interface {
	Value(Loc) trace.Value
	// Target returns the object that a location points at, or nil.
	Target(Loc) *Object
}

// Now is the current state.
type Now struct{}

// Value implements [State].
func (Now) Value(l Loc) trace.Value { return l.Value() }

// Target implements [State].
func (Now) Target(l Loc) *Object { return l.Obj.Target(l.Slot) }

// Successors yields each location to which a relation leads from l in a state,
// with the guard that says for which keys it does. The location l must not be
// null.
func Successors(s State, r *spec.Relation, l Loc) iter.Seq2[Loc, extend.Guard] {
	return func(yield func(Loc, extend.Guard) bool) {
		value := func(slot int) trace.Value { return s.Value(Loc{l.Obj, slot}) }
		for step := range l.Obj.Shape.Plan(r).Steps(l.Slot, value) {
			for _, slot := range step.To {
				if !yield(Loc{l.Obj, slot}, step.Guard) {
					return
				}
			}
			if step.Follow == "" {
				continue
			}
			if to, ok := s.Target(l).Loc(step.Follow); ok && !yield(to, step.Guard) {
				return
			}
		}
	}
}

// CheckGuard returns an error if a search that comes to a guard in o cannot
// make its comparison.
func CheckGuard(o *Object, g extend.Guard) error {
	if g.Op == 0 || g.Value.IsKey() {
		return nil
	}
	return notComparable(o, g)
}

func notComparable(o *Object, g extend.Guard) error {
	if o.Shape.Slot(g.Field) < 0 {
		return fmt.Errorf("a search has to compare %s.%s with its key, but there is no such field", o.ID, g.Field)
	}
	return fmt.Errorf("a search has to compare %s.%s with its key, but it holds %v", o.ID, g.Field, g.Value)
}
