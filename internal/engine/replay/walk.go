package replay

import (
	"iter"

	"github.com/forepass/forepass/extend"
	"github.com/forepass/forepass/internal/engine/flow"
	"github.com/forepass/forepass/internal/engine/heap"
	"github.com/forepass/forepass/internal/engine/keys"
	"github.com/forepass/forepass/internal/engine/spec"
	"github.com/forepass/forepass/internal/text/suggest"
	"github.com/forepass/forepass/trace"
)

// A Walk is a traversal in progress. Its scope starts at its begin.
type Walk struct {
	Scope
	Thread *Thread
	Start  heap.Loc
	// Earliest is the least that the base time can be.
	Earliest int64
	// Based is set if the walk has a base time. It needs the past to be kept.
	Based bool

	search  keys.Search // its key is null if the walk has none
	ends    [2]keys.Cut // backs Keys, which therefore last only as long as the walk
	reached locSet
	strayed bool
	// startsSafe is what isSafe was at its begin.
	startsSafe bool
	place      int // in Kind.open
}

// At returns the walk's search key. Without one, any key will do.
func (w *Walk) At() keys.Cut { return w.Keys[0] }

// Base returns the base time of a walk that has one.
func (w *Walk) Base() int64 {
	base := w.After
	if w.Earliest < w.After {
		for first := range w.Index.Spans(w.Start, w.At(), w.Earliest) {
			base = min(base, first)
		}
	}
	return base
}

// Reached yields the locations that the walk has reached, in no order.
func (w *Walk) Reached() iter.Seq[heap.Loc] { return w.reached.all() }

func (r *Replay) begin(th *Thread, e *trace.Event) error {
	if th.walking {
		return Invalid(e, "thread %d begins a traversal inside the one it began at t=%d", th.ID, th.walk.After)
	}
	t := r.Spec.Traversal(e.Traversal)
	if t == nil {
		hint := suggest.Hint(e.Traversal, r.Spec.TraversalNames())
		return Invalid(e, "spec %s has no traversal %q%s", r.Spec.Name, e.Traversal, hint)
	}
	start, err := r.Heap.Loc(e.Obj, t.Reach.KeyField)
	if err != nil {
		return Invalid(e, "%w", err)
	}
	if e.Key.IsNull() && r.Kinds[t.ID].keyed {
		return Invalid(e, `the traversal %q needs a "key"`, t.Name)
	}
	if err := r.engage(th, e); err != nil {
		return err
	}
	r.Stats.Traversals++
	w := r.Kinds[t.ID].startWalk(th, start, e)
	reachable := r.keepsPast && w.Index.Has(start, w.At())
	w.Based = reachable || r.keepsPast && w.Index.HadSince(start, w.At(), w.Earliest)
	w.startsSafe = reachable && !t.ExtraWithoutGhosts
	for _, hook := range r.On.Begin {
		hook(w, e)
	}
	return nil
}

func (k *Kind) startWalk(th *Thread, start heap.Loc, e *trace.Event) *Walk {
	w := &th.walk
	*w = Walk{
		Scope:    k.Whole,
		Thread:   th,
		Start:    start,
		Earliest: e.T,
		search:   keys.Search{Key: e.Key, JustAbove: k.JustAbove},
		reached:  w.reached.emptied(),
		place:    len(k.open),
	}
	w.After = e.T
	w.reached.add(start)
	if !e.Key.IsNull() {
		w.ends = w.search.Ends()
		w.Keys = w.ends[:]
	}
	if k.FromOperation && th.calling {
		w.Earliest = th.calledAt
	}
	if k.PerTraversal {
		k.open = append(k.open, w)
	}
	th.walking = true
	return w
}

func (r *Replay) end(th *Thread, e *trace.Event) error {
	if !th.walking {
		return Invalid(e, "an end with no begin on thread %d", th.ID)
	}
	w := &th.walk
	for _, hook := range r.On.End {
		hook(w, e)
	}
	th.walking = false
	if th.idle() {
		r.busy--
	}
	if k := w.Kind; k.PerTraversal {
		last := k.open[len(k.open)-1]
		last.place = w.place
		k.open[w.place] = last
		k.open = k.open[:len(k.open)-1]
	}
	return nil
}

// follow takes a walk through its read e of the location l.
func (r *Replay) follow(w *Walk, l heap.Loc, e *trace.Event) error {
	steps := l.Obj.Shape.Plan(w.Kind.Extend).Steps(l.Slot)
	isField := l.Obj.Shape.Claim(w.Kind.Traversal, l.Slot) != spec.NoClaim
	if len(steps) == 0 && !isField {
		return nil
	}
	r.TraversalReads++
	allowed := isField && r.readField(w, l, e)
	if !w.reached.has(l) {
		if !allowed && !w.strayed {
			w.strayed = true
			for _, hook := range r.On.Stray {
				hook(w, l, e)
			}
		}
		return nil
	}
	for i := range steps {
		if err := r.take(w, l, &steps[i], e); err != nil {
			return err
		}
	}
	return nil
}

// take takes one of the steps from l, if the walk's key meets its condition. In the relation
// of a traversal, that is on the value which it has just read.
func (r *Replay) take(w *Walk, l heap.Loc, step *extend.Step, e *trace.Event) error {
	if op := step.If.Op; op != 0 {
		if !e.Val.IsKey() {
			return heap.NotComparable(l.Obj, step, e.Val)
		}
		if !w.search.Meets(op, e.Val) {
			return nil
		}
	}
	safe := w.isSafe()
	for to := range heap.Destinations(heap.Now{}, l, step) {
		w.reached.add(to)
		if safe {
			continue
		}
		for _, hook := range r.On.Arrive {
			hook(w, l, to, e)
		}
	}
	return nil
}

// isSafe reports whether all that the walk has reached, or can step to from there, is
// reachable now. That follows by induction if it started at a reachable location, its
// predicate takes each step that it does, and nothing has become unreachable since.
func (w *Walk) isSafe() bool {
	return w.startsSafe && !w.Forked() && !w.Index.ReducedAfter(w.After)
}

// readField reports whether the walk has reached the object of the field l.
func (r *Replay) readField(w *Walk, l heap.Loc, e *trace.Event) bool {
	entry, ok := l.Obj.Loc(w.Kind.Reach.KeyField)
	if !ok || !w.reached.has(entry) {
		return false
	}
	for _, hook := range r.On.FieldRead {
		hook(w, entry, l, e)
	}
	return true
}

// forkFor gives an index of its own to each open walk that would see the ghosts
// differently from the shared one once v has been written to l.
func (r *Replay) forkFor(l heap.Loc, v trace.Value) {
	for _, k := range r.Kinds {
		for _, w := range k.open {
			if !k.Reach.ReadsGhosts || w.Forked() || !flow.Diverges(l, v, w.search) {
				continue
			}
			w.Index = w.Index.Fork(k.Reach, w.Keys, w.After, w.Earliest)
			for _, hook := range r.On.Fork {
				hook(w)
			}
		}
	}
}
