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
	var events []trace.Event
	seen, todo := map[*heap.Object]bool{nil: true}, slices.Clone(extra)
	for _, p := range tl.Def.Predicates() {
		todo = append(todo, tl.Root(p, to))
	}
	writes := tl.Between(from, to)
	for _, w := range writes {
		todo = append(todo, w.Loc.Obj, tl.Target(w.Loc, w.T))
	}
	for ; len(todo) > 0; todo = todo[1:] {
		o := todo[0]
		if seen[o] || tl.Born(o) > to {
			continue
		}
		seen[o] = true
		e := trace.Event{T: max(from, tl.Born(o)), Kind: trace.New, Obj: o.ID}
		for slot, name := range o.Shape.Fields {
			l := heap.Loc{Obj: o, Slot: slot}
			e.Fields = append(e.Fields, trace.Field{Name: name, Val: tl.Value(l, e.T)})
			todo = append(todo, tl.Target(l, e.T))
		}
		events = append(events, e)
	}
	for o := range seen {
		if o == nil || tl.Born(o) <= from {
			continue
		}
		// An id is created again only after a free.
		if slices.ContainsFunc(tl.byID[o.ID], func(earlier *heap.Object) bool { return seen[earlier] && earlier.Seq < o.Seq }) {
			events = append(events, trace.Event{T: tl.Born(o) - 1, Kind: trace.Free, Obj: o.ID})
		}
	}
	for _, w := range writes {
		events = append(events, trace.Event{T: w.T, Thread: w.Thread, Kind: trace.Write, Obj: w.Loc.Obj.ID, Field: w.Loc.Field(), Val: w.New()})
	}
	return Merge(events, nil)
}

// Merge returns the events of a and b in the order of their times, with those
// of a first at any one time.
func Merge(a, b []trace.Event) []trace.Event {
	all := slices.Concat(a, b)
	slices.SortStableFunc(all, func(e, f trace.Event) int { return cmp.Compare(e.T, f.T) })
	return all
}
