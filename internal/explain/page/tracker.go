package page

import (
	"slices"
	"sort"

	"github.com/forepass/forepass/internal/engine/flow"
	"github.com/forepass/forepass/internal/engine/heap"
	"github.com/forepass/forepass/internal/engine/keys"
	"github.com/forepass/forepass/internal/engine/replay"
	"github.com/forepass/forepass/internal/engine/spec"
	"github.com/forepass/forepass/internal/explain/report"
	"github.com/forepass/forepass/trace"
)

// A tracker puts a scene's steps through the checker's replay, to say what is
// reachable for each of the scene's keys.
type tracker struct {
	replay *replay.Replay
	index  *flow.Index
	pred   *spec.Predicate
	steps  []trace.Event // still to come
	keys   []keys.Cut
	now    int64
	// Under ghosts, the view is that of a traversal that began at this time. It is
	// nil if there is no such traversal, and once the index has been forked for it.
	began   *int64
	forkErr error
}

func newTracker(s *scene, objects []*heap.Object, f *report.Fault) *tracker {
	t := &tracker{
		replay: replay.New(s.tl.Def, s.tl.Roots, true),
		pred:   s.predicate(f),
		steps:  s.tl.Excerpt(s.events[0].T, s.events[len(s.events)-1].T, objects...),
		keys:   s.offerKeys(objects, f),
	}
	t.index = t.replay.Index(t.pred)
	if t.pred.ReadsGhosts && f != nil {
		t.began = new(s.beginning(f))
	}
	return t
}

// beginning returns the time at which the traversal that a fault misleads began,
// or else the scene's first.
func (s *scene) beginning(f *report.Fault) int64 {
	if f.Astray {
		return f.Witness[0].T
	}
	if effect := &f.Effect.Event; effect.Kind == trace.Read {
		for _, e := range slices.Backward(s.events) {
			if e.Kind == trace.Begin && e.Thread == effect.Thread && e.T <= f.T {
				return e.T
			}
		}
	}
	return s.events[0].T
}

// advance applies the steps up to time now.
func (t *tracker) advance(now int64) error {
	t.now = now
	if t.began != nil && now > *t.began {
		if err := t.play(*t.began); err != nil {
			return err
		}
		t.fork()
	}
	return t.play(now)
}

func (t *tracker) play(until int64) error {
	n := sort.Search(len(t.steps), func(i int) bool { return t.steps[i].T > until })
	if err := t.replay.Add(t.steps[:n]...); err != nil {
		return err
	}
	t.steps = t.steps[n:]
	if err := t.replay.Flush(); err != nil {
		return err
	}
	return t.forkErr
}

// fork changes to the view of the traversal, for all keys at once.
func (t *tracker) fork() {
	t.index = t.index.Fork(t.pred, keys.All(), *t.began, *t.began)
	t.began = nil
	t.replay.On.Step = append(t.replay.On.Step, func(step *heap.Step) {
		if t.forkErr == nil {
			t.forkErr = t.index.Update(step)
		}
	})
}

// status gives a letter for each key: r if l is reachable, x if the step at
// this very time reduced it, w if it was reachable earlier in the scene, and -
// if it has not been.
func (t *tracker) status(shown heap.Loc) string {
	letters := slices.Repeat([]byte{'-'}, len(t.keys))
	l, err := t.replay.Heap.Loc(shown.Obj.ID, shown.Field())
	if err != nil {
		return string(letters) // it has not been created yet
	}
	for i, key := range t.keys {
		loss := t.index.LastLoss(l, key)
		switch {
		case t.index.Has(l, key):
			letters[i] = 'r'
		case loss != nil && loss.T == t.now:
			letters[i] = 'x'
		case loss != nil:
			letters[i] = 'w'
		}
	}
	return string(letters)
}
