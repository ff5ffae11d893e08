package check

import (
	"fmt"

	"github.com/forepass/forepass/internal/engine/heap"
	"github.com/forepass/forepass/internal/engine/keys"
	"github.com/forepass/forepass/trace"
)

func (c *Checker) free(th *thread, e *trace.Event) error {
	o, err := c.heap.Object(e.Obj)
	if err != nil {
		return invalid(e, "%w", err)
	}
	if c.useAfterFree.examined = true; o.Freed != nil {
		c.reportFreed(o, accessOf(e, th.call, "This frees it again."))
	}
	c.heap.Free(o, e, th.call)
	return nil
}

// checkFreedWrites tests the writes among the events of a step, also those that
// change nothing.
func (c *Checker) checkFreedWrites(events []trace.Event) {
	for i := range events {
		if e := &events[i]; e.Kind == trace.Write {
			if l, err := c.heap.Loc(e.Obj, e.Field); err == nil && l.Obj.Freed != nil {
				access := accessOf(e, c.callOf(e.Thread), "The memory may belong to something else by now.")
				access.Old = l.Value()
				c.reportFreed(l.Obj, access)
			}
		}
	}
}

// checkReuse tests whether a traversal's stray read is of an object that has
// taken the id of one it did reach.
func (c *Checker) checkReuse(w *walk, e *trace.Event) {
	if !c.useAfterFree.examined {
		return
	}
	for l := range w.reached.all() {
		if l.Obj != nil && l.Obj.Freed != nil && l.Obj.ID == e.Obj {
			c.reportFreed(l.Obj, accessOf(e, w.thread.call, "The traversal came here by a pointer to the freed object, and another has its id now."))
			return
		}
	}
}

func (c *Checker) reportFreed(o *heap.Object, use Access) {
	if !c.useAfterFree.on {
		return
	}
	e := &use.Event
	v := violation{e.Thread, heap.Loc{Obj: o}, cause{writeSite(o.Freed), siteOf(e.Pos, use.Op, e.Kind.String())}}
	c.useAfterFree.add(e.T, v, func() Finding {
		freed := writeAccess(o.Freed, "")
		freed.Event.Kind, freed.Event.Obj, freed.Note = trace.Free, o.ID, fmt.Sprintf("From here on, nothing may touch %s.", o.ID)
		return Finding{
			Summary: fmt.Sprintf("%s was used after it had been freed", o.ID),
			Keys:    keysOf(keys.All()), Location: Location{o.ID, e.Field}, Cause: &freed, Effect: use,
			Why: "A thread can still hold a pointer to a node that has been unlinked, so the node must not be freed until every such thread is done.",
		}
	})
}
