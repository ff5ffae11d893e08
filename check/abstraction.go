package check

// This file follows the map that the states stand for, on behalf of
// Linearizable. It gives each key its first state, and each change to the
// operation that made it, which spares most of the search for a linearization.

import (
	"fmt"
	"slices"

	"github.com/forepass/forepass/internal/engine/flow"
	"github.com/forepass/forepass/internal/engine/heap"
	"github.com/forepass/forepass/internal/engine/keys"
	"github.com/forepass/forepass/internal/engine/linear"
)

type abstraction struct {
	index     *flow.Index
	holding   []*entry // by Object.Seq: the key that the object puts in the map
	touched   []*entry // by the current step
	differing int      // the keys whose state is not their first
	begun     bool
}

func (c *histories) followAbstraction() {
	follow := c.guessStart
	if a := c.Spec.Abstraction; a != nil {
		c.index = c.Index(a.Reach)
		follow = c.abstract
	}
	c.On.Step = append(c.On.Step, func(step *heap.Step) {
		follow(step)
		c.begun = true
	})
}

// guessStart stands in for an abstraction: the map starts empty, except that
// nothing is assumed of the keys that the first objects have.
func (c *histories) guessStart(step *heap.Step) {
	if c.begun {
		return
	}
	for _, o := range step.Created {
		for _, k := range c.Kinds {
			if key := o.Field(k.Reach.KeyField); key.IsKey() {
				c.start(c.entry(key), linear.Anything)
			}
		}
	}
}

// abstract brings the map up to date with a step. The first step gives the map
// that the histories start from.
func (c *histories) abstract(step *heap.Step) {
	for _, change := range c.index.Changes() {
		if l := change.Loc; l.Obj != nil && l.Slot == l.Obj.Shape.Entry.Key {
			c.reconsider(l.Obj)
		}
	}
	for _, w := range step.Changes {
		if w.Loc.Obj.Shape.Entry.Uses(w.Loc.Slot) {
			c.reconsider(w.Loc.Obj)
		}
	}
	for _, e := range c.touched {
		was := e.state
		e.state = e.current()
		if !c.begun && e.history == nil {
			e.first = e.state
			c.start(e, e.state)
		} else if e.state != was {
			c.changed(e, was, step)
		}
	}
	c.touched = c.touched[:0]
}

// reconsider works out which key, if any, o puts in the map.
func (c *histories) reconsider(o *heap.Object) {
	if o.Seq >= len(c.holding) {
		c.holding = append(c.holding, make([]*entry, o.Seq+1-len(c.holding))...)
	}
	was := c.holding[o.Seq]
	var now *entry
	if key, ok := c.index.Holds(o); ok {
		now = c.entry(key)
		c.touched = append(c.touched, now)
	}
	if was == now {
		return
	}
	c.holding[o.Seq] = now
	if was != nil {
		was.holders = slices.DeleteFunc(was.holders, func(h *heap.Object) bool { return h == o })
		c.touched = append(c.touched, was)
	}
	if now != nil {
		now.holders = append(now.holders, o)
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

// changed gives a change of the map to the operation on its key that made it,
// and otherwise notes it as a side effect.
func (c *histories) changed(e *entry, was linear.State, step *heap.Step) {
	if was == e.first {
		c.differing++
	} else if e.state == e.first {
		c.differing--
	}
	for _, w := range step.Changes {
		if op := c.open[w.Thread]; op.entry == e {
			e.history.Decide(op.handle, step.T)
			return
		}
	}
	w := c.writeBehind(e, step)
	v := violation{thread: w.Thread, cause: cause{second: writeSite(w)}}
	c.sideEffects.add(step.T, v, func() Finding { return sideEffect(e, was, w) })
}

// writeBehind returns the write of a step that has most to do with a change to
// the key: one to an object with that key, or the one that cut such an object off.
func (c *histories) writeBehind(e *entry, step *heap.Step) *heap.Write {
	hasKey := func(o *heap.Object) bool {
		return o != nil && o.Shape.Entry.Key >= 0 && o.Value(o.Shape.Entry.Key) == e.key
	}
	for _, w := range step.Changes {
		if o := w.Loc.Obj; hasKey(o) && o.Shape.Entry.Uses(w.Loc.Slot) {
			return w
		}
	}
	for _, change := range c.index.Changes() {
		if hasKey(change.Loc.Obj) && change.Lost.Has(keys.Below(e.key)) {
			return change.Cause
		}
	}
	return step.AnyWrite()
}

func sideEffect(e *entry, was linear.State, w *heap.Write) Finding {
	change := fmt.Sprintf("changed the value of key %v", e.key)
	if was.Absent() {
		change = fmt.Sprintf("put key %v in the map", e.key)
	} else if e.state.Absent() {
		change = fmt.Sprintf("took key %v out of the map", e.key)
	}
	return Finding{
		Summary: "a write " + change + ", which its operation did not name",
		Why: "A lookup at this moment could see the change. That is harmless only if the write is finishing " +
			"another thread's operation on the key.",
		Keys:     keysOf(keys.Only(e.key)),
		Location: locationOf(w.Loc),
		Effect:   writeAccess(w, "This "+change+"."),
	}
}
