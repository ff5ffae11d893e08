package check

import (
	"fmt"

	"github.com/forepass/forepass/internal/engine/heap"
	"github.com/forepass/forepass/internal/engine/keys"
	"github.com/forepass/forepass/internal/engine/replay"
	"github.com/forepass/forepass/trace"
)

// UseAfterFree fails if an object is read, written or freed after it has been
// freed, or if a traversal follows a pointer to it into the one that has its id.
const UseAfterFree Name = "use-after-free"

var useAfterFreeCheck = &definition{
	name: UseAfterFree,
	start: func(in *inspection) {
		c := frees{in}
		// Most traces free nothing, and should not pay for each access.
		in.On.Free = append(in.On.Free, func(th *replay.Thread, o *heap.Object, e *trace.Event) {
			if !in.examined {
				in.On.Read = append(in.On.Read, c.read)
				in.On.Write = append(in.On.Write, c.write)
				in.On.Stray = append(in.On.Stray, c.stray)
			}
			in.examined = true
			if o.Freed != nil {
				c.report(o, accessOf(e, th.Call, "This frees it again."))
			}
		})
	},
}

type frees struct{ *inspection }

func (c frees) read(th *replay.Thread, l heap.Loc, e *trace.Event) {
	if l.Obj.Freed != nil {
		c.report(l.Obj, accessOf(e, th.Call, "What it read may belong to something else."))
	}
}

func (c frees) write(th *replay.Thread, l heap.Loc, e *trace.Event) {
	if l.Obj.Freed != nil {
		use := accessOf(e, th.Call, "The memory may belong to something else by now.")
		use.Old = l.Value()
		c.report(l.Obj, use)
	}
}

// stray tests whether a traversal's stray read is of an object that has taken
// the id of one that it did reach. Of several, it names the last to be freed.
func (c frees) stray(w *replay.Walk, _ heap.Loc, e *trace.Event) {
	const note = "The traversal came here by a pointer to the freed object, and another has its id now."
	var last *heap.Object
	for l := range w.Reached() {
		o := l.Obj
		if o != nil && o.Freed != nil && o.ID == e.Obj && (last == nil || o.Freed.T > last.Freed.T) {
			last = o
		}
	}
	if last != nil {
		c.report(last, accessOf(e, w.Thread.Call, note))
	}
}

func (c frees) report(o *heap.Object, use Access) {
	e := &use.Event
	v := violation{e.Thread, heap.Loc{Obj: o}, cause{writeSite(o.Freed), siteOf(e.Pos, use.Op, e.Kind.String())}}
	c.add(e.T, v, func() Finding {
		freed := writeAccess(o.Freed, fmt.Sprintf("From here on, nothing may touch %s.", o.ID))
		freed.Event.Kind = trace.Free
		freed.Event.Obj = o.ID
		return Finding{
			Summary: fmt.Sprintf("%s was used after it had been freed", o.ID),
			Why: "A thread can still hold a pointer to a node that has been unlinked, so the node must not be freed " +
				"until every such thread is done.",
			Keys:     keysOf(keys.All()),
			Location: Location{o.ID, e.Field},
			Cause:    &freed,
			Effect:   use,
		}
	})
}
