// Package timeline keeps the writes and the calls of a trace, so that any
// state can be looked up. The checker streams; explaining a finding cannot.
package timeline

import (
	"sort"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/internal/engine/heap"
	"github.com/forepass/forepass/internal/engine/linear"
	"github.com/forepass/forepass/internal/engine/spec"
	"github.com/forepass/forepass/internal/run/journal"
	"github.com/forepass/forepass/trace"
)

// A Trace is a valid trace that can be played any number of times.
type Trace struct {
	Spec  *check.Spec
	Roots map[string]string
	Play  func(journal.Sink) error
}

// Checker returns a checker for events of the trace, or made up from it.
func (tr Trace) Checker(opts check.Options) (*check.Checker, error) {
	opts.Spec = tr.Spec
	return check.New(trace.Header{Roots: tr.Roots}, opts)
}

// Of returns the trace of events that are in memory.
func Of(s *check.Spec, events []trace.Event) Trace {
	return Trace{Spec: s, Play: func(sink journal.Sink) error { return sink.Add(events...) }}
}

// A Timeline is a trace without its reads.
type Timeline struct {
	Trace
	Def         *spec.Definition // of Spec
	First, Last int64            // the times of its first step and its last event
	Writes      []*heap.Write    // the changes and the ghost writes, in order
	Calls       []Call           // in order
	Whole       bool             // it goes to the end of the trace
	FreeThread  int64            // this thread id and the next are not in use

	heap    *heap.Heap
	objects []*heap.Object
	born    []int64 // by Object.Seq
	byID    map[string][]*heap.Object
	changes map[heap.Loc][]*heap.Write
}

// A Call is an operation. Its Kind is meaningful only if it is OnKey.
type Call struct {
	linear.Op
	Name  string
	Key   trace.Value
	OnKey bool
	// Saw has the changes to watched locations whose values it read.
	Saw []*heap.Write
}

// Object returns the object that has an id at time t, or nil.
func (tl *Timeline) Object(id string, t int64) *heap.Object {
	named := tl.byID[id]
	if i := sort.Search(len(named), func(i int) bool { return tl.Born(named[i]) > t }); i > 0 {
		return named[i-1]
	}
	return nil
}

// Loc returns a field of the object that has an id at time t, or the zero Loc.
func (tl *Timeline) Loc(id, field string, t int64) heap.Loc {
	if o := tl.Object(id, t); o != nil {
		if l, ok := o.Loc(field); ok {
			return l
		}
	}
	return heap.Loc{}
}

// Root returns the root of a predicate at time t, or nil.
func (tl *Timeline) Root(p *spec.Predicate, t int64) *heap.Object {
	return tl.Object(tl.heap.RootID(p.Root), t)
}

// Objects returns all objects, in the order of their creation.
func (tl *Timeline) Objects() []*heap.Object { return tl.objects }

// Born returns the time at which o was created.
func (tl *Timeline) Born(o *heap.Object) int64 { return tl.born[o.Seq] }

// Value returns the value of l at time t.
func (tl *Timeline) Value(l heap.Loc, t int64) trace.Value {
	if later := heap.After(tl.changes[l], t); len(later) > 0 {
		return later[0].Old()
	}
	return l.Value()
}

// LastChange returns the write that gave l its value at time t, or nil.
func (tl *Timeline) LastChange(l heap.Loc, t int64) *heap.Write {
	changes := tl.changes[l]
	if n := len(changes) - len(heap.After(changes, t)); n > 0 {
		return changes[n-1]
	}
	return nil
}

// Target returns the object that l points at, at time t, or nil.
func (tl *Timeline) Target(l heap.Loc, t int64) *heap.Object {
	if id, ok := tl.Value(l, t).AsRef(); ok {
		return tl.Object(id, t)
	}
	return nil
}

// Between returns the writes after the time from, up to the time to.
func (tl *Timeline) Between(from, to int64) []*heap.Write {
	later := heap.After(tl.Writes, from)
	return later[:len(later)-len(heap.After(later, to))]
}
