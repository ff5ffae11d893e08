package flow

import (
	"iter"
	"slices"

	"github.com/forepass/forepass/internal/engine/heap"
	"github.com/forepass/forepass/internal/engine/keys"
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

	steps   map[*heap.Object][]Exit // whether or not they are exits; no two are equal
	targets map[heap.Loc]*target
	any     keys.Bag // the sum of the targets' unreachable keys

	suspects []Exit // the targets and keys at which something may have changed
	opened   []Exit
	scratch  []Exit
}

type target struct{ stepped, unreachable keys.Bag }

// NewExits starts following an index from its present state.
func NewExits(ix *Index, r *spec.Relation) *Exits {
	x := &Exits{index: ix, relation: r, steps: map[*heap.Object][]Exit{}, targets: map[heap.Loc]*target{}}
	for o := range ix.Objects() {
		x.revise(o)
	}
	x.settle()
	return x
}

// Update follows a step that the index has been updated with.
func (x *Exits) Update(step *heap.Step) {
	var last *heap.Object
	for _, c := range x.index.Changes() {
		if x.targets[c.Loc] != nil {
			x.suspect(c.Loc, c.Gained.Union(c.Lost))
		}
		if c.Loc.Obj != nil && c.Loc.Obj != last {
			last = c.Loc.Obj
			x.revise(last)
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
			for _, e := range x.steps[o] {
				e.Keys = x.index.Missing(e.To, e.Keys)
				if !e.Keys.Empty() && !yield(e) {
					return
				}
			}
		}
	}
}

func (e Exit) equal(f Exit) bool { return e.From == f.From && e.To == f.To && e.Keys.Equal(f.Keys) }

// revise recomputes the steps from o.
func (x *Exits) revise(o *heap.Object) {
	old, now := x.steps[o], x.stepsFrom(o)
	for _, e := range now {
		if slices.ContainsFunc(old, e.equal) {
			continue
		}
		if x.targets[e.To] == nil {
			x.targets[e.To] = new(target)
		}
		x.suspect(e.To, x.targets[e.To].stepped.Add(e.Keys))
	}
	for _, e := range old {
		if !slices.ContainsFunc(now, e.equal) {
			x.suspect(e.To, x.targets[e.To].stepped.Remove(e.Keys))
		}
	}
	if len(now) == 0 {
		delete(x.steps, o)
	} else {
		x.steps[o] = append(old[:0], now...)
	}
}

// stepsFrom returns the steps from the reachable locations of o, in a slice that
// is valid until the next call.
func (x *Exits) stepsFrom(o *heap.Object) []Exit {
	steps := x.scratch[:0]
	for slot := range o.Shape.Fields {
		from := heap.Loc{Obj: o, Slot: slot}
		reachable := x.index.Keys(from)
		if reachable.Empty() {
			continue
		}
		for to, guard := range heap.Successors(heap.Now{}, x.relation, from) {
			if e := (Exit{from, to, reachable.Passing(guard)}); !e.Keys.Empty() && !slices.ContainsFunc(steps, e.equal) {
				steps = append(steps, e)
			}
		}
	}
	x.scratch = steps
	return steps
}

func (x *Exits) suspect(to heap.Loc, changed keys.Set) {
	if !changed.Empty() {
		x.suspects = append(x.suspects, Exit{To: to, Keys: changed})
	}
}

// settle brings the unreachable keys of the suspects up to date.
func (x *Exits) settle() {
	x.opened = x.opened[:0]
	for _, s := range x.suspects {
		t := x.targets[s.To]
		if t == nil {
			continue
		}
		was := t.unreachable.Within(s.Keys)
		now := x.index.Missing(s.To, t.stepped.Within(s.Keys))
		closed := t.unreachable.Remove(was.Minus(now))
		opened := t.unreachable.Add(now.Minus(was))
		x.any.Remove(closed)
		x.any.Add(opened)
		if !opened.Empty() {
			x.opened = append(x.opened, Exit{To: s.To, Keys: opened})
		}
		if t.stepped.Empty() && t.unreachable.Empty() {
			delete(x.targets, s.To)
		}
	}
	x.suspects = x.suspects[:0]
}
