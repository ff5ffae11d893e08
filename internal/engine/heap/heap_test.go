package heap_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/forepass/forepass/internal/engine/heap"
	"github.com/forepass/forepass/internal/engine/spec"
	"github.com/forepass/forepass/internal/testutil/shorthand"
	"github.com/forepass/forepass/trace"
)

const (
	list = "new head key=-inf next=@a marked=false; new a key=10 next=null marked=false\n"
	tree = "new root key=inf ghost=inf left=null right=null tag=0 data=0\n"
)

// A fixture is a heap that has been given some steps.
type fixture struct {
	*heap.Heap
	t    *testing.T
	spec *spec.Definition
	last *heap.Step
}

// try applies each line of the text as one step, until one fails.
func try(t *testing.T, specName, text string) (*fixture, error) {
	t.Helper()
	s, err := spec.Load(specName)
	if err != nil {
		t.Fatal(err)
	}
	f := &fixture{t: t, spec: spec.DefinitionOf(s)}
	f.Heap = heap.New(f.spec, nil)
	for now, line := range slices.Collect(strings.Lines(text)) {
		events := shorthand.Events(line)
		for i := range events {
			events[i].T = int64(now)
		}
		f.last, err = f.Apply(events)
		if err != nil {
			return nil, err
		}
	}
	return f, nil
}

func apply(t *testing.T, specName, text string) *fixture {
	t.Helper()
	f, err := try(t, specName, text)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func (f *fixture) loc(id, field string) heap.Loc {
	f.t.Helper()
	l, err := f.Loc(id, field)
	if err != nil {
		f.t.Fatal(err)
	}
	return l
}

func TestValuesComeBackAsTheyWereStored(t *testing.T) {
	f := apply(t, "lazy-list", list)
	for i, v := range []trace.Value{
		trace.Int(-3), trace.Uint(1<<64 - 1), trace.Float(0.5), trace.String(""), trace.Inf(1),
		trace.Bool(true), trace.Ref("a"), trace.Ref("a").WithMark(true), {},
	} {
		write := trace.Event{T: int64(i + 1), Kind: trace.Write, Obj: "a", Field: "marked", Val: v}
		if _, err := f.Apply([]trace.Event{write}); err != nil {
			t.Fatal(err)
		}
		l := f.loc("a", "marked")
		if l.Value() != v || l.Obj.Written != write.T {
			t.Errorf("stored %v at t=%d, and got %v of t=%d", v, write.T, l.Value(), l.Obj.Written)
		}
		if _, isRef := v.AsRef(); isRef != (l.Obj.Target(l.Slot) == l.Obj) {
			t.Errorf("%v has the wrong target", v)
		}
	}
}

func TestAStepHasOneChangeForEachLocationThatDiffers(t *testing.T) {
	const reuse = "free a\nnew a key=5 next=null marked=false; "
	for text, want := range map[string][]string{
		"write a.key 10":                                      nil,
		"write a.key 11; write a.key 10":                      nil,
		"write a.key 11; write a.key 12":                      {"a.key: 10 to 12"},
		"write a.key 11; write a.marked true; write a.key 12": {"a.key: 10 to 12", "a.marked: false to true"},
		// The id is the same, and the object is not.
		reuse + "write head.next @a": {fmt.Sprintf("head.next: %v to %[1]v", trace.Ref("a"))},
	} {
		var got []string
		for _, w := range apply(t, "lazy-list", list+text).last.Changes {
			got = append(got, fmt.Sprintf("%v: %v to %v", w.Loc, w.Old(), w.New()))
		}
		if !slices.Equal(got, want) {
			t.Errorf("%s: got %q, want %q", text, got, want)
		}
	}
}

func TestAGhostIsWrittenEvenIfItKeepsItsValue(t *testing.T) {
	f := apply(t, "citrus", tree+"write root.ghost 5\nwrite root.tag 1\nwrite root.ghost 5; write root.tag 1")
	ghost := f.loc("root", "ghost")
	if len(f.last.Changes) != 0 || len(f.last.Ghosts) != 1 || f.last.AnyWrite().Loc != ghost {
		t.Errorf("the last step is %+v, want the write to the ghost alone", f.last)
	}
	for span, want := range map[[2]int64]bool{{0, 2}: true, {1, 2}: false, {2, 3}: true, {3, 3}: false} {
		if got := f.GhostWritten(ghost, span[0], span[1]); got != want {
			t.Errorf("written after t=%d, up to t=%d: got %v", span[0], span[1], got)
		}
	}
	if f.GhostWritten(f.loc("root", "tag"), -1, 3) {
		t.Error("the tag was taken for a ghost")
	}
}

func TestHeld(t *testing.T) {
	f := apply(t, "lazy-list", list+"write a.key 11\nwrite a.marked true\nwrite a.key 12\nwrite a.key 10")
	key := f.loc("a", "key")
	values := []int64{10, 11, 11, 12, 10} // by time
	for first := range values {
		for last := first; last < len(values); last++ {
			for v := int64(10); v <= 13; v++ {
				want := slices.Contains(values[first:last+1], v)
				if got := f.Held(key, trace.Int(v), int64(first), int64(last)); got != want {
					t.Errorf("held %d from t=%d to %d: got %v", v, first, last, got)
				}
			}
		}
	}
}

func TestForgetKeepsTheLaterWrites(t *testing.T) {
	f := apply(t, "lazy-list", list+"write a.marked true\nwrite a.key 11")
	f.Forget(1)
	if w := f.LastWrite(f.loc("a", "marked")); w != nil {
		t.Errorf("the write at t=%d is still known", w.T)
	}
	if w := f.LastWrite(f.loc("a", "key")); w == nil || w.T != 2 {
		t.Errorf("got %+v, want the write at t=2", w)
	}
}

func TestAPointerKeepsLeadingToTheFreedObject(t *testing.T) {
	f := apply(t, "lazy-list", list+"free a\nnew a key=5 next=null marked=false")
	old := heap.Now{}.Target(f.loc("head", "next"))
	if old.Freed == nil || old.Freed.T != 1 || old.Field("key") != trace.Int(10) {
		t.Errorf("head.next leads to %+v", old)
	}
	if now := f.loc("a", "key"); now.Obj.Freed != nil || now.Value() != trace.Int(5) || now.Obj.Seq != 2 {
		t.Errorf("the id names %+v, of %d objects", now.Obj, now.Obj.Seq+1)
	}
}

func TestOnlyFreedMemoryMayGiveAnyValue(t *testing.T) {
	read := &shorthand.Events("read a.key 99")[0]
	if _, err := apply(t, "lazy-list", list).Read(read); err == nil {
		t.Error("a wrong value was accepted")
	}
	if _, err := apply(t, "lazy-list", list+"free a").Read(read); err != nil {
		t.Error(err)
	}
}

func TestIDsThatEndAlikeAreToldApart(t *testing.T) {
	f := apply(t, "lazy-list", "new a-suffix key=1; new b-suffix key=2")
	for i, id := range []string{"a-suffix", "b-suffix"} {
		if got := f.loc(id, "key").Value(); got != trace.Of(i+1) {
			t.Errorf("%s has the key %v", id, got)
		}
	}
	if _, err := f.Object("c-suffix"); err == nil {
		t.Error("an object was found that nothing created")
	}
}

func TestSuccessors(t *testing.T) {
	f := apply(t, "lazy-list", list+"new b key=1 next=@keyless; new keyless next=null")
	for from, want := range map[heap.Loc][]string{
		f.loc("head", "key"):  {"head.next"},
		f.loc("head", "next"): {"a.key"},
		f.loc("a", "key"):     nil, // the search is for 10
		f.loc("a", "next"):    {"null"},
		f.loc("a", "marked"):  nil,
		f.loc("b", "next"):    nil,
	} {
		var got []string
		for to, guard := range heap.Successors(heap.Now{}, f.spec.Traversals[0].Extend, from) {
			if guard.Admits(trace.Int(10)) {
				got = append(got, to.String())
			}
		}
		if !slices.Equal(got, want) {
			t.Errorf("%v leads to %v, want %v", from, got, want)
		}
	}
}

func TestStepsThatContradictTheHeap(t *testing.T) {
	for text, want := range map[string]string{
		"new a key=1":       `a second new of object "a"`,
		"new b next=@x":     `b.next: unknown object "x"`,
		"write a.nxt null":  `unknown field "nxt" of object "a"; did you mean "next"?`,
		"write a.next 7":    "7 is not a pointer",
		"write a.key @head": "is not a key",
		`write a.key "ten"`: "all numbers or all strings",
	} {
		if _, err := try(t, "lazy-list", list+text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got the error %v, want %q", text, err, want)
		}
	}
}

func TestCovers(t *testing.T) {
	for _, c := range []struct{ text, warning, err string }{
		{text: list},
		{text: "new head key=1 next=null markd=false", warning: `"marked" of spec lazy-list never appears`},
		{text: "new head key=1 nxt=null", err: `"next" of spec lazy-list never appears`},
		{text: "new first key=1 next=null", err: `the root "head"`},
	} {
		warnings, err := apply(t, "lazy-list", c.text).Covers()
		if (err != nil) != (c.err != "") || !strings.Contains(fmt.Sprint(err), c.err) {
			t.Errorf("%s: got the error %v, want %q", c.text, err, c.err)
		}
		if (len(warnings) == 1) != (c.warning != "") || !strings.Contains(fmt.Sprint(warnings), c.warning) {
			t.Errorf("%s: got the warnings %q, want %q", c.text, warnings, c.warning)
		}
	}
}
