package check

import (
	"fmt"
	"slices"

	"github.com/forepass/forepass/internal/engine/heap"
	"github.com/forepass/forepass/internal/engine/keys"
	"github.com/forepass/forepass/internal/engine/linear"
	"github.com/forepass/forepass/trace"
)

// An abstraction follows the map that the states stand for.
type abstraction struct {
	view    *view    // nil if the spec has none
	holding []*entry // by Object.Seq: the key that the object puts in the map
	touched []*entry // by the current step
	begun   bool
}

// An entry is one key of the abstract map.
type entry struct {
	key     trace.Value
	holders []*heap.Object // usually one or none
	state   linear.State
	history *linear.History // nil until it is needed
}

// abstract brings the map up to date with a step. The first step gives the map
// that the history starts from.
func (c *Checker) abstract(step *heap.Step) {
	a, first := &c.abstraction, !c.abstraction.begun
	a.begun = true
	if a.view == nil {
		if first {
			c.guessStart(step)
		}
		return
	}
	for i := range a.view.changes {
		if l := a.view.changes[i].Loc; l.Obj != nil && l.Slot == l.Obj.Shape.Entry.Key {
			c.reconsider(l.Obj)
		}
	}
	for _, w := range step.Changes {
		if w.Loc.Obj.Shape.Entry.Uses(w.Loc.Slot) {
			c.reconsider(w.Loc.Obj)
		}
	}
	for _, e := range a.touched {
		was := e.state
		if e.state = e.current(); first && e.history == nil {
			c.start(e, e.state)
		} else if e.state != was {
			c.mapChanged(e, was, step)
		}
	}
	a.touched = a.touched[:0]
}

// guessStart stands in for an abstraction: the map starts empty, except that
// nothing is assumed of the keys that the first objects have.
func (c *Checker) guessStart(step *heap.Step) {
	for _, o := range step.Created {
		for _, k := range c.kinds {
			if key := o.Field(k.Reach.KeyField); key.IsKey() {
				c.start(c.entry(key), linear.Anything)
			}
		}
	}
}

// reconsider works out which key, if any, o puts in the map.
func (c *Checker) reconsider(o *heap.Object) {
	a, slots := &c.abstraction, &o.Shape.Entry
	if o.Seq >= len(a.holding) {
		a.holding = append(a.holding, make([]*entry, o.Seq+1-len(a.holding))...)
	}
	was, now := a.holding[o.Seq], (*entry)(nil)
	if slots.Key >= 0 && slots.Live(o.Value) {
		l := heap.Loc{Obj: o, Slot: slots.Key}
		switch key := l.Value(); {
		case !key.IsKey() || key.InfSign() != 0 || !a.view.Has(l, keys.Below(key)):
		case was != nil && was.key == key:
			now = was
		default:
			now = c.entry(key)
		}
	}
	a.holding[o.Seq] = now
	if was != nil && was != now {
		was.holders = slices.DeleteFunc(was.holders, func(h *heap.Object) bool { return h == o })
		a.touched = append(a.touched, was)
	}
	if now != nil {
		if now != was {
			now.holders = append(now.holders, o)
		}
		a.touched = append(a.touched, now)
	}
}

func (e *entry) current() linear.State {
	if len(e.holders) == 0 {
		return linear.State{}
	}
	o := e.holders[len(e.holders)-1]
	if slot := o.Shape.Entry.Value; slot >= 0 {
		return linear.Holding(o.Value(slot))
	}
	return linear.Exists
}

// mapChanged gives a change of the map to the operation on its key that made
// it, and otherwise notes it as a side effect.
func (c *Checker) mapChanged(e *entry, was linear.State, step *heap.Step) {
	for _, w := range step.Changes {
		if th := c.thread(w.Thread); th.entry == e {
			e.history.Decide(th.handle, step.T)
			return
		}
	}
	w := step.AnyWrite()
	c.sideEffects.add(step.T, violation{thread: w.Thread, cause: cause{second: writeSite(w)}}, func() Finding {
		change := "changed the value of key %v"
		if was.Absent() {
			change = "put key %v in the map"
		} else if e.state.Absent() {
			change = "took key %v out of the map"
		}
		change = fmt.Sprintf(change, e.key)
		return Finding{
			Summary: "a write " + change + ", which its operation did not name",
			Keys:    keysOf(keys.Only(e.key)), Location: locationOf(w.Loc),
			Effect: writeAccess(w, "This "+change+"."),
			Why: "A lookup at this moment could see the change. That is harmless only if the write is finishing " +
				"another thread's operation on the key.",
		}
	})
}
