package flow

import (
	"iter"

	"github.com/forepass/forepass/internal/engine/heap"
	"github.com/forepass/forepass/internal/engine/keys"
	"github.com/forepass/forepass/internal/engine/spare"
	"github.com/forepass/forepass/internal/engine/spec"
)

// An Exit is a step from a location that is reachable for some keys to one that
// is not.
type Exit struct {
	From, To heap.Loc
	Keys     keys.Set
}

// Exits follows the exits that a relation has from what an index holds reachable.
//
// It keeps every step from a reachable location, and for each target the keys
// for which some step leads there and those among them for which it is not
// reachable. The latter can change only when a step or its target does, so
// nothing else is looked at.
type Exits struct {
	index    *Index
	relation *spec.Relation

	steps   map[*heap.Object][]keptStep // whether or not they are exits; no two are equal
	targets map[heap.Loc]*target
	any     keys.Bag // the sum of the targets' unreachable keys

	suspects []suspect
	opened   []Exit
	scratch  []keptStep
	spare    spare.List[target]
}

// A keptStep leads from a slot of an object to a location, for some keys.
type keptStep struct {
	slot   int
	to     heap.Loc
	keys   keys.Set
	target *target // at that location
}

// in returns the one of the steps that is equal to s, or nil.
func (s *keptStep) in(steps []keptStep) *keptStep {
	for i := range steps {
		if t := &steps[i]; t.slot == s.slot && t.to == s.to && t.keys.Equal(s.keys) {
			return t
		}
	}
	return nil
}

type target struct {
	loc                  heap.Loc
	stepped, unreachable keys.Bag
	dropped              bool
}

// A suspect is the keys for which something may have changed at a target.
type suspect struct {
	target *target
	keys   keys.Set
}

// NewExits starts following an index from its present state.
func NewExits(ix *Index, r *spec.Relation) *Exits {
	x := ix.spareExits.Get()
	x.reset(ix, r)
	ix.exits = append(ix.exits, x)
	for o := range ix.Objects() {
		x.revise(o)
	}
	x.settle()
	return x
}

// Update follows a step that the index has been updated with.
func (x *Exits) Update(step *heap.Step) {
	var revised *heap.Object
	for _, c := range x.index.Changes() {
		if t := x.targets[c.Loc]; t != nil {
			x.suspect(t, c.Gained.Union(c.Lost))
		}
		if c.Loc.Obj != nil && c.Loc.Obj != revised {
			revised = c.Loc.Obj
			x.revise(revised)
		}
	}
	for _, w := range step.Changes {
		if w.Loc.Obj.Shape.Decides(x.relation, w.Loc.Slot) {
			x.revise(w.Loc.Obj)
		}
	}
	x.settle()
}

// Opened returns the targets and keys that had no exit before the last step and
// have one now. Their From is not set.
func (x *Exits) Opened() []Exit { return x.opened }

// Any reports whether there is an exit for the key k.
func (x *Exits) Any(k keys.Cut) bool { return x.any.Has(k) }

// All yields the exits. It looks at every reachable object.
func (x *Exits) All() iter.Seq[Exit] {
	return func(yield func(Exit) bool) {
		for o := range x.index.Objects() {
			for _, s := range x.steps[o] {
				e := Exit{heap.Loc{Obj: o, Slot: s.slot}, s.to, x.index.Missing(s.to, s.keys)}
				if !e.Keys.Empty() && !yield(e) {
					return
				}
			}
		}
	}
}

// revise recomputes the steps from o.
func (x *Exits) revise(o *heap.Object) {
	old, now := x.steps[o], x.stepsFrom(o)
	for i := range now {
		s := &now[i]
		if same := s.in(old); same != nil {
			s.target = same.target
			same.target = nil // which leaves it to those that are gone
			continue
		}
		s.target = x.target(s.to)
		x.suspect(s.target, s.target.stepped.Add(s.keys))
	}
	for i := range old {
		if s := &old[i]; s.target != nil {
			x.suspect(s.target, s.target.stepped.Remove(s.keys))
		}
	}
	switch len(now) {
	case len(old):
		copy(old, now)
	case 0:
		delete(x.steps, o)
	default:
		x.steps[o] = append(old[:0], now...)
	}
}

// stepsFrom returns the steps from the reachable locations of o, with no targets, in
// a slice that is valid until the next call.
func (x *Exits) stepsFrom(o *heap.Object) []keptStep {
	steps := x.scratch[:0]
	plan := o.Shape.Plan(x.relation)
	for slot := range o.Shape.Fields {
		if !plan.Leaves(slot) {
			continue
		}
		from := heap.Loc{Obj: o, Slot: slot}
		reachable := x.index.Keys(from)
		if reachable.Empty() {
			continue
		}
		for to, guard := range heap.Successors(heap.Now{}, x.relation, from) {
			s := keptStep{slot: slot, to: to, keys: reachable.Passing(guard)}
			if !s.keys.Empty() && s.in(steps) == nil {
				steps = append(steps, s)
			}
		}
	}
	x.scratch = steps
	return steps
}

// target returns the target at l, making it if need be.
func (x *Exits) target(l heap.Loc) *target {
	t := x.targets[l]
	if t == nil {
		t = x.spare.Get() // a target is dropped with empty bags
		t.loc = l
		t.dropped = false
		x.targets[l] = t
	}
	return t
}

func (x *Exits) suspect(t *target, changed keys.Set) {
	if !changed.Empty() {
		x.suspects = append(x.suspects, suspect{t, changed})
	}
}

// settle brings the unreachable keys of the suspects up to date.
func (x *Exits) settle() {
	x.opened = x.opened[:0]
	for _, s := range x.suspects {
		t := s.target
		if t.dropped {
			continue
		}
		was := t.unreachable.Within(s.keys)
		now := t.stepped.Within(x.index.Missing(t.loc, s.keys))
		closed := t.unreachable.Remove(was.Minus(now))
		opened := t.unreachable.Add(now.Minus(was))
		x.any.Remove(closed)
		x.any.Add(opened)
		if !opened.Empty() {
			x.opened = append(x.opened, Exit{To: t.loc, Keys: opened})
		}
		if t.stepped.Empty() && t.unreachable.Empty() {
			t.dropped = true
			delete(x.targets, t.loc)
			x.spare.Put(t)
		}
	}
	x.suspects = x.suspects[:0]
}
