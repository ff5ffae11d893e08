package randomtrace

import (
	"fmt"
	"slices"

	"pgregory.net/rapid"

	"github.com/forepass/forepass/extend"
	"github.com/forepass/forepass/internal/engine/keys"
	"github.com/forepass/forepass/internal/engine/spec"
	"github.com/forepass/forepass/trace"
)

// MaxKey bounds the finite keys of generated traces, which are 1 to MaxKey.
const MaxKey = 4

// Options restrict the traces generated.
type Options struct {
	FixedKeys bool // no key is ever written
	Large     bool // there are dozens of objects and many writes
}

type generator struct {
	t       *rapid.T
	spec    *spec.Definition
	opts    Options
	ticks   bool // the clock ticks on every event, and not on writes alone
	nulls   int  // one link in this many is null
	now     int64
	ids     []string
	heap    map[string]map[string]trace.Value
	threads [3]reader
	events  []trace.Event
}

// A reader takes the steps of its traversal's relation, most of the time.
type reader struct {
	called   bool
	kind     *spec.Traversal
	key      trace.Value
	frontier []location
}

type location struct{ obj, field string }

// Trace returns a valid trace for a spec from [Spec].
func Trace(t *rapid.T, s *spec.Definition, opts Options) []trace.Event {
	g := &generator{
		t:     t,
		spec:  s,
		opts:  opts,
		ticks: oneIn(t, 2),
		nulls: pick(t, 3, 2, 6),
		ids:   []string{"root"},
		heap:  map[string]map[string]trace.Value{},
	}
	objects := rapid.IntRange(1, 5).Draw(t, "objects")
	length := pick(t, 40, 80, 20)
	if opts.Large {
		objects *= 8
		length *= 8
	}
	for i := range objects {
		g.ids = append(g.ids, fmt.Sprint("n", i+1))
	}
	for _, id := range g.ids {
		g.create(id)
	}
	// With few writes some conditions hold, and their first failures come late.
	readsPerWrite := pick(t, 2, 4, 12)
	for range length {
		if oneIn(t, readsPerWrite) {
			g.step()
		} else {
			g.read(rapid.IntRange(0, len(g.threads)-1).Draw(t, "thread"))
		}
	}
	return g.events
}

func (g *generator) key() trace.Value {
	if oneIn(g.t, 12) {
		return trace.Inf(pick(g.t, -1, 1))
	}
	return trace.Int(pick[int64](g.t, 2, 3, 1, MaxKey))
}

func (g *generator) value(field string) trace.Value {
	switch {
	case field == "flag":
		return trace.Bool(oneIn(g.t, 2))
	case !slices.Contains(links, field):
		return g.key()
	case oneIn(g.t, g.nulls):
		return trace.Value{}
	default:
		return trace.Ref(pick(g.t, g.ids...)).WithMark(oneIn(g.t, 8))
	}
}

func (g *generator) create(id string) {
	e := trace.Event{T: g.now, Kind: trace.New, Obj: id}
	g.heap[id] = map[string]trace.Value{}
	for _, f := range append([]string{"key", "ghost", "other", "flag"}, links...) {
		if f != "b[1]" || id == "root" || !oneIn(g.t, 4) {
			g.heap[id][f] = g.value(f)
			e.Fields = append(e.Fields, trace.Field{Name: f, Val: g.heap[id][f]})
		}
	}
	g.events = append(g.events, e)
}

// step adds one atomic step, of one write or now and then more.
func (g *generator) step() {
	g.now++
	g.write()
	for oneIn(g.t, 4) {
		g.write()
	}
}

// write tries to write a random field, and may first make a new object.
func (g *generator) write() {
	if oneIn(g.t, 8) {
		id := fmt.Sprint("n", len(g.ids))
		g.ids = append(g.ids, id)
		g.create(id)
	}
	id := pick(g.t, g.ids...)
	field := pick(g.t, "a", "b[0]", "ghost", "b[1]", "flag", "key", "other", "a")
	if _, ok := g.heap[id][field]; !ok || field == "key" && g.opts.FixedKeys {
		return
	}
	v := g.value(field)
	g.heap[id][field] = v
	g.events = append(g.events, trace.Event{T: g.now, Thread: 9, Kind: trace.Write, Obj: id, Field: field, Val: v})
}

// read adds the next event of a thread that does not write.
func (g *generator) read(thread int) {
	if g.ticks {
		g.now++
	}
	e := g.advance(&g.threads[thread])
	e.T = g.now
	e.Thread = int64(thread)
	g.events = append(g.events, e)
}

// advance moves r on by one event, which it returns without time and thread.
func (g *generator) advance(r *reader) trace.Event {
	switch {
	case r.kind != nil && (len(r.frontier) == 0 || oneIn(g.t, 12)):
		r.kind = nil
		return trace.Event{Kind: trace.End}
	case r.kind != nil:
		l := g.next(r)
		return trace.Event{Kind: trace.Read, Obj: l.obj, Field: l.field, Val: g.heap[l.obj][l.field]}
	case !r.called:
		r.called = true
		return trace.Event{Kind: trace.Call, Op: "probe"}
	case oneIn(g.t, 5):
		r.called = false
		return trace.Event{Kind: trace.Return}
	default:
		return g.begin(r)
	}
}

// begin starts a traversal, usually at the root.
func (g *generator) begin(r *reader) trace.Event {
	r.kind = pick(g.t, g.spec.Traversals...)
	r.key = g.key()
	e := trace.Event{Kind: trace.Begin, Traversal: r.kind.Name, Obj: "root"}
	if oneIn(g.t, 4) {
		e.Obj = pick(g.t, g.ids...)
	}
	if r.kind.Keyed() || oneIn(g.t, 2) {
		e.Key = r.key
	}
	r.frontier = []location{{e.Obj, "key"}}
	return e
}

// next chooses what r reads, and adds to its frontier where that may lead.
func (g *generator) next(r *reader) location {
	l := r.frontier[len(r.frontier)-1]
	switch {
	case oneIn(g.t, 60):
		l = location{pick(g.t, g.ids...), pick(g.t, "key", "a", "flag")}
	case oneIn(g.t, 5):
		return location{l.obj, "flag"}
	case oneIn(g.t, 4):
		l = pick(g.t, r.frontier...)
	}
	v := g.heap[l.obj][l.field]
	for _, rule := range r.kind.Extend.Rules {
		if !rule.From.Matches(l.field) {
			continue
		}
		if id, ok := v.AsRef(); ok && rule.Follow != "" {
			r.frontier = append(r.frontier, location{id, rule.Follow})
		}
		passes := keys.Search{Key: r.key, JustAbove: r.kind.JustAbove}.Passes(extend.Guard{Condition: rule.If, Value: v})
		for _, f := range append([]string{"key"}, links...) {
			if _, ok := g.heap[l.obj][f]; ok && rule.To.Matches(f) && passes {
				r.frontier = append(r.frontier, location{l.obj, f})
			}
		}
	}
	return l
}
