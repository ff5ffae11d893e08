package page

import (
	"slices"

	"github.com/forepass/forepass/extend"
	"github.com/forepass/forepass/internal/engine/heap"
	"github.com/forepass/forepass/internal/engine/spec"
	"github.com/forepass/forepass/internal/explain/report"
	"github.com/forepass/forepass/trace"
)

// links tells the page what kind of structure to draw: a tree if it has Left
// and Right.
type links struct {
	Left  text `json:"left,omitempty"`
	Right text `json:"right,omitempty"`
}

func linksOf(s *spec.Definition) links {
	if smaller, greater := s.Sides(); smaller != nil && greater != nil {
		if l := (links{text(smaller[len(smaller)-1]), text(greater[len(greater)-1])}); l.Left != l.Right {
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
	ID     text     `json:"id"`
	Born   int      `json:"born"`
	Root   bool     `json:"root"`
	Fields []*field `json:"fields"`
}

type field struct {
	Name    text     `json:"name"`
	Role    string   `json:"role"` // key, link or other
	History []sample `json:"history"`
}

// A sample is a field from one frame on.
type sample struct {
	Frame  int  `json:"frame"`
	Value  text `json:"value"`
	Plain  bool `json:"plain,omitempty"` // not worth showing: false, null, 0, or a ghost at rest
	Target int  `json:"target"`
	Null   bool `json:"null,omitempty"`
	Marked bool `json:"marked,omitempty"`
	// Reach has a letter for each of the scene's keys; see [tracker.status].
	Reach string `json:"reach"`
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
		n := &node{ID: text(o.ID), Born: s.frameAt(s.tl.Born(o)), Root: o == s.tl.Root(pred, s.tl.Last)}
		for slot, name := range o.Shape.Fields {
			role := "other"
			if name == pred.KeyField {
				role = "key"
			} else if o.Shape.Roles[slot]&spec.Link != 0 {
				role = "link"
			}
			n.Fields = append(n.Fields, &field{Name: text(name), Role: role})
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
				Value:  text(v.String()),
				Target: s.indexOf(s.tl.Target(l, now)),
				Null:   v.IsNull(),
				Marked: v.Marked(),
				Reach:  t.status(l),
				Plain:  !spec.IsTrue(v),
			}
			if source := o.Shape.Shadows[slot]; source >= 0 {
				next.Plain = v == s.tl.Value(heap.Loc{Obj: o, Slot: source}, now)
			}
			if n := len(f.History); n > 0 {
				next.Frame = f.History[n-1].Frame
				if next == f.History[n-1] {
					continue
				}
			}
			next.Frame = frame
			f.History = append(f.History, next)
		}
	}
}
