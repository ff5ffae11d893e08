package timeline

import (
	"errors"
	"slices"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/internal/engine/heap"
	"github.com/forepass/forepass/internal/engine/linear"
	"github.com/forepass/forepass/internal/engine/mapop"
	"github.com/forepass/forepass/internal/engine/replay"
	"github.com/forepass/forepass/internal/engine/spec"
	"github.com/forepass/forepass/trace"
)

// margin is the number of events read past the last time of interest.
const margin = 50_000

var errEnough = errors.New("read far enough")

// Read returns the timeline of a trace up to some way past the time until. Of
// the reads, it notes only those of the watched locations; see [Call.Saw].
func Read(tr Trace, until int64, watched ...check.Location) (*Timeline, error) {
	def := spec.DefinitionOf(tr.Spec)
	r := replay.New(def, tr.Roots, true)
	tl := &Timeline{
		Trace:   tr,
		Def:     def,
		heap:    r.Heap,
		byID:    map[string][]*heap.Object{},
		changes: map[heap.Loc][]*heap.Write{},
	}
	b := &builder{Timeline: tl, replay: r, until: until, watched: watched, open: map[int64]int{}, threads: map[int64]bool{}}
	r.On.Step = append(r.On.Step, b.step)
	r.On.Read = append(r.On.Read, b.read)
	r.On.Call = append(r.On.Call, b.call)
	r.On.Return = append(r.On.Return, b.ret)

	err := tr.Play(b)
	if err != nil && !errors.Is(err, errEnough) {
		return nil, err
	}
	_ = r.Flush() // the last step can be invalid only if the trace was cut off in it
	tl.Whole = err == nil
	tl.FreeThread = b.lastThread + 1
	for b.threads[tl.FreeThread] || b.threads[tl.FreeThread+1] {
		tl.FreeThread++ // the ids have wrapped around
	}
	return tl, nil
}

// A builder fills a timeline from the checker's own replay.
type builder struct {
	*Timeline
	replay     *replay.Replay
	until      int64
	watched    []check.Location
	past       int           // events after until
	batch      []trace.Event // scratch space
	open       map[int64]int // each thread's call, as an index into Calls
	threads    map[int64]bool
	lastThread int64
}

func (b *builder) Add(events ...trace.Event) error {
	b.batch = b.batch[:0]
	var enough error
	for i := range events {
		e := &events[i]
		if e.T != b.Last && b.past > margin {
			enough = errEnough
			break
		}
		b.Last = e.T
		if e.T > b.until {
			b.past++
		}
		if e.Thread != b.lastThread {
			b.threads[e.Thread] = true
			b.lastThread = max(b.lastThread, e.Thread)
		}
		if b.wants(e) {
			b.batch = append(b.batch, *e)
		}
	}
	if err := b.replay.Add(b.batch...); err != nil {
		return err
	}
	return enough
}

// wants spares the replay the traversals, which are most of a trace.
func (b *builder) wants(e *trace.Event) bool {
	if e.Kind == trace.Read {
		return slices.Contains(b.watched, check.Location{Obj: e.Obj, Field: e.Field})
	}
	return e.Kind != trace.Begin && e.Kind != trace.End
}

func (b *builder) step(step *heap.Step) {
	if len(b.objects) == 0 {
		b.First = step.T
	}
	for _, o := range step.Created {
		b.objects = append(b.objects, o)
		b.born = append(b.born, step.T)
		b.byID[o.ID] = append(b.byID[o.ID], o)
	}
	for _, w := range step.Changes {
		b.changes[w.Loc] = append(b.changes[w.Loc], w)
	}
	b.Writes = append(b.Writes, step.Changes...)
	b.Writes = append(b.Writes, step.Ghosts...)
}

func (b *builder) read(th *replay.Thread, l heap.Loc, e *trace.Event) {
	i, calling := b.open[th.ID]
	w := b.LastChange(l, e.T)
	if calling && w != nil && !slices.Contains(b.Calls[i].Saw, w) {
		b.Calls[i].Saw = append(b.Calls[i].Saw, w)
	}
}

func (b *builder) call(th *replay.Thread, e *trace.Event) error {
	op := linear.Op{Kind: mapop.Named(e.Op), Thread: th.ID, Call: e.T, Return: linear.Never, Arg: e.Arg, Old: e.Old}
	b.open[th.ID] = len(b.Calls)
	b.Calls = append(b.Calls, Call{Op: op, Name: e.Op, Key: e.Key, OnKey: op.Kind != nil && !e.Key.IsNull()})
	return nil
}

func (b *builder) ret(th *replay.Thread, e *trace.Event) error {
	call := &b.Calls[b.open[th.ID]]
	call.Return = e.T
	call.Result = e.Val
	delete(b.open, th.ID)
	return nil
}
