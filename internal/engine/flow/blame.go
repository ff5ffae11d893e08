package flow

// This file says which write of a step is the cause of a reduction.
//
// A location that a step reduces for k had a path from the root. Take the last
// location on that path that is still reachable for k. The step from it must be
// gone, and the write that took it away is the cause. So if one step makes both
// head.next skip a and a.next skip b, the first write is the cause of losing b:
// with a gone, it no longer matters where a.next leads.

import (
	"slices"

	"github.com/forepass/forepass/internal/engine/heap"
	"github.com/forepass/forepass/internal/engine/keys"
)

// blame gives each change that has lost keys its cause. It splits a change whose
// keys have different ones.
func (ix *Index) blame(step *heap.Step, changes []Change) []Change {
	if !slices.ContainsFunc(changes, func(c Change) bool { return !c.Lost.Empty() }) {
		return changes
	}
	if len(ix.deciding) > 1 && !ix.forgetful {
		return ix.blameSeveral(step, changes)
	}
	cause := step.AnyWrite() // for what a new root takes away
	if len(ix.deciding) > 0 {
		cause = ix.deciding[0]
	}
	for i := range changes {
		if c := &changes[i]; !c.Lost.Empty() {
			c.Cause = cause
		}
	}
	return changes
}

// An inquiry follows the paths of the state before a step.
type inquiry struct {
	ix          *Index
	before      stateBefore
	gained      map[heap.Loc]keys.Set
	unexplained map[heap.Loc]keys.Set
	explained   map[heap.Loc][]Change
}

func (ix *Index) blameSeveral(step *heap.Step, changes []Change) []Change {
	q := inquiry{
		ix:          ix,
		before:      stateBefore{ix, step},
		gained:      map[heap.Loc]keys.Set{},
		unexplained: map[heap.Loc]keys.Set{},
		explained:   map[heap.Loc][]Change{},
	}
	for _, c := range changes {
		q.gained[c.Loc] = q.gained[c.Loc].Union(c.Gained)
		q.unexplained[c.Loc] = q.unexplained[c.Loc].Union(c.Lost)
	}
	for _, w := range ix.deciding {
		q.examine(w)
	}
	var blamed []Change
	for _, c := range changes {
		parts := q.explained[c.Loc]
		delete(q.explained, c.Loc)
		// Only a new root takes keys away with no write.
		if rest := c.Lost.Intersect(q.unexplained[c.Loc]); !rest.Empty() {
			parts = append(parts, Change{Loc: c.Loc, Lost: rest, Cause: step.AnyWrite()})
		}
		if !c.Gained.Empty() {
			blamed = append(blamed, Change{Loc: c.Loc, Gained: c.Gained})
		}
		blamed = append(blamed, parts...)
	}
	return blamed
}

// examine blames w for the steps that it took away from locations that are still
// reachable.
func (q *inquiry) examine(w *heap.Write) {
	o := w.Loc.Obj
	for slot := range o.Shape.Fields {
		from := heap.Loc{Obj: o, Slot: slot}
		kept := q.ix.Keys(from).Minus(q.gained[from])
		for to, guard := range heap.Successors(q.before, q.ix.pred.Along, from) {
			deciding := from
			if guard.Op != 0 {
				deciding.Slot = o.Shape.Slot(guard.Field)
			}
			if deciding.Slot >= 0 && q.ix.resolve(deciding, q.before.step.T) == w.Loc {
				q.spread(Change{Loc: to, Lost: kept.Passing(guard), Cause: w})
			}
		}
	}
}

// spread explains the loss c, and with it the losses that it led to.
func (q *inquiry) spread(c Change) {
	for todo := []Change{c}; len(todo) > 0; todo = todo[1:] {
		c := todo[0]
		c.Lost = c.Lost.Intersect(q.unexplained[c.Loc])
		if c.Lost.Empty() {
			continue
		}
		q.unexplained[c.Loc] = q.unexplained[c.Loc].Minus(c.Lost)
		q.explain(c)
		if c.Loc.Obj == nil {
			continue
		}
		for to, guard := range heap.Successors(q.before, q.ix.pred.Along, c.Loc) {
			todo = append(todo, Change{Loc: to, Lost: c.Lost.Passing(guard), Cause: c.Cause})
		}
	}
}

// explain keeps one change for each location and cause.
func (q *inquiry) explain(c Change) {
	parts := q.explained[c.Loc]
	if n := len(parts); n > 0 && parts[n-1].Cause == c.Cause {
		parts[n-1].Lost = parts[n-1].Lost.Union(c.Lost)
		return
	}
	q.explained[c.Loc] = append(parts, c)
}
