// Package timeline keeps the writes and the calls of a trace, so that any
// state can be looked up. The checker streams; explaining a finding cannot.
package timeline

import (
	"errors"
	"slices"
	"sort"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/internal/engine/heap"
	"github.com/forepass/forepass/internal/engine/linear"
	"github.com/forepass/forepass/internal/engine/mapop"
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
}

// margin is the number of events read past the last time of interest.
const margin = 50_000

var errEnough = errors.New("read far enough")

// Read returns the timeline of a trace up to some way past the time until.
func Read(tr Trace, until int64) (*Timeline, error) {
	def := spec.DefinitionOf(tr.Spec)
	b := builder{until: until, open: map[int64]int{}, threads: map[int64]bool{}, Timeline: &Timeline{
		Trace: tr, Def: def, heap: heap.New(def, tr.Roots), byID: map[string][]*heap.Object{}, changes: map[heap.Loc][]*heap.Write{},
	}}
	err := tr.Play(&b)
	if b.Whole = err == nil; !b.Whole && !errors.Is(err, errEnough) {
		return nil, err
	}
	for b.FreeThread = b.lastThread + 1; b.threads[b.FreeThread] || b.threads[b.FreeThread+1]; {
		b.FreeThread++ // the ids have wrapped around
	}
	// The last step can be invalid only if the trace was cut off in it.
	_ = b.step()
	return b.Timeline, nil
}

type builder struct {
	*Timeline
	until      int64
	past       int           // events after until
	pending    []trace.Event // the current step
	open       map[int64]int // each thread's call
	threads    map[int64]bool
	lastThread int64
}

func (b *builder) Add(events ...trace.Event) error {
	for i := range events {
		e := &events[i]
		if e.T != b.Last {
			if err := b.step(); err != nil {
				return err
			}
			if b.past > margin {
				return errEnough
			}
		}
		if b.Last = e.T; e.T > b.until {
			b.past++
		}
		if e.Kind != trace.Read {
			b.threads[e.Thread], b.lastThread = true, max(b.lastThread, e.Thread)
			b.note(e)
		}
	}
	return nil
}

func (b *builder) note(e *trace.Event) {
	switch e.Kind {
	case trace.New, trace.Write, trace.Free:
		b.pending = append(b.pending, *e)
		b.pending[len(b.pending)-1].Fields = slices.Clone(e.Fields)
	case trace.Call:
		kind := mapop.Named(e.Op)
		b.open[e.Thread] = len(b.Calls)
		b.Calls = append(b.Calls, Call{
			Op:   linear.Op{Kind: kind, Thread: e.Thread, Call: e.T, Return: linear.Never, Arg: e.Arg, Old: e.Old},
			Name: e.Op, Key: e.Key, OnKey: kind != nil && !e.Key.IsNull(),
		})
	case trace.Return:
		call := &b.Calls[b.open[e.Thread]]
		call.Return, call.Result = e.T, e.Val
	default:
	}
}

func (b *builder) step() error {
	if len(b.pending) == 0 {
		return nil
	}
	step, err := b.heap.Apply(b.pending)
	if err != nil {
		return err
	}
	if b.pending = b.pending[:0]; len(b.objects) == 0 {
		b.First = step.T
	}
	for _, o := range step.Created {
		b.objects, b.born, b.byID[o.ID] = append(b.objects, o), append(b.born, step.T), append(b.byID[o.ID], o)
	}
	for _, w := range step.Changes {
		b.changes[w.Loc] = append(b.changes[w.Loc], w)
	}
	b.Writes = append(b.Writes, step.Changes...)
	b.Writes = append(b.Writes, step.Ghosts...)
	b.heap.Forget(step.T)
	return nil
}

// Object returns the object that has an id at time t, or nil.
func (tl *Timeline) Object(id string, t int64) *heap.Object {
	named := tl.byID[id]
	if i := sort.Search(len(named), func(i int) bool { return tl.Born(named[i]) > t }); i > 0 {
		return named[i-1]
	}
	return nil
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

// Target returns the object that l points at, at time t, or nil.
func (tl *Timeline) Target(l heap.Loc, t int64) *heap.Object {
	if id, ok := tl.Value(l, t).AsRef(); ok {
		return tl.Object(id, t)
	}
	return nil
}

// At returns the state at time t.
func (tl *Timeline) At(t int64) heap.State { return state{tl, t} }

type state struct {
	tl *Timeline
	t  int64
}

func (s state) Value(l heap.Loc) trace.Value   { return s.tl.Value(l, s.t) }
func (s state) Target(l heap.Loc) *heap.Object { return s.tl.Target(l, s.t) }

// Between returns the writes after the time from, up to the time to.
func (tl *Timeline) Between(from, to int64) []*heap.Write {
	later := heap.After(tl.Writes, from)
	return later[:len(later)-len(heap.After(later, to))]
}
