package replay

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/forepass/forepass/internal/engine/heap"
	"github.com/forepass/forepass/internal/engine/spec"
	"github.com/forepass/forepass/internal/testutil/shorthand"
	"github.com/forepass/forepass/trace"
)

// list is head → a(10) → b(20).
const list = "new head key=-inf next=@a marked=false; new a key=10 next=@b marked=false; " +
	"new b key=20 next=null marked=false\n"

// newList returns a replay of a sorted list, whose traversal has those options.
func newList(t *testing.T, options string) *Replay {
	t.Helper()
	s, err := spec.Parse("list.yaml", fmt.Appendf(nil, `
version: 1
extend: {r: [{from: key, if: key < k, to: next}, {from: next, follow: key}]}
reach: {p: {root: head, along: r}}
traversals: {search: {extend: r, reach: p, fields: {marked: own-key}, %s}}`, options))
	if err != nil {
		t.Fatal(err)
	}
	return New(spec.DefinitionOf(s), nil, true)
}

func play(t *testing.T, r *Replay, text string) {
	t.Helper()
	if err := r.Add(shorthand.Events(text)...); err != nil {
		t.Fatal(err)
	}
	if err := r.Flush(); err != nil {
		t.Fatal(err)
	}
}

// logHooks returns a list to which each call of a hook adds a line.
func logHooks(r *Replay) *[]string {
	lines := new([]string)
	log := func(format string, args ...any) { *lines = append(*lines, fmt.Sprintf(format, args...)) }
	on := &r.On
	on.Write = append(on.Write, func(_ *Thread, l heap.Loc, _ *trace.Event) { log("write %v, now %v", l, l.Value()) })
	on.Step = append(on.Step, func(s *heap.Step) { log("step %d", s.T) })
	on.Begin = append(on.Begin, func(w *Walk, _ *trace.Event) { log("begin %v in %q", w.Keys, w.Thread.Call.Op) })
	on.End = append(on.End, func(*Walk, *trace.Event) { log("end") })
	on.Arrive = append(on.Arrive, func(_ *Walk, from, to heap.Loc, _ *trace.Event) { log("%v to %v", from, to) })
	on.FieldRead = append(on.FieldRead, func(_ *Walk, _, l heap.Loc, _ *trace.Event) { log("field %v", l) })
	on.Stray = append(on.Stray, func(_ *Walk, l heap.Loc, _ *trace.Event) { log("stray %v", l) })
	on.Free = append(on.Free, func(_ *Thread, o *heap.Object, _ *trace.Event) { log("free %s", o.ID) })
	return lines
}

func TestHooksAndStatsDoNotDependOnHowEventsAreBatched(t *testing.T) {
	events := shorthand.Events(list + `
		call contains 10; begin search head 10; read head.key -inf; read head.next @a
		read a.marked true; 1: write a.marked true; 1: write b.marked false
		read a.key 10; read a.next @b; read b.marked false
		1: write head.next @b
		end; return false; free a
		begin search b 20; end
		begin search head 20; read head.key -inf
		1: write head.next null; read head.next null; end`)
	want := []string{
		"step 0",
		`begin k = 10 in "contains"`,
		"write a.marked, now false", "write b.marked, now false", "step 2", "field a.marked",
		"stray a.next",
		fmt.Sprint("write head.next, now ", trace.Ref("a")), "step 4",
		"end", "free a",
		`begin k = 20 in ""`, "end",
		// Only after a reduction can a step lead astray.
		`begin k = 20 in ""`, fmt.Sprint("write head.next, now ", trace.Ref("b")), "step 8", "head.next to null", "end",
	}
	stats := Stats{Events: len(events), Objects: 3, Writes: 3, Reductions: 4, Reads: 8, Traversals: 3, Operations: 1}
	for size := 1; size <= len(events); size++ {
		r := newList(t, "")
		got := logHooks(r)
		for batch := range slices.Chunk(events, size) {
			if err := r.Add(batch...); err != nil {
				t.Fatal(err)
			}
		}
		if warnings, err := r.Finish(trace.Origin{}); err != nil || len(warnings) > 0 {
			t.Fatal(warnings, err)
		}
		if diff := cmp.Diff(want, *got) + cmp.Diff(stats, r.Stats); diff != "" {
			t.Fatalf("in batches of %d (-want +got):\n%s", size, diff)
		}
	}
}

func TestTheLossOfNullIsNotCounted(t *testing.T) {
	r := newList(t, "")
	play(t, r, list+"write b.next @head")
	if r.Stats.Reductions != 0 {
		t.Errorf("got %d reductions", r.Stats.Reductions)
	}
}

func TestTheCallerMayReuseItsEvents(t *testing.T) {
	r := newList(t, "")
	events := shorthand.Events(list)
	if err := r.Add(events...); err != nil {
		t.Fatal(err)
	}
	clear(events[0].Fields)
	clear(events)
	play(t, r, "read head.next @a")
}

func TestTheLimitOnHeldEventsIsForEachTime(t *testing.T) {
	r := newList(t, "")
	play(t, r, list)
	read, write := shorthand.Events("read a.key 10")[0], shorthand.Events("write a.key 10")[0]
	for now := range int64(maxHeld + 1) {
		read.T, write.T = now+1, now+1
		if err := r.Add(read, write); err != nil {
			t.Fatal(err)
		}
	}
}

func TestGarbageFromFreedMemoryLeadsNowhere(t *testing.T) {
	r := newList(t, "")
	got := logHooks(r)
	play(t, r, list+"begin search a 20; free a; read a.key 99")
	if last := (*got)[len(*got)-1]; last != "free a" {
		t.Errorf("the read led to %q", last)
	}
}

func TestEventsOutOfPlace(t *testing.T) {
	for text, want := range map[string]string{
		"return":                      "t=1: a return with no call on thread 0",
		"1: begin search a 1; 2: end": "an end with no begin on thread 2",
		"call x\ncall y":              `calls "y" inside the "x" it called at t=1`,
		"begin search a 1\ncall x":    "inside the traversal it began at t=1",
		`call get "ten"`:              "all numbers or all strings",
		"free x":                      `unknown object "x"`,
	} {
		r := newList(t, "")
		err := r.Add(shorthand.Events(list + text + "\nread a.key 10")...)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got the error %v, want %q", text, err, want)
		}
	}
}

func TestTimeMayNotGoBackwards(t *testing.T) {
	err := newList(t, "").Add(trace.Event{T: -1, Kind: trace.Call}, trace.Event{T: -2, Kind: trace.Return})
	if err == nil || !strings.Contains(err.Error(), "from -1 to -2") {
		t.Errorf("got the error %v", err)
	}
}

func TestFinishWarnsOfThreadsThatAreStillBusy(t *testing.T) {
	r := newList(t, "")
	play(t, r, list+"1: call x; 1: begin search a 1; 2: begin search a 1; 3: call x; 3: begin search a 1; 3: end")
	warnings, err := r.Finish(trace.Origin{})
	if err != nil || len(warnings) != 1 || !strings.Contains(warnings[0], "on 3 of its threads") {
		t.Errorf("got %q, %v", warnings, err)
	}
}

func TestOnlyIdleThreadsAreDropped(t *testing.T) {
	const threads = 5000
	var text strings.Builder
	r := newList(t, "")
	period := len(r.recent)
	for i := range threads {
		fmt.Fprintf(&text, "%d: read a.key 10\n", i*period)
	}
	// Thread 3 is dropped while it is in the cache, and later pushed out of that.
	fmt.Fprintf(&text, "3: call x; %d: read a.key 10; 3: return\n", 3+period)
	play(t, r, list+"1: call x; 2: begin search a 1; 3: read a.key 10\n"+text.String()+"1: return; 2: end")
	if len(r.byID) > threads/2 {
		t.Errorf("%d threads are kept", len(r.byID))
	}
}

// manySteps is enough for the past to be forgotten.
var manySteps = strings.Repeat("write b.marked true\nwrite b.marked false\n", 300)

func TestTheBaseTimeIsTheFirstAtWhichTheStartWasReachable(t *testing.T) {
	const unlink, relink = "write head.next @b\n", "write head.next @a\n"
	r := newList(t, "base: operation")
	play(t, r, list+unlink+"call x\n"+relink+unlink+relink+unlink+manySteps+"begin search a 10")
	if w := &r.thread(0).walk; !w.Based || w.Base() != 3 {
		t.Errorf("got the base time %d (%v), want 3", w.Base(), w.Based)
	}
}

func TestOutsideAnOperationTheBaseTimeIsTheBegin(t *testing.T) {
	r := newList(t, "base: operation")
	play(t, r, list+"call x\nreturn\nwrite head.next @b\nbegin search a 10")
	if r.thread(0).walk.Based {
		t.Error("the walk has a base time in an operation that has returned")
	}
}

func TestThePastIsKeptAsFarBackAsTheOldestTraversal(t *testing.T) {
	r := newList(t, "")
	play(t, r, list+"write head.marked true\nbegin search head 10\nwrite a.marked true\n"+manySteps)
	for id, want := range map[string]bool{"head": false, "a": true} {
		l, err := r.Heap.Loc(id, "marked")
		if err != nil {
			t.Fatal(err)
		}
		if kept := r.Heap.LastWrite(l) != nil; kept != want {
			t.Errorf("the write to %v is kept: %v, want %v", l, kept, want)
		}
	}
}

func TestScopesAreThoseOfTheOpenTraversals(t *testing.T) {
	r := newList(t, "scope: traversal")
	play(t, r, list+"1: begin search a 1; 2: begin search a 2; 3: begin search a 3; 1: end; 4: begin search a 4; 3: end")
	var got []string
	for s := range r.Kinds[0].Scopes(func(*Scope) bool { return true }) {
		got = append(got, s.Keys.String())
	}
	slices.Sort(got)
	if want := []string{"k = 2", "k = 4"}; !slices.Equal(got, want) {
		t.Errorf("got the scopes %q, want %q", got, want)
	}
}

func TestAGhostForksOnlyTheWalksThatItCanTurn(t *testing.T) {
	s, err := spec.Load("citrus")
	if err != nil {
		t.Fatal(err)
	}
	const walking = `
		new root key=20 ghost=20 left=null right=null
		1: begin search root 5; 2: begin search root 15; 3: begin search root 25; 4: begin successor root 15
	`
	for _, writes := range []string{"write root.ghost 10\nwrite root.ghost 11", "write root.ghost 20\nwrite root.key 10"} {
		r := New(spec.DefinitionOf(s), nil, true)
		var forked []int64
		r.On.Fork = append(r.On.Fork, func(w *Walk) { forked = append(forked, w.Thread.ID) })
		play(t, r, walking+writes)
		if !slices.Equal(forked, []int64{2}) {
			t.Errorf("%q forked the threads %v, want 2 alone", writes, forked)
		}
	}
}

func TestRead(t *testing.T) {
	const text = `{"forepass":1}
{"t":0,"th":0,"ev":"new","obj":"head","fields":{"key":0,"next":null,"marked":0}}
{"t":1,"th":0,"ev":"write","obj":"head","field":"marked","val":1}
{"t":2,"th":0,"ev":"write","obj":"head","field":"marked","val":2}
`
	for name, c := range map[string]struct {
		tail    string
		until   int64
		want    int64 // in head.marked
		warning string
	}{
		"to the end":      {"", math.MaxInt64, 2, ""},
		"to a time":       {"", 1, 1, ""},
		"to the last":     {"", 2, 2, ""},
		"cut after steps": {`{"t":3,"th":0,"ev":"write","ob`, math.MaxInt64, 2, "cut off"},
		"cut in a step":   {`{"t":2,"th":0,"ev":"write","ob`, math.MaxInt64, 1, "less the incomplete step at t=2"},
	} {
		t.Run(name, func(t *testing.T) {
			in, err := trace.NewReader(strings.NewReader(text+c.tail), "run.jsonl")
			if err != nil {
				t.Fatal(err)
			}
			r := newList(t, "")
			warnings, err := r.Read(t.Context(), in, c.until)
			if err != nil {
				t.Fatal(err)
			}
			if (len(warnings) > 0) != (c.warning != "") || !strings.Contains(fmt.Sprint(warnings), c.warning) {
				t.Errorf("got the warnings %q, want %q", warnings, c.warning)
			}
			if err := r.Flush(); err != nil {
				t.Fatal(err)
			}
			if got := r.Kinds[0].Whole.Index.Root().Field("marked"); got != trace.Int(c.want) {
				t.Errorf("head.marked is %v, want %d", got, c.want)
			}
		})
	}
}

func TestLocSetKeepsAllOfALongWalk(t *testing.T) {
	for _, n := range []int{1, 256, 257, 10_000} {
		var s locSet
		want := map[heap.Loc]bool{}
		for slot := range n {
			s.add(heap.Loc{Slot: slot})
			want[heap.Loc{Slot: slot}] = true
		}
		for slot := range n + 1 {
			if l := (heap.Loc{Slot: slot}); s.has(l) != want[l] {
				t.Fatalf("of %d locations, has is wrong about number %d", n, slot)
			}
		}
		got := map[heap.Loc]bool{}
		for l := range s.all() {
			got[l] = true
		}
		if !maps.Equal(got, want) {
			t.Errorf("of %d locations, all yields %d", n, len(got))
		}
		s = s.emptied()
		if s.has(heap.Loc{}) {
			t.Errorf("of %d locations, one is left after emptying", n)
		}
	}
}
