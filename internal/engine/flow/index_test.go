package flow

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/forepass/forepass/internal/engine/heap"
	"github.com/forepass/forepass/internal/engine/keys"
	"github.com/forepass/forepass/internal/engine/spec"
	"github.com/forepass/forepass/internal/testutil/randomtrace"
	"github.com/forepass/forepass/internal/testutil/shorthand"
	"github.com/forepass/forepass/trace"
)

func TestMain(m *testing.M) { randomtrace.Seed(m, 150) }

// A fixture is a heap with one index over it.
type fixture struct {
	rapid.TB
	*Index
	spec    *spec.Definition
	now     int64
	last    *heap.Step
	objects []*heap.Object
}

func newFixture(t rapid.TB, s *spec.Spec) *fixture {
	def := spec.DefinitionOf(s)
	return &fixture{TB: t, spec: def, Index: New(def.Traversals[0].Reach, heap.New(def, nil))}
}

// step applies events as one step.
func (f *fixture) step(events ...trace.Event) {
	f.now++
	for i := range events {
		events[i].T = f.now
	}
	step, err := f.heap.Apply(events)
	if err == nil {
		err = f.Update(step)
	}
	if err != nil {
		f.Fatal(err)
	}
	f.last = step
	f.objects = append(f.objects, step.Created...)
}

// list is head → a(10) → b(20) → c(30).
const list = "new head key=-inf next=@a marked=false; new a key=10 next=@b marked=false; " +
	"new b key=20 next=@c marked=false; new c key=30 next=null marked=false\n"

// play applies each line of a sketch as one step.
func (f *fixture) play(text string) {
	for line := range strings.Lines(text) {
		f.step(shorthand.Events(line)...)
	}
}

func (f *fixture) loc(id, field string) heap.Loc {
	l, err := f.heap.Loc(id, field)
	if err != nil {
		f.Fatal(err)
	}
	return l
}

// locations returns all that there are, null included.
func (f *fixture) locations() []heap.Loc {
	locs := []heap.Loc{{}}
	for _, o := range f.objects {
		for slot := range o.Shape.Fields {
			locs = append(locs, heap.Loc{Obj: o, Slot: slot})
		}
	}
	return locs
}

// search returns what is reachable for k, found from scratch.
func (f *fixture) search(k trace.Value) map[heap.Loc]bool {
	found := map[heap.Loc]bool{}
	start, _ := f.root.Loc("key")
	for todo := []heap.Loc{start}; len(todo) > 0; todo = todo[1:] {
		l := todo[0]
		if found[l] {
			continue
		}
		found[l] = true
		if l.Obj == nil {
			continue
		}
		for to, guard := range heap.Successors(f.Index, f.pred.Along, l) {
			if guard.Admits(k) {
				todo = append(todo, to)
			}
		}
	}
	return found
}

func TestEveryStateAgreesWithSearch(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		defer func(usual int) { hubDegree = usual }(hubDegree)
		hubDegree = rapid.SampledFrom([]int{1, hubDegree}).Draw(t, "hub degree")
		f := parsed(t, randomtrace.Spec(t))
		type fact struct {
			loc heap.Loc
			key float64
		}
		was, lost := map[fact]bool{}, map[fact]int64{}
		for _, step := range steps(randomtrace.Trace(t, f.spec, randomtrace.Options{Large: true})) {
			f.step(step...)
			locs := f.locations()
			for _, key := range []float64{math.Inf(-1), 1, 2, 2.5, 3, 9} {
				want := f.search(trace.Float(key))
				k := keys.Below(trace.Float(key))
				for _, l := range locs {
					if was[fact{l, key}] && !want[l] {
						lost[fact{l, key}] = f.now
					}
					was[fact{l, key}] = want[l]
					var loss int64
					if w := f.LastLoss(l, k); w != nil {
						loss = w.T
					}
					if f.Has(l, k) != want[l] || loss != lost[fact{l, key}] {
						t.Fatalf("step %d, %v for %v: reachable %v, last lost at %d; want %v, %d",
							f.now, l, key, f.Has(l, k), loss, want[l], lost[fact{l, key}])
					}
				}
			}
		}
	})
}

// bypassing is a sorted list in which skip leads past a node's comparison.
const bypassing = `
version: 1
extend:
  r: [{from: key, if: key < k, to: next}, {from: next, follow: key}, {from: key, to: skip}, {from: skip, follow: next}]
reach: {p: {root: head, along: r}}
traversals: {search: {extend: r, reach: p}}`

func TestKeysThatWentRoundACycleLeaveWithIt(t *testing.T) {
	f := parsed(t, bypassing)
	f.play("new head key=-inf next=@a skip=null; new a key=10 next=null skip=@a")
	next := f.loc("a", "next")
	for _, c := range []struct{ step, want string }{
		{"write head.key 0", "k > 0"},
		{"write head.key 5", "k > 5"},
		{"write head.next null", "no key"},
	} {
		f.play(c.step)
		if got := f.Keys(next).String(); got != c.want {
			t.Errorf("after %s, %v is reachable for %s, want %s", c.step, next, got, c.want)
		}
	}
}

func TestAHubThatIsMadeInTheMiddleOfAStepCountsEachKeyOnce(t *testing.T) {
	defer func(usual int) { hubDegree = usual }(hubDegree)
	hubDegree = 1
	for _, links := range []string{"left=@hub right=@a", "left=@a right=@hub"} {
		f := builtin(t, "cf-tree")
		f.play("new root key=10 " + links + "; new a key=10 left=@hub right=@hub; new hub key=0 left=null right=null")
		f.play("write root.left null; write root.right null")
		if got := f.Keys(f.loc("hub", "key")); !got.Empty() {
			t.Errorf("with %s: the hub is still reachable for %v", links, got)
		}
	}
}

func TestHolds(t *testing.T) {
	f := builtin(t, "lazy-list")
	f.play(list + "write a.marked true; write b.next null")
	for _, o := range f.objects {
		if key, ok := f.Holds(o); ok != (o.ID == "b") {
			t.Errorf("%s puts %v in the map: got %v", o.ID, key, ok)
		}
	}
}

func steps(events []trace.Event) (steps [][]trace.Event) {
	for _, e := range events {
		if e.Kind != trace.New && e.Kind != trace.Write {
			continue
		}
		if n := len(steps); n == 0 || steps[n-1][0].T != e.T {
			steps = append(steps, nil)
		}
		steps[len(steps)-1] = append(steps[len(steps)-1], e)
	}
	return steps
}

func id(key int) string { return fmt.Sprint("n", key) }

func create(name string, key trace.Value, links map[string]string) trace.Event {
	e := trace.Event{Kind: trace.New, Obj: name, Fields: []trace.Field{{Name: "key", Val: key}}}
	for field, to := range links {
		e.Fields = append(e.Fields, trace.Field{Name: field, Val: link("", "", to).Val})
	}
	return e
}

func link(from, field, to string) trace.Event {
	e := trace.Event{Kind: trace.Write, Obj: from, Field: field}
	if to != "" {
		e.Val = trace.Ref(to)
	}
	return e
}

func builtin(t *testing.T, name string) *fixture {
	t.Helper()
	s, err := spec.Load(name)
	if err != nil {
		t.Fatal(err)
	}
	return newFixture(t, s)
}

func parsed(t rapid.TB, yaml string) *fixture {
	t.Helper()
	s, err := spec.Parse("test.yaml", []byte(yaml))
	if err != nil {
		t.Fatal(err)
	}
	return newFixture(t, s)
}

// work calls do, and returns how many nodes that recomputes or moves. The former
// shows in the size to which the scratch space grows.
func (f *fixture) work(do func()) int {
	labels := map[*node]uint64{}
	for n := f.order.base.next; n != &f.order.base; n = n.next {
		labels[n] = n.label
	}
	f.touched = nil
	do()
	work := cap(f.touched)
	for n, label := range labels {
		if n.label != label {
			work++
		}
	}
	return work
}

func TestWorkInALongList(t *testing.T) {
	const length = 100_000
	f := builtin(t, "lazy-list")
	f.step(create("head", trace.Inf(-1), map[string]string{"next": ""}))
	last := "head"
	for k := 0; k < 2*length; k += 2 {
		f.step(create(id(k), trace.Of(k), map[string]string{"next": ""}), link(last, "next", id(k)))
		last = id(k)
	}
	for _, k := range []int{1, length + 1, 2*length - 3} {
		work := f.work(func() {
			f.step(create(id(k), trace.Of(k), map[string]string{"next": id(k + 1)}), link(id(k-1), "next", id(k)))
			f.step(link(id(k-1), "next", id(k+1)))
		})
		if work > 8 {
			t.Errorf("inserting and deleting %d involved %d nodes", k, work)
		}
	}
}

func TestWorkInADoublyLinkedList(t *testing.T) {
	f := parsed(t, `
version: 1
extend: {both: [{from: key, to: [next, prev]}, {from: [next, prev], follow: key}]}
reach: {any: {root: n0, along: both}}
traversals: {walk: {extend: both, reach: any}}`)
	f.step(create(id(0), trace.Int(0), map[string]string{"next": "", "prev": ""}))
	for k := 2; k < 10_000; k += 2 {
		links := map[string]string{"next": "", "prev": id(k - 2)}
		f.step(create(id(k), trace.Of(k), links), link(id(k-2), "next", id(k)))
	}
	work := f.work(func() {
		links := map[string]string{"next": id(4), "prev": id(2)}
		f.step(create(id(3), trace.Int(3), links), link(id(4), "prev", id(3)))
		f.step(link(id(2), "next", id(3)))
	})
	if work > 8 {
		t.Errorf("the insertion involved %d nodes", work)
	}
}

func TestWorkWithOneSentinelForAllLeaves(t *testing.T) {
	f := builtin(t, "cf-tree")
	leaf := map[string]string{"left": "nil", "right": "nil"}
	f.step(create("nil", trace.Inf(1), map[string]string{"left": "", "right": ""}), create("root", trace.Inf(1), leaf))
	f.step(create(id(0), trace.Int(0), leaf), link("root", "left", id(0)))
	for k := 1; k < 1000; k++ {
		f.step(create(id(k), trace.Of(k), leaf), link(id(k-1), "right", id(k)))
	}
	for n := f.order.base.next; n != &f.order.base; n = n.next {
		if len(n.in) > hubDegree {
			t.Fatalf("to recompute %s takes %d edges", n.obj.ID, len(n.in))
		}
	}
	sentinel := f.loc("nil", "key")
	if f.Has(sentinel, keys.Below(trace.Int(500))) || !f.Has(sentinel, keys.Above(trace.Int(500))) {
		t.Error("the sentinel should be reachable for the absent keys alone")
	}
}

func TestWorkOfARotationAtTheRoot(t *testing.T) {
	const size = 1 << 14
	f := builtin(t, "cf-tree")
	events := []trace.Event{create("root", trace.Inf(1), map[string]string{"left": id(size / 2), "right": ""})}
	for k := 1; k < size; k++ {
		children := map[string]string{"left": "", "right": ""}
		if half := k & -k / 2; half > 0 {
			children = map[string]string{"left": id(k - half), "right": id(k + half)}
		}
		events = append(events, create(id(k), trace.Of(k), children))
	}
	f.step(events...)
	work := f.work(func() {
		f.step(create("copy", trace.Of(size/2), map[string]string{"left": id(size * 3 / 8), "right": id(size * 3 / 4)}))
		f.step(link(id(size/4), "right", "copy"))
		f.step(link("root", "left", id(size/4)))
	})
	if work > 32 {
		t.Errorf("the rotation involved %d nodes", work)
	}
}
