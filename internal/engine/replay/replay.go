// Package replay turns a stream of events into what a check looks at: the
// states, what is reachable in them, and what each thread is in the middle of.
//
// It rejects events that are no valid trace, and judges nothing. Whoever wants
// to know what happens adds functions to its [Hooks].
package replay

import (
	"fmt"

	"github.com/forepass/forepass/internal/engine/flow"
	"github.com/forepass/forepass/internal/engine/heap"
	"github.com/forepass/forepass/internal/engine/spare"
	"github.com/forepass/forepass/internal/engine/spec"
	"github.com/forepass/forepass/trace"
)

// A Replay follows one trace. Its errors are of type [*trace.Error], and after
// one it must not be used.
type Replay struct {
	Spec    *spec.Definition
	Heap    *heap.Heap
	Kinds   []*Kind // by the ID of their traversal
	Stats   Stats
	On      Hooks
	Packing Packing
	// TraversalReads counts the reads that a traversal's relation or "fields" speak of.
	TraversalReads int

	keepsPast    bool
	indexes      []*flow.Index // the shared ones
	spareIndexes spare.List[flow.Index]
	steps        int // since the past was last forgotten
	moments
	threads
}

// Stats counts what has been replayed.
type Stats struct {
	Events     int
	Objects    int
	Writes     int
	Reductions int
	Reads      int
	Traversals int
	Operations int
}

// Hooks are called in the order that they were added. What they are given is
// valid only during the call, except for objects and, if the past is kept, writes;
// but see [Packing].
type Hooks struct {
	// Write is called before each write event is applied, also one that changes
	// nothing.
	Write []func(*Thread, heap.Loc, *trace.Event)
	// Step is called when a step has been applied, and every index updated.
	Step []func(*heap.Step)
	// Read is called for each read.
	Read []func(*Thread, heap.Loc, *trace.Event)
	// Free is called before an object is freed.
	Free []func(*Thread, *heap.Object, *trace.Event)

	// Call and Return are called while the thread is in the operation. They can
	// reject the event.
	Call, Return []func(*Thread, *trace.Event) error

	// Begin and End are called while the thread is in the traversal.
	Begin, End []func(*Walk, *trace.Event)
	// Fork is called when a traversal has got an index of its own.
	Fork []func(*Walk)
	// Arrive is called for each location that a traversal's read leads it to, unless
	// that is sure to be reachable.
	Arrive []func(w *Walk, from, to heap.Loc, e *trace.Event)
	// FieldRead is called when a traversal reads one of its "fields" in an object
	// whose key location entry it has reached.
	FieldRead []func(w *Walk, entry, l heap.Loc, e *trace.Event)
	// Stray is called at a traversal's first read of a location that it has not
	// reached, and should have.
	Stray []func(*Walk, heap.Loc, *trace.Event)
}

// New returns the replay of a trace whose header has those roots. Unless
// keepPast is set, its indexes know only the present, and it makes no forks.
func New(s *spec.Definition, roots map[string]string, keepPast bool) *Replay {
	r := released.Get().(*Replay)
	r.Heap.Reset(s, roots)
	r.Spec = s
	r.keepsPast = keepPast
	if !keepPast {
		r.Heap.KeepNoHistory()
	}
	for _, t := range s.Traversals {
		r.Kinds = append(r.Kinds, newKind(t, r.Index(t.Reach)))
	}
	return r
}

// Index returns the shared index of a predicate. The first call for a predicate
// must come before any event.
func (r *Replay) Index(p *spec.Predicate) *flow.Index {
	for _, ix := range r.indexes {
		if ix.Predicate().Like == p.Like {
			return ix
		}
	}
	ix := r.spareIndexes.Get()
	ix.Reset(p, r.Heap)
	if !r.keepsPast {
		ix.KeepNoHistory()
	}
	r.Heap.Attach(ix)
	r.indexes = append(r.indexes, ix)
	return ix
}

// Finish ends the trace, and returns warnings about it. It fails, blaming the
// header, if the trace is not one of the spec's structure.
func (r *Replay) Finish(header trace.Origin) (warnings []string, err error) {
	if err := r.Flush(); err != nil {
		return nil, err
	}
	missing, err := r.Heap.Covers()
	if err != nil {
		return nil, &trace.Error{Origin: header, Err: err}
	}
	if r.busy > 0 {
		warnings = append(warnings, fmt.Sprintf(
			"the trace ends with an operation or a traversal still open on %d of its threads, so it may have been cut off", r.busy))
	}
	return append(warnings, missing...), nil
}

// Invalid returns the error for a fault in e.
func Invalid(e *trace.Event, format string, args ...any) error {
	err := fmt.Errorf(format, args...)
	if e.Origin == (trace.Origin{}) {
		err = fmt.Errorf("t=%d: %w", e.T, err)
	}
	return &trace.Error{Origin: e.Origin, Err: err}
}

// step applies the new and write events of a moment.
func (r *Replay) step(events []trace.Event) error {
	r.forget()
	if err := r.Heap.Create(events); err != nil {
		return err
	}
	if len(r.On.Write) > 0 || len(r.Spec.Ghosts) > 0 {
		for i := range events {
			r.beforeWrite(&events[i])
		}
	}
	step, err := r.Heap.Write(events, func(id int64) heap.Call { return r.thread(id).Call })
	if err != nil {
		return err
	}
	r.Stats.Objects += len(step.Created)
	r.Stats.Writes += len(step.Changes)
	if err := r.updateIndexes(step); err != nil {
		return &trace.Error{Origin: step.Origin, Err: err}
	}
	for _, hook := range r.On.Step {
		hook(step)
	}
	return nil
}

func (r *Replay) beforeWrite(e *trace.Event) {
	if e.Kind != trace.Write {
		return
	}
	l, err := r.Heap.Loc(e.Obj, e.Field)
	if err != nil {
		return // the heap reports it
	}
	for _, hook := range r.On.Write {
		hook(r.thread(e.Thread), l, e)
	}
	if r.keepsPast && l.Obj.Shape.Roles[l.Slot]&(spec.Ghost|spec.Shadowed) != 0 {
		r.forkFor(l, e.Val)
	}
}

func (r *Replay) updateIndexes(step *heap.Step) error {
	for _, ix := range r.indexes {
		if err := ix.Update(step); err != nil {
			return err
		}
		for _, c := range ix.Changes() {
			if c.Loc.Obj != nil && !c.Lost.Empty() {
				r.Stats.Reductions++
			}
		}
	}
	for _, k := range r.Kinds {
		for _, w := range k.open {
			if !w.Forked() {
				continue
			}
			if err := w.Index.Update(step); err != nil {
				return err
			}
		}
	}
	return nil
}
