package check

import (
	"fmt"

	"github.com/forepass/forepass/internal/engine/heap"
	"github.com/forepass/forepass/internal/engine/replay"
	"github.com/forepass/forepass/trace"
)

// TraversalField fails if a traversal reads a value that the field has had in no
// state, since the base time, in which its object was reachable.
const TraversalField Name = "traversal-field"

var traversalFieldCheck = &definition{
	name:      TraversalField,
	needsPast: true,
	start: func(in *inspection) {
		in.On.FieldRead = append(in.On.FieldRead, func(w *replay.Walk, entry, l heap.Loc, e *trace.Event) {
			fieldRead{in, w, entry, l, e}.check()
		})
	},
}

// A fieldRead is a traversal's read of the field loc, in the object whose key
// location is entry.
type fieldRead struct {
	*inspection
	walk       *replay.Walk
	entry, loc heap.Loc
	event      *trace.Event
}

func (r fieldRead) check() {
	w := r.walk
	if claimed, _ := w.FieldKeys(r.loc); claimed.Empty() || !w.Based {
		return
	}
	r.examined = true
	if w.Index.Has(r.entry, w.At()) {
		return
	}
	loss := w.Index.LastLoss(r.entry, w.At())
	if loss != nil && loss.T > w.After && loss.T > r.loc.Obj.Written {
		return // the object is as it was in its last reachable state
	}
	for first, last := range w.Index.Spans(r.entry, w.At(), w.Base()) {
		if r.Heap.Held(r.loc, r.event.Val, first, last) {
			return
		}
	}
	r.add(r.event.T, eventViolation(loss, r.loc, w.Thread, r.event), func() Finding { return r.finding(loss) })
}

func (r fieldRead) finding(loss *heap.Write) Finding {
	w, base := r.walk, r.walk.Base()
	note := fmt.Sprintf("At no time from t=%d until now was %s reachable for %v with this value.", base, r.loc.Obj.ID, w.Keys)
	if last := r.Heap.LastWrite(r.loc); last != nil && last.T > base {
		note += fmt.Sprintf(" Thread %d wrote it at t=%d.", last.Thread, last.T)
	}
	return Finding{
		Summary: fmt.Sprintf("a %s read a value of %s that had not been reachable while it ran",
			w.Kind.Name, w.Kind.Label(r.loc)),
		Why:       "An answer that rests on this value need not match any state that the structure was in while the traversal ran.",
		Traversal: w.Kind.Name,
		Keys:      keysOf(w.Keys),
		Location:  locationOf(r.loc),
		Cause:     reduction(loss, r.entry, w.Keys),
		Effect:    accessOf(r.event, w.Thread.Call, note),
	}
}
