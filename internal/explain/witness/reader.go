package witness

import (
	"slices"

	"github.com/forepass/forepass/internal/engine/extend"
	"github.com/forepass/forepass/internal/engine/heap"
	"github.com/forepass/forepass/internal/engine/keys"
	"github.com/forepass/forepass/internal/engine/spec"
	"github.com/forepass/forepass/internal/explain/timeline"
	"github.com/forepass/forepass/trace"
)

// A reader is a made-up traversal over the states of a timeline. It writes
// nothing, so the run could have had it.
type reader struct {
	tl     *timeline.Timeline
	kind   *spec.Traversal
	key    trace.Value
	now    int64
	events []trace.Event
}

// Pos is the source position of a witness's events.
const Pos = "witness"

func (r *reader) log(e trace.Event) {
	e.T, e.Thread, e.Pos = r.now, r.tl.FreeThread, Pos
	r.events = append(r.events, e)
}

func (r *reader) begin(start *heap.Object) {
	e := trace.Event{Kind: trace.Begin, Traversal: r.kind.Name, Obj: start.ID}
	if r.kind.Keyed() {
		e.Key = r.key
	}
	r.log(e)
}

func (r *reader) read(l heap.Loc) trace.Value {
	v := r.tl.Value(l, r.now)
	r.log(trace.Event{Kind: trace.Read, Obj: l.Obj.ID, Field: l.Field(), Val: v})
	return v
}

// steps returns where a relation leads from l now.
func (r *reader) steps(rel *extend.Relation, l heap.Loc) (next []heap.Loc) {
	slot, at := &l.Obj.Shape.Plan(rel).Slots[l.Slot], keys.Below(r.key)
	if r.kind.JustAbove {
		at = keys.Above(r.key)
	}
	for _, turn := range slot.Turns {
		if turn.If.Op != 0 {
			if turn.IfSlot < 0 {
				continue
			}
			if v := r.tl.Value(heap.Loc{Obj: l.Obj, Slot: turn.IfSlot}, r.now); !v.IsKey() || !turn.If.Op.Holds(at.Order(v)) {
				continue
			}
		}
		for _, to := range turn.To {
			next = append(next, heap.Loc{Obj: l.Obj, Slot: to})
		}
	}
	for _, link := range slot.Links {
		if to, ok := r.tl.Target(l, r.now).Loc(link.Follow); ok {
			next = append(next, to)
		}
	}
	return next
}

// path returns a shortest way along a relation from an object's key to a
// location that is wanted, both included, or nil.
func (r *reader) path(rel *extend.Relation, from *heap.Object, wanted func(heap.Loc) bool) []heap.Loc {
	start, ok := from.Loc(r.kind.Reach.KeyField)
	if from == nil || !ok {
		return nil
	}
	came := map[heap.Loc]heap.Loc{start: {}, {}: {}}
	for todo := []heap.Loc{start}; len(todo) > 0; todo = todo[1:] {
		if l := todo[0]; wanted(l) {
			var path []heap.Loc
			for ; l.Obj != nil; l = came[l] {
				path = append(path, l)
			}
			slices.Reverse(path)
			return path
		}
		for _, to := range r.steps(rel, todo[0]) {
			if _, seen := came[to]; !seen {
				came[to], todo = todo[0], append(todo, to)
			}
		}
	}
	return nil
}
