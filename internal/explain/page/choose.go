package page

import (
	"cmp"
	"slices"

	"github.com/forepass/forepass/internal/engine/heap"
	"github.com/forepass/forepass/internal/engine/spec"
	"github.com/forepass/forepass/internal/explain/report"
	"github.com/forepass/forepass/trace"
)

// The numbers of objects that one picture has room for.
const mostInTree, mostInList = 14, 8

// choose returns the objects to show, in the order of their keys: those at fault,
// and then the nearest.
func (s *scene) choose(f *report.Fault) []*heap.Object {
	room := mostInTree
	if linksOf(s.tl.Def) == (links{}) {
		room = mostInList
	}
	last := s.events[len(s.events)-1].T
	root := s.tl.Root(s.predicate(f), last)
	all := s.objects()
	var queue []*heap.Object
	var near map[*heap.Object][]*heap.Object
	if f == nil {
		near = s.neighbours(all, last)
	} else {
		queue = s.atFault(f, room/2)
		near = s.neighbours(all, f.Start()-1, f.T)
		delete(near, root) // by way of which everything is near everything
	}
	queue = append(queue, root)

	var chosen []*heap.Object
	take := func(o *heap.Object) {
		if o != nil && len(chosen) < room && !slices.Contains(chosen, o) {
			chosen = append(chosen, o)
			queue = append(queue, near[o]...)
		}
	}
	for i := 0; i < len(queue); i++ {
		take(queue[i])
	}
	for _, o := range all {
		take(o)
	}
	slices.SortFunc(chosen, func(a, b *heap.Object) int {
		return cmp.Or(s.keyOf(a, f).Compare(s.keyOf(b, f)), a.Seq-b.Seq)
	})
	s.shown = map[*heap.Object]int{}
	for i, o := range chosen {
		s.shown[o] = i
	}
	for _, o := range all {
		if s.indexOf(o) < 0 {
			s.Hidden++
		}
	}
	return chosen
}

// atFault returns the objects that a fault names, and nil for those it does not.
// A wrong answer names none, so up to most that its thread saw last stand in.
func (s *scene) atFault(f *report.Fault, most int) []*heap.Object {
	var objects []*heap.Object
	if f.Cause != nil {
		objects = append(objects, s.tl.Object(f.Cause.Event.Obj, f.T))
	}
	target, _ := f.Effect.Event.Val.AsRef()
	for _, id := range []string{f.Location.Obj, f.Effect.Event.Obj, target} {
		objects = append(objects, s.tl.Object(id, f.T))
	}
	if f.Location.Obj != "" {
		return objects
	}
	for _, e := range slices.Backward(s.events) {
		if e.T <= f.T && e.Thread == f.Effect.Event.Thread && len(objects) < most {
			objects = append(objects, s.tl.Object(e.Obj, e.T))
		}
	}
	return objects
}

// objects returns those that the roots or the writes lead to during the scene.
func (s *scene) objects() []*heap.Object {
	var all []*heap.Object
	for _, e := range s.tl.Excerpt(s.events[0].T, s.events[len(s.events)-1].T) {
		if e.Kind == trace.New {
			all = append(all, s.tl.Object(e.Obj, e.T))
		}
	}
	return all
}

// neighbours returns, for each object, those that it links to or from at one of
// the times.
func (s *scene) neighbours(objects []*heap.Object, times ...int64) map[*heap.Object][]*heap.Object {
	near := map[*heap.Object][]*heap.Object{}
	for _, o := range objects {
		for slot, role := range o.Shape.Roles {
			for _, t := range times {
				to := s.tl.Target(heap.Loc{Obj: o, Slot: slot}, t)
				if to != nil && role&spec.Link != 0 && s.tl.Born(o) <= t {
					near[o] = append(near[o], to)
					near[to] = append(near[to], o)
				}
			}
		}
	}
	return near
}
