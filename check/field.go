package check

import (
	"fmt"

	"github.com/forepass/forepass/internal/engine/heap"
	"github.com/forepass/forepass/internal/engine/keys"
	"github.com/forepass/forepass/internal/engine/spec"
	"github.com/forepass/forepass/trace"
)

// fieldKeys returns the keys of the scope for which the field conditions are
// claimed of l, and the key location of its object.
func (s *scope) fieldKeys(l heap.Loc) (keys.Set, heap.Loc) {
	claim := l.Obj.Shape.Claim(s.kind.Traversal, l.Slot)
	if claim == spec.NoClaim {
		return nil, heap.Loc{}
	}
	switch entry, ok := l.Obj.Loc(s.kind.Reach.KeyField); {
	case ok && claim == spec.AnyKey:
		return s.keys, entry
	case ok && entry.Value().IsKey():
		return s.keys.Intersect(s.kind.searchKey(entry.Value())), entry
	default:
		return nil, heap.Loc{}
	}
}

// checkFieldForepassed tests that w does not change a field that traversals
// read in an object that has been unreachable.
func (c *Checker) checkFieldForepassed(s *scope, w *heap.Write) {
	if !c.field.on || len(s.kind.Fields) == 0 {
		return
	}
	c.field.examined = true
	claimed, entry := s.fieldKeys(w.Loc)
	if claimed.Empty() {
		return
	}
	for lost, loss := range s.reductions(entry, claimed) {
		c.field.add(w.T, writeViolation(loss, w), func() Finding {
			f := s.finding(loss, entry, w, lost, fmt.Sprintf("This changed %s after that, while a %s could still be reading it.", w.Loc.Obj.ID, s.kind.Name))
			f.Summary = fmt.Sprintf("%s was changed after its object became unreachable", s.kind.label(w.Loc))
			f.Why = fmt.Sprintf("A reader that is still at %s can see a value of %q that the object never had while it was in the structure, "+
				"and readers that come later do not see the change at all.", w.Loc.Obj.ID, w.Loc.Field())
			return f
		})
	}
}

// checkFieldRead tests that the value which e reads at l was there at a time,
// since the base time, when the object's key location entry was reachable.
func (c *Checker) checkFieldRead(w *walk, entry, l heap.Loc, e *trace.Event) {
	if !c.traversalField.on || w.baseless {
		return
	}
	if claimed, _ := w.fieldKeys(l); claimed.Empty() {
		return
	}
	c.traversalField.examined = true
	if w.view.Has(entry, w.at()) {
		return
	}
	loss := w.view.LastLoss(entry, w.at())
	if loss != nil && loss.T > w.after && loss.T > l.Obj.Written {
		return // the object is as it was in its last reachable state
	}
	base := w.base()
	for first, last := range w.view.Spans(entry, w.at(), base) {
		if c.heap.Held(l, e.Val, first, last) {
			return
		}
	}
	v := violation{e.Thread, l, cause{writeSite(loss), siteOf(e.Pos, w.thread.call.Op, e.Field)}}
	c.traversalField.add(e.T, v, func() Finding {
		note := fmt.Sprintf("At no time from t=%d on was %s reachable for %v with this value.", base, l.Obj.ID, w.keys)
		if last := c.heap.LastWrite(l); last != nil && last.T > base {
			note += fmt.Sprintf(" Thread %d wrote it at t=%d.", last.Thread, last.T)
		}
		return Finding{
			Summary:   fmt.Sprintf("a %s read a value of %s that it never had while reachable", w.kind.Name, w.kind.label(l)),
			Traversal: w.kind.Name, Keys: keysOf(w.keys), Location: locationOf(l),
			Cause:  reduction(loss, entry, w.keys),
			Effect: accessOf(e, w.thread.call, note),
			Why:    "An answer that rests on this value matches no state that the structure was in while the traversal ran.",
		}
	})
}
