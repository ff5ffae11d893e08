package page

import (
	"cmp"
	"slices"

	"github.com/forepass/forepass/extend"
	"github.com/forepass/forepass/internal/engine/heap"
	"github.com/forepass/forepass/internal/engine/spec"
	"github.com/forepass/forepass/internal/explain/report"
	"github.com/forepass/forepass/trace"
)

// The numbers of objects that one picture has room for.
const mostInTree, mostInList = 14, 8

// links tells the page what kind of structure to draw: a tree if it has Left
// and Right.
type links struct {
	Left  string `json:"left,omitempty"`
	Right string `json:"right,omitempty"`
}

func linksOf(s *spec.Definition) links {
	if smaller, greater := s.Sides(); smaller != nil && greater != nil {
		if l := (links{string(smaller[len(smaller)-1]), string(greater[len(greater)-1])}); l.Left != l.Right {
			return l
		}
	}
	if slices.ContainsFunc(s.Rules(), func(r extend.Rule) bool { return r.From == "left" }) {
		return links{"left", "right"}
	}
	return links{}
}

// A node is an object through the frames. The nodes of a scene are in the order
// of their keys.
type node struct {
	ID     string   `json:"id"`
	Born   int      `json:"born"`
	Root   bool     `json:"root"`
	Fields []*field `json:"fields"`
}

type field struct {
	Name    string   `json:"name"`
	Role    string   `json:"role"` // key, link or other
	History []sample `json:"history"`
}

// A sample is a field from one frame on.
type sample struct {
	Frame  int    `json:"frame"`
	Value  string `json:"value"`
	Plain  bool   `json:"plain,omitempty"` // not worth showing: false, null, 0, or a ghost at rest
	Target int    `json:"target"`
	Null   bool   `json:"null,omitempty"`
	Marked bool   `json:"marked,omitempty"`
	// Reach has a letter for each of the scene's keys; see [tracker.status].
	Reach string `json:"reach"`
}

// choose returns the objects to show: those at fault, and then the nearest.
func (s *scene) choose(f *report.Fault) []*heap.Object {
	first, last := s.events[0].T, s.events[len(s.events)-1].T
	times, seeds := []int64{last}, []string{}
	if f != nil {
		times = []int64{f.Start() - 1, f.T}
		if f.Cause != nil {
			seeds = append(seeds, f.Cause.Event.Obj)
		}
		target, _ := f.Effect.Event.Val.AsRef()
		seeds = append(seeds, f.Location.Obj, f.Effect.Event.Obj, target)
	}
	mostNodes := mostInTree
	if linksOf(s.tl.Def) == (links{}) {
		mostNodes = mostInList
	}
	var todo []*heap.Object
	for _, id := range seeds {
		todo = append(todo, s.tl.Object(id, times[1]))
	}
	// A wrong answer names no object, so the ones that its thread saw last stand in.
	for _, e := range slices.Backward(s.events) {
		if f != nil && f.Location.Obj == "" && e.T <= f.T && e.Thread == f.Effect.Event.Thread && len(todo) < mostNodes/2 {
			todo = append(todo, s.tl.Object(e.Obj, e.T))
		}
	}
	root := s.tl.Root(s.predicate(f), last)
	neighbours, all := s.neighbours(first, last, times, root)
	s.shown = map[*heap.Object]int{}
	var chosen []*heap.Object
	take := func(o *heap.Object) {
		if _, seen := s.shown[o]; o != nil && !seen && len(chosen) < mostNodes {
			s.shown[o], chosen, todo = 0, append(chosen, o), append(todo, neighbours[o]...)
		}
	}
	for todo = append(todo, root); len(todo) > 0; todo = todo[1:] {
		take(todo[0])
	}
	for _, o := range all {
		take(o)
	}
	s.Hidden = max(0, len(all)-len(chosen))
	slices.SortFunc(chosen, func(a, b *heap.Object) int { return cmp.Or(s.keyOf(a, f).Compare(s.keyOf(b, f)), a.Seq-b.Seq) })
	for i, o := range chosen {
		s.shown[o] = i
	}
	return chosen
}

// neighbours returns the objects that matter from first to last, and for each
// those that it links to or from at one of the times. Going by the root would
// make everything near everything.
func (s *scene) neighbours(first, last int64, times []int64, root *heap.Object) (map[*heap.Object][]*heap.Object, []*heap.Object) {
	neighbours := map[*heap.Object][]*heap.Object{}
	var all []*heap.Object
	for _, e := range s.tl.Excerpt(first, last) {
		if e.Kind != trace.New {
			continue
		}
		o := s.tl.Object(e.Obj, e.T)
		all = append(all, o)
		for slot, role := range o.Shape.Roles {
			for _, t := range times {
				if to := s.tl.Target(heap.Loc{Obj: o, Slot: slot}, t); to != nil && role&spec.Link != 0 && s.tl.Born(o) <= t {
					neighbours[o], neighbours[to] = append(neighbours[o], to), append(neighbours[to], o)
				}
			}
		}
	}
	if len(times) > 1 {
		delete(neighbours, root)
	}
	return neighbours, all
}

func (s *scene) predicate(f *report.Fault) *spec.Predicate {
	if f != nil && f.Traversal != "" {
		return s.tl.Def.Traversal(f.Traversal).Reach
	}
	return s.tl.Def.MainPredicate()
}

// keyOf returns the key that o has when it is first shown.
func (s *scene) keyOf(o *heap.Object, f *report.Fault) trace.Value {
	if l, ok := o.Loc(s.predicate(f).KeyField); ok {
		if key := s.tl.Value(l, max(s.events[0].T, s.tl.Born(o))); key.IsKey() {
			return key
		}
	}
	return trace.Inf(-1)
}

func (s *scene) addNodes(objects []*heap.Object, f *report.Fault) error {
	pred := s.predicate(f)
	for _, o := range objects {
		n := &node{ID: o.ID, Born: s.frameAt(s.tl.Born(o)), Root: o == s.tl.Root(pred, s.tl.Last)}
		for slot, name := range o.Shape.Fields {
			role := "other"
			if name == pred.KeyField {
				role = "key"
			} else if o.Shape.Roles[slot]&spec.Link != 0 {
				role = "link"
			}
			n.Fields = append(n.Fields, &field{Name: name, Role: role})
		}
		s.Nodes = append(s.Nodes, n)
	}
	t := newTracker(s, objects, f)
	for i := range s.events {
		if now := s.events[i].T; i == 0 || now != s.events[i-1].T {
			if err := t.advance(now); err != nil {
				return err
			}
			s.sample(objects, i, t)
		}
	}
	return nil
}

// sample adds what has changed by a frame to the history of each field.
func (s *scene) sample(objects []*heap.Object, frame int, t *tracker) {
	now := s.events[frame].T
	for i, o := range objects {
		for slot, f := range s.Nodes[i].Fields {
			l := heap.Loc{Obj: o, Slot: slot}
			v := s.tl.Value(l, now)
			next := sample{
				Value: v.String(), Target: s.indexOf(s.tl.Target(l, now)), Null: v.IsNull(), Marked: v.Marked(), Reach: t.status(l),
				Plain: !spec.IsTrue(v),
			}
			if source := o.Shape.Shadows[slot]; source >= 0 {
				next.Plain = v == s.tl.Value(heap.Loc{Obj: o, Slot: source}, now)
			}
			if n := len(f.History); n > 0 {
				if next.Frame = f.History[n-1].Frame; next == f.History[n-1] {
					continue
				}
			}
			next.Frame = frame
			f.History = append(f.History, next)
		}
	}
}
