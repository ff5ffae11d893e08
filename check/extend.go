package check

import (
	"fmt"
	"iter"
	"maps"

	"github.com/forepass/forepass/internal/engine/heap"
	"github.com/forepass/forepass/internal/engine/spec"
	"github.com/forepass/forepass/trace"
)

// advance follows a traversal through its read e of the location l.
func (c *Checker) advance(w *walk, l heap.Loc, e *trace.Event) error {
	shape := l.Obj.Shape
	slot := &shape.Plan(w.kind.Extend).Slots[l.Slot]
	claim := shape.Claim(w.kind.Traversal, l.Slot)
	if !slot.Steps() && claim == spec.NoClaim {
		return nil
	}
	c.extend.examined = true
	allowed := false
	if claim != spec.NoClaim {
		if entry, ok := l.Obj.Loc(w.kind.Reach.KeyField); ok && w.reached.has(entry) {
			allowed = true
			c.checkFieldRead(w, entry, l, e)
		}
	}
	if !w.reached.has(l) {
		if !allowed {
			c.stray(w, l, e)
		}
		return nil
	}
	for i := range slot.Turns {
		turn := &slot.Turns[i]
		if turn.If.Op != 0 && !e.Val.IsKey() {
			return l.NotAKey()
		}
		if turn.If.Op == 0 || turn.If.Op.Holds(w.order(e.Val)) {
			for _, to := range turn.To {
				c.arrive(w, l, heap.Loc{Obj: l.Obj, Slot: to}, e)
			}
		}
	}
	for _, link := range slot.Links {
		if to, ok := l.Obj.Target(l.Slot).Loc(link.Follow); ok {
			c.arrive(w, l, to, e)
		}
	}
	return nil
}

// order compares v with the search key.
func (w *walk) order(v trace.Value) int {
	if w.kind.JustAbove {
		return w.at().Order(v)
	}
	return v.Compare(w.key)
}

// stray reports a read that the traversal's relation does not account for.
func (c *Checker) stray(w *walk, l heap.Loc, e *trace.Event) {
	if w.strayed {
		return
	}
	w.strayed = true
	if c.checkReuse(w, e); !c.extend.on {
		return
	}
	v := violation{e.Thread, l, cause{second: siteOf(e.Pos, w.thread.call.Op, e.Field)}}
	c.extend.add(e.T, v, func() Finding {
		return Finding{
			Summary:   fmt.Sprintf("a %s read %s without having stepped there", w.kind.Name, w.kind.label(l)),
			Traversal: w.kind.Name, Keys: keysOf(w.keys), Location: locationOf(l),
			Effect: accessOf(e, w.thread.call,
				fmt.Sprintf("No rule of %q leads here from what this traversal had read, for %v.", w.kind.Extend.Name, w.keys)),
			Why: "The code takes a step that the spec does not describe, so the other checks say nothing about it. " +
				"Either the code or the relation is wrong.",
		}
	})
}

// reached is the set of locations that a traversal has reached.
//
// A traversal nearly always reads what it has only just reached, so the latest
// locations are kept in a list and the rest are hashed only when asked for.
type reached struct {
	latest []heap.Loc
	older  map[heap.Loc]bool
}

func (r reached) emptied() reached { return reached{latest: r.latest[:0]} }

func (r *reached) add(l heap.Loc) {
	const longest = 4096
	if len(r.latest) == longest {
		r.spill()
	}
	r.latest = append(r.latest, l)
}

func (r *reached) has(l heap.Loc) bool {
	const scanned = 256
	for i := len(r.latest) - 1; i >= max(0, len(r.latest)-scanned); i-- {
		if r.latest[i] == l {
			return true
		}
	}
	if len(r.latest) > scanned {
		r.spill()
	}
	return r.older[l]
}

func (r *reached) all() iter.Seq[heap.Loc] {
	r.spill()
	return maps.Keys(r.older)
}

func (r *reached) spill() {
	if r.older == nil {
		r.older = map[heap.Loc]bool{}
	}
	for _, l := range r.latest {
		r.older[l] = true
	}
	r.latest = r.latest[:0]
}
