package witness

import (
	"slices"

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
func (r *reader) steps(rel *spec.Relation, l heap.Loc) (next []heap.Loc) {
	search := keys.Search{Key: r.key, JustAbove: r.kind.JustAbove}
	for to, guard := range heap.Successors(r.tl.At(r.now), rel, l) {
		if search.Passes(guard) {
			next = append(next, to)
		}
	}
	return next
}

// path returns a shortest way along a relation from an object's key to a
// location that is wanted, both included, or nil.
func (r *reader) path(rel *spec.Relation, from *heap.Object, wanted func(heap.Loc) bool) []heap.Loc {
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
