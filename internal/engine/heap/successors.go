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
		steps := l.Obj.Shape.Plan(r).Steps(l.Slot)
		for i := range steps {
			guard := steps[i].Guard(value)
			for to := range Destinations(s, l, &steps[i]) {
				if !yield(to, guard) {
					return
				}
			}
		}
	}
}

// Destinations yields the locations to which one of the steps from l leads in a
// state, whatever its condition.
func Destinations(s State, l Loc, step *extend.Step) iter.Seq[Loc] {
	return func(yield func(Loc) bool) {
		for _, slot := range step.To {
			if !yield(Loc{l.Obj, slot}) {
				return
			}
		}
		if step.Follow == "" {
			return
		}
		if to, ok := s.Target(l).Loc(step.Follow); ok {
			yield(to)
		}
	}
}

// NotComparable returns the error for a search that comes to a step in o whose
// condition has the operand v, which is no key.
func NotComparable(o *Object, step *extend.Step, v trace.Value) error {
	if step.Tested < 0 {
		return fmt.Errorf("a search has to compare %s.%s with its key, but there is no such field", o.ID, step.If.Field)
	}
	return fmt.Errorf("a search has to compare %s.%s with its key, but it holds %v", o.ID, step.If.Field, v)
}
