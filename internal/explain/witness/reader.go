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
	hidden *heap.Write // a change that it does not see, or nil
	events []trace.Event
}

// Pos is the source position of a witness's events.
const Pos = "witness"

func (r *reader) log(e trace.Event) {
	e.T = r.now
	e.Thread = r.tl.FreeThread
	e.Pos = Pos
	r.events = append(r.events, e)
}

func (r *reader) begin(start *heap.Object) {
	e := trace.Event{Kind: trace.Begin, Traversal: r.kind.Name, Obj: start.ID}
	if r.kind.Keyed() {
		e.Key = r.key
	}
	r.log(e)
}

// Value and Target make the reader the [heap.State] that it sees.
func (r *reader) Value(l heap.Loc) trace.Value   { return r.tl.Value(l, r.timeOf(l)) }
func (r *reader) Target(l heap.Loc) *heap.Object { return r.tl.Target(l, r.timeOf(l)) }

// timeOf returns the time as of which the reader sees l.
func (r *reader) timeOf(l heap.Loc) int64 {
	if r.hidden != nil && r.hidden == r.tl.LastChange(l, r.now) {
		return r.hidden.T - 1
	}
	return r.now
}

func (r *reader) read(l heap.Loc) trace.Value {
	v := r.Value(l)
	r.log(trace.Event{Kind: trace.Read, Obj: l.Obj.ID, Field: l.Field(), Val: v})
	return v
}

// steps returns where a relation leads from l now.
func (r *reader) steps(rel *spec.Relation, l heap.Loc) (next []heap.Loc) {
	search := keys.Search{Key: r.key, JustAbove: r.kind.JustAbove}
	for to, guard := range heap.Successors(r, rel, l) {
		if search.Passes(guard) {
			next = append(next, to)
		}
	}
	return next
}

// path returns a shortest way along a relation from an object's key to a
// location that is wanted, both included, or nil.
func (r *reader) path(rel *spec.Relation, from *heap.Object, wanted func(heap.Loc) bool) []heap.Loc {
	if from == nil {
		return nil
	}
	start, ok := from.Loc(r.kind.Reach.KeyField)
	if !ok {
		return nil
	}
	cameFrom := map[heap.Loc]heap.Loc{start: {}, {}: {}} // null leads nowhere
	queue := []heap.Loc{start}
	for i := 0; i < len(queue); i++ {
		if wanted(queue[i]) {
			return pathTo(queue[i], cameFrom)
		}
		for _, to := range r.steps(rel, queue[i]) {
			if _, seen := cameFrom[to]; !seen {
				cameFrom[to] = queue[i]
				queue = append(queue, to)
			}
		}
	}
	return nil
}

func pathTo(end heap.Loc, cameFrom map[heap.Loc]heap.Loc) []heap.Loc {
	var path []heap.Loc
	for l := end; l.Obj != nil; l = cameFrom[l] {
		path = append(path, l)
	}
	slices.Reverse(path)
	return path
}
