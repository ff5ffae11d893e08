package page

import (
	"fmt"
	"slices"

	"github.com/forepass/forepass/internal/engine/flow"
	"github.com/forepass/forepass/internal/engine/heap"
	"github.com/forepass/forepass/internal/engine/keys"
	"github.com/forepass/forepass/internal/engine/spec"
	"github.com/forepass/forepass/internal/explain/report"
	"github.com/forepass/forepass/trace"
)

// A tracker replays a scene's steps through the checker's own index, to say
// what is reachable for each of the scene's keys.
type tracker struct {
	heap  *heap.Heap
	index *flow.Index
	pred  *spec.Predicate
	steps []trace.Event // still to come
	keys  []keys.Cut
	now   int64
	// Under ghosts, the view is that of a traversal that began at this time.
	began  int64
	forked bool
}

func newTracker(s *scene, objects []*heap.Object, f *report.Fault) *tracker {
	first, last := s.events[0].T, s.events[len(s.events)-1].T
	t := &tracker{heap: heap.New(s.tl.Def, s.tl.Roots), pred: s.predicate(f), steps: s.tl.Excerpt(first, last, objects...), began: first}
	t.index, t.forked = flow.New(t.pred, t.heap), !t.pred.ReadsGhosts || f == nil
	if f != nil && f.Astray {
		t.began = f.Witness[0].T
	} else if f != nil && f.Effect.Event.Kind == trace.Read {
		for _, e := range s.events {
			if e.Kind == trace.Begin && e.Thread == f.Effect.Event.Thread && e.T <= f.T {
				t.began = e.T
			}
		}
	}
	t.keys = s.offerKeys(objects, f)
	return t
}

// offerKeys lists the keys to choose from: those in the picture, and the gaps
// between them.
func (s *scene) offerKeys(objects []*heap.Object, f *report.Fault) (cuts []keys.Cut) {
	var all, wanted []trace.Value
	if f != nil {
		if f.Astray {
			wanted = append(wanted, f.Witness[0].Key)
		}
		wanted = append(wanted, f.Predicted)
		if f.Keys.Contains(f.Effect.Key) {
			wanted = append([]trace.Value{f.Effect.Key}, wanted...)
		}
		for _, in := range f.Keys {
			wanted = append(wanted, in.Hi, in.Lo)
		}
	}
	for _, o := range objects {
		all = append(all, s.keyOf(o, f))
	}
	unusable := func(k trace.Value) bool { return !k.IsKey() || k.InfSign() != 0 }
	wanted = slices.DeleteFunc(wanted, unusable)
	all = slices.DeleteFunc(append(all, wanted...), unusable)
	slices.SortFunc(all, trace.Value.Compare)
	below := trace.Inf(-1)
	for _, k := range slices.Compact(all) {
		if len(wanted) > 0 && k == wanted[0] {
			s.Key = len(cuts) + 1
		}
		cuts, s.Keys = append(cuts, keys.Above(below), keys.Below(k)), append(s.Keys, gap(below), k.String())
		below = k
	}
	s.Keys = append(s.Keys, gap(below))
	return append(cuts, keys.Above(below))
}

func gap(below trace.Value) string {
	if below.InfSign() < 0 {
		return "the least"
	}
	return fmt.Sprint("just above ", below)
}

// advance applies the steps up to time now.
func (t *tracker) advance(now int64) error {
	for t.now = now; len(t.steps) > 0 && t.steps[0].T <= now; {
		n := 1
		for n < len(t.steps) && t.steps[n].T == t.steps[0].T {
			n++
		}
		if !t.forked && t.steps[0].T > t.began {
			t.index, t.forked = t.index.Fork(t.pred, keys.All(), t.began, t.began), true
		}
		step, err := t.heap.Apply(t.steps[:n])
		if err == nil {
			err = t.index.Update(step)
		}
		if err != nil {
			return err
		}
		t.steps = t.steps[n:]
	}
	return nil
}

// status gives a letter for each key: r if l is reachable, x if the step at
// this very time reduced it, w if it was reachable earlier in the scene, and -
// if it has not been.
func (t *tracker) status(shown heap.Loc) string {
	letters := slices.Repeat([]byte{'-'}, len(t.keys))
	l, err := t.heap.Loc(shown.Obj.ID, shown.Field())
	for i := 0; i < len(t.keys) && err == nil; i++ {
		switch loss := t.index.LastLoss(l, t.keys[i]); {
		case t.index.Has(l, t.keys[i]):
			letters[i] = 'r'
		case loss != nil && loss.T == t.now:
			letters[i] = 'x'
		case loss != nil:
			letters[i] = 'w'
		}
	}
	return string(letters)
}
