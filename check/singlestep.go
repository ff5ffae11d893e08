package check

import (
	"fmt"
	"slices"

	"github.com/forepass/forepass/internal/engine/extend"
	"github.com/forepass/forepass/internal/engine/heap"
	"github.com/forepass/forepass/internal/engine/keys"
	"github.com/forepass/forepass/trace"
)

// demands tracks single-step compatibility. A step from a reachable location
// demands that its target be reachable for the same keys. A demand can go
// unmet only when it changes or its target does, so nothing else is looked at.
type demands struct {
	rel  *extend.Relation
	view *view

	made     map[*heap.Object][]demand
	targets  map[heap.Loc]*target
	anyUnmet keys.Bag // the union of the targets' unmet keys

	suspects []demand // where the last step may have changed something
	fresh    []demand // what it left unmet that was not before
	scratch  []demand
}

type demand struct {
	from, to heap.Loc
	keys     keys.Set
}

func (d demand) equal(e demand) bool { return d.from == e.from && d.to == e.to && d.keys.Equal(e.keys) }

type target struct{ wanted, unmet keys.Bag }

func newDemands(r *extend.Relation, v *view) *demands {
	d := &demands{rel: r, view: v, made: map[*heap.Object][]demand{}, targets: map[heap.Loc]*target{}}
	for o := range v.Objects() {
		d.revise(o)
	}
	d.settle()
	return d
}

// update follows a step that the view has been updated with. A nil d does
// nothing.
func (d *demands) update(step *heap.Step) {
	if d == nil {
		return
	}
	var last *heap.Object
	for i := range d.view.changes {
		c := &d.view.changes[i]
		if d.targets[c.Loc] != nil {
			d.suspect(c.Loc, c.Gained.Union(c.Lost))
		}
		if c.Loc.Obj != nil && c.Loc.Obj != last {
			last = c.Loc.Obj
			d.revise(last)
		}
	}
	for _, w := range step.Changes {
		if w.Loc.Obj.Shape.Plan(d.rel).Slots[w.Loc.Slot].Decides {
			d.revise(w.Loc.Obj)
		}
	}
	d.settle()
}

// revise recomputes the demands that o makes.
func (d *demands) revise(o *heap.Object) {
	old, plan := d.made[o], o.Shape.Plan(d.rel)
	now := d.scratch[:0]
	for slot := range o.Shape.Fields {
		from := heap.Loc{Obj: o, Slot: slot}
		if reachable := d.view.Keys(from); !reachable.Empty() && plan.Slots[slot].Steps() {
			for to, stepping := range stepsFrom(from, d.rel, reachable) {
				// Two rules may make one demand, which must be counted once.
				if made := (demand{from, to, stepping}); !slices.ContainsFunc(now, made.equal) {
					now = append(now, made)
				}
			}
		}
	}
	for _, made := range now {
		if !slices.ContainsFunc(old, made.equal) {
			if d.targets[made.to] == nil {
				d.targets[made.to] = new(target)
			}
			d.suspect(made.to, d.targets[made.to].wanted.Add(made.keys))
		}
	}
	for _, made := range old {
		if !slices.ContainsFunc(now, made.equal) {
			d.suspect(made.to, d.targets[made.to].wanted.Remove(made.keys))
		}
	}
	if d.scratch = now; len(now) == 0 {
		delete(d.made, o)
	} else {
		d.made[o] = append(old[:0], now...)
	}
}

func (d *demands) suspect(to heap.Loc, changed keys.Set) {
	if !changed.Empty() {
		d.suspects = append(d.suspects, demand{to: to, keys: changed})
	}
}

// settle brings the unmet keys of the suspects up to date.
func (d *demands) settle() {
	d.fresh = d.fresh[:0]
	for _, s := range d.suspects {
		t := d.targets[s.to]
		if t == nil {
			continue
		}
		was, now := t.unmet.Within(s.keys), d.view.Missing(s.to, t.wanted.Within(s.keys))
		d.anyUnmet.Remove(t.unmet.Remove(was.Minus(now)))
		if fresh := t.unmet.Add(now.Minus(was)); !fresh.Empty() {
			d.anyUnmet.Add(fresh)
			d.fresh = append(d.fresh, demand{to: s.to, keys: fresh})
		}
		if t.wanted.Empty() && t.unmet.Empty() {
			delete(d.targets, s.to)
		}
	}
	d.suspects = d.suspects[:0]
}

// culprit returns a demand that is unmet for some of the keys and whose target
// is wanted. It looks at every reachable object, so it is for findings only.
func (d *demands) culprit(among keys.Set, wanted func(to heap.Loc) bool) demand {
	for o := range d.view.Objects() {
		for _, made := range d.made[o] {
			if !wanted(made.to) {
				continue
			}
			if made.keys = d.view.Missing(made.to, made.keys.Intersect(among)); !made.keys.Empty() {
				return made
			}
		}
	}
	return demand{keys: among}
}

// checkSingleStep reports the demands that a step has left unmet.
func (c *Checker) checkSingleStep(s *scope, step *heap.Step) {
	c.singleStep.examined = true
	if s.steps == nil {
		return // the predicate takes every step that the traversal does
	}
	for _, unmet := range s.steps.fresh {
		among := s.claimed(unmet.keys.Intersect(s.keys))
		if among.Empty() {
			continue
		}
		w := step.AnyWrite()
		c.singleStep.add(step.T, violation{thread: w.Thread, cause: cause{second: writeSite(w)}}, func() Finding {
			d := s.steps.culprit(among, func(to heap.Loc) bool { return to == unmet.to })
			if own := step.Write(d.from); own != nil {
				w = own
			}
			return s.singleStepFinding(d, writeAccess(w, "After this, "))
		})
	}
}

// checkFirstState reports a demand that is unmet when a traversal begins.
func (c *Checker) checkFirstState(w *walk, e *trace.Event) {
	c.singleStep.examined = true
	if w.steps == nil || !w.steps.anyUnmet.Has(w.at()) {
		return
	}
	c.singleStep.add(e.T, violation{thread: e.Thread, cause: cause{second: siteOf(e.Pos, w.thread.call.Op, "")}}, func() Finding {
		d := w.steps.culprit(w.keys, func(heap.Loc) bool { return true })
		return w.singleStepFinding(d, accessOf(e, w.thread.call, "At this point, "))
	})
}

func (s *scope) singleStepFinding(d demand, effect Access) Finding {
	var loss *heap.Write
	loss, d.keys = s.view.LastLossOfLeast(d.to, d.keys)
	effect.Note += fmt.Sprintf("%v is reachable for %v and leads to %v, which is not.", d.from, d.keys, d.to)
	f := Finding{
		Summary:   fmt.Sprintf("%s leads to %s, which is not reachable", s.kind.label(d.from), s.kind.label(d.to)),
		Traversal: s.kind.Name, Keys: keysOf(d.keys), Location: locationOf(d.from), Effect: effect,
		Why: fmt.Sprintf("A %s can step from a place that %q covers to one that it does not, with no write in between. "+
			"It then acts on something that other searches do not find yet, or no longer find.", s.kind.Name, s.kind.Reach.Name),
	}
	if loss != nil && (loss.T < effect.Event.T || effect.Event.Kind == trace.Begin) {
		f.Cause = reduction(loss, d.to, d.keys)
	}
	return f
}
