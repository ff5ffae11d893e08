package timeline

import (
	"cmp"
	"slices"

	"github.com/forepass/forepass/internal/engine/heap"
	"github.com/forepass/forepass/trace"
)

// Excerpt returns a valid trace of the steps after the time from, up to the
// time to. It starts with the state at from, less the objects that neither the
// roots, those steps nor the extra objects lead to.
func (tl *Timeline) Excerpt(from, to int64, extra ...*heap.Object) []trace.Event {
	writes := tl.Between(from, to)
	starts := slices.Clone(extra)
	for _, p := range tl.Def.Predicates() {
		starts = append(starts, tl.Root(p, to))
	}
	for _, w := range writes {
		starts = append(starts, w.Loc.Obj, tl.Target(w.Loc, w.T))
	}
	events := tl.create(starts, from, to)
	for _, w := range writes {
		events = append(events, trace.Event{
			T: w.T, Thread: w.Thread, Kind: trace.Write,
			Obj: w.Loc.Obj.ID, Field: w.Loc.Field(), Val: w.New(),
		})
	}
	return Merge(events, nil)
}

// create returns the events that create some objects and all that they lead to,
// each at the time from or when it was born, unless that is after the time to.
func (tl *Timeline) create(todo []*heap.Object, from, to int64) []trace.Event {
	var events []trace.Event
	var created []*heap.Object
	seen := map[*heap.Object]bool{}
	for i := 0; i < len(todo); i++ {
		o := todo[i]
		if o == nil || seen[o] || tl.Born(o) > to {
			continue
		}
		seen[o] = true
		created = append(created, o)
		e := trace.Event{T: max(from, tl.Born(o)), Kind: trace.New, Obj: o.ID}
		for slot, name := range o.Shape.Fields {
			l := heap.Loc{Obj: o, Slot: slot}
			e.Fields = append(e.Fields, trace.Field{Name: name, Val: tl.Value(l, e.T)})
			todo = append(todo, tl.Target(l, e.T))
		}
		events = append(events, e)
	}
	// An id is created again only after a free.
	for _, o := range created {
		earlier := func(other *heap.Object) bool { return seen[other] && other.Seq < o.Seq }
		if tl.Born(o) > from && slices.ContainsFunc(tl.byID[o.ID], earlier) {
			events = append(events, trace.Event{T: tl.Born(o) - 1, Kind: trace.Free, Obj: o.ID})
		}
	}
	return events
}

// Merge returns the events of a and b in the order of their times, with those
// of a first at any one time.
func Merge(a, b []trace.Event) []trace.Event {
	all := slices.Concat(a, b)
	slices.SortStableFunc(all, func(e, f trace.Event) int { return cmp.Compare(e.T, f.T) })
	return all
}
