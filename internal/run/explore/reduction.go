package explore

// This file works out which orders of steps the checks can tell apart.
//
// Whether a traversal is correct depends on the order of its reads and all writes, which
// leaves little to reduce. But where the conditions on writes hold in every order of the
// writes, every traversal is correct: that is the theorem that forepass rests on. So a
// scenario is first covered with reads left in any order. If a premise of the theorem turns
// out not to hold, it is covered again exactly.

import (
	"slices"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/internal/engine/spec"
	"github.com/forepass/forepass/internal/run/sched"
	"github.com/forepass/forepass/trace"
)

// A reduction is a [sched.Reduced] that watches the premises on which its order rests.
type reduction struct {
	sched.Reduced
	// predicates is nil unless it relies on the theorem.
	predicates []*spec.Predicate
	refuted    bool
}

// newReduction returns one that relies on the theorem if it can, unless exact is set.
func (p *player) newReduction(exact bool) *reduction {
	def := spec.DefinitionOf(p.Spec)
	r := new(reduction)
	r.Order = sched.Order{Writes: p.readers.on || len(def.Predicates()) > 0, Calls: p.readers.on}
	switch {
	case !p.checksReads():
	case !exact && p.hasPremises():
		r.predicates = def.Predicates()
	default:
		r.Order = sched.Order{Writes: true, Calls: true, Reads: true}
	}
	return r
}

// makes reports whether a check is made on each run.
func (s *Subject) makes(name check.Name) bool {
	if len(s.Checks) == 0 {
		return !s.skips(name)
	}
	return slices.Contains(s.Checks, name)
}

// checksReads reports whether runs have traversals, and some check looks at them.
func (s *Subject) checksReads() bool {
	onReads := []check.Name{check.Extend, check.Traversal, check.TraversalField, check.UseAfterFree}
	return s.Code == nil && slices.ContainsFunc(onReads, s.makes)
}

// hasPremises reports whether the conditions on writes are all checked, and speak of one
// predicate for all traversals.
func (s *Subject) hasPremises() bool {
	def := spec.DefinitionOf(s.Spec)
	perTraversal := slices.ContainsFunc(def.Traversals, func(t *spec.Traversal) bool { return t.PerTraversal })
	return len(def.Traversals) > 0 && len(def.Ghosts) == 0 && !perTraversal &&
		s.makes(check.SingleStep) && s.makes(check.Forepassed) && s.makes(check.FieldForepassed)
}

// Watch must be shown each event. The theorem says nothing of a traversal that starts at a
// node which may be gone, of a key that changes, or of memory that is freed.
func (r *reduction) Watch(e *trace.Event) {
	r.Reduced.Watch(e)
	for _, p := range r.predicates {
		if e.Kind == trace.Begin && e.Obj != p.Root || e.Kind == trace.Write && e.Field == p.KeyField || e.Kind == trace.Free {
			r.refuted = true
		}
	}
}

// isSoundAfter reports whether the reduction can still be trusted.
func (r *reduction) isSoundAfter(run *Run) bool {
	return !r.Unfit && (r.predicates == nil || !r.refuted && run.Failure() == "")
}
