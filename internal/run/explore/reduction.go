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

// A reduction is a [sched.Reduced] that is shown only the events whose order counts, and
// that watches the premises on which that rests.
type reduction struct {
	sched.Reduced
	spec *spec.Definition
	// scoped is set if what is reachable for a traversal depends on when that began.
	scoped bool
	// exact has all events of traversals count. Without it, relies is set if some check looks
	// at them all the same, and refuted once a premise has failed.
	exact, relies, refuted bool
}

// premises are the checks from which it follows that traversals are correct.
var premises = []check.Name{check.SingleStep, check.Forepassed, check.FieldForepassed}

// newReduction returns one that relies on the theorem if it can, unless exact is set.
func (p *player) newReduction(exact bool) *reduction {
	r := &reduction{spec: spec.DefinitionOf(p.Spec)}
	some := func(f func(*spec.Traversal) bool) bool { return slices.ContainsFunc(r.spec.Traversals, f) }
	r.scoped = len(r.spec.Ghosts) > 0 || some(func(t *spec.Traversal) bool { return t.PerTraversal })
	applies := !slices.ContainsFunc(premises, func(name check.Name) bool { return !p.makes(name) }) &&
		!some(func(t *spec.Traversal) bool { return t.PerTraversal && t.FromOperation })
	r.exact = p.checksReads() && (exact || !applies)
	r.relies = p.checksReads() && !r.exact
	r.Order = sched.Order{
		Writes: p.readers.on || len(r.spec.Predicates()) > 0,
		Calls:  p.readers.on || p.checksReads() && some(func(t *spec.Traversal) bool { return t.FromOperation }),
		Reads:  true,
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

// Watch must be shown each event. The theorem says nothing of a key that changes, or of
// memory that is freed. And whether a traversal has a base time depends on when it begins,
// unless that is at a root.
func (r *reduction) Watch(e *trace.Event) {
	counts := true
	switch e.Kind {
	case trace.Read:
		counts = r.exact
	case trace.Begin:
		counts = r.exact || r.scoped || r.relies && r.somePredicate(func(p *spec.Predicate) bool { return p.Root != e.Obj })
	case trace.End:
		counts = r.exact || r.scoped
	case trace.Write:
		r.refuted = r.refuted || r.somePredicate(func(p *spec.Predicate) bool { return p.KeyField == e.Field })
	case trace.Free:
		r.refuted = true
	default:
	}
	if counts {
		r.Reduced.Watch(e)
	}
}

func (r *reduction) somePredicate(f func(*spec.Predicate) bool) bool {
	return slices.ContainsFunc(r.spec.Traversals, func(t *spec.Traversal) bool { return f(t.Reach) })
}

// isSoundAfter reports whether the reduction can still be trusted.
func (r *reduction) isSoundAfter(run *Run) bool {
	broken := func(name check.Name) bool { return run.Result.Checks[name].Status == check.Fail }
	holds := !r.refuted && run.Result != nil && !slices.ContainsFunc(premises, broken)
	return !r.Unfit && (!r.relies || holds)
}
