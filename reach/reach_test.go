package reach_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/forepass/forepass/internal/engine/spec"
	"github.com/forepass/forepass/internal/testutil/shorthand"
	"github.com/forepass/forepass/reach"
	"github.com/forepass/forepass/trace"
)

func replay(ctx context.Context, text string, opts reach.Options) (*reach.State, error) {
	in, err := trace.NewReader(strings.NewReader(text), "run.jsonl")
	if err != nil {
		return nil, err
	}
	return reach.Replay(ctx, in, opts)
}

// A fataler is what a test and a property test have in common.
type fataler interface{ Fatal(args ...any) }

func stateOf(t fataler, yaml string, events []trace.Event, opts reach.Options) *reach.State {
	var text strings.Builder
	w := trace.NewWriter(&text, trace.Header{})
	if err := w.Add(events...); err != nil {
		t.Fatal(err)
	}
	if err := w.Flush(); err != nil {
		t.Fatal(err)
	}
	opts.Spec = parse(t, yaml)
	state, err := replay(context.Background(), text.String(), opts)
	if err != nil {
		t.Fatal(err)
	}
	return state
}

func parse(t fataler, yaml string) *reach.Spec {
	s, err := spec.Parse("test.yaml", []byte(yaml))
	if err != nil {
		t.Fatal(err)
	}
	return s
}

const everyWay = `
version: 1
extend: {r: [{from: key, to: [left, right]}, {from: [left, right], follow: key}]}
reach: {all: {root: root, along: r}}
traversals: {walk: {extend: r, reach: all}}
`

func TestPathTakesEachWayInTurn(t *testing.T) {
	events := shorthand.Events("new root key=2 left=@a right=@a; new a key=1 left=null right=@root")
	state := stateOf(t, everyWay, events, reach.Options{})
	path, err := state.Path(trace.Int(0))
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, visit := range path {
		got = append(got, fmt.Sprint(visit.Location, visit.Next))
	}
	want := []string{
		"root.key [root.left root.right]", "root.left [a.key]",
		"a.key [a.left a.right]", "a.left [null]", "a.right [root.key]", "root.right [a.key]",
	}
	if !slices.Equal(got, want) {
		t.Fatalf("got %q, want %q", got, want)
	}
	if null := path[3].Next[0]; !null.Value().IsNull() || !null.Reachable(trace.Int(0)) {
		t.Errorf("null holds %v, and is reachable for %v", null.Value(), null.Keys())
	}
	if entries, ok := state.Map(); ok {
		t.Errorf("a spec with no abstraction has the map %v", entries)
	}
}

func TestAnObjectThatManyPointAtIsInTheMapOnce(t *testing.T) {
	text := "new root key=-inf left=@n0 right=null; new n40 key=7 left=null right=null"
	for i := range 40 {
		text += fmt.Sprintf("; new n%d key=inf left=@n40 right=@n%d", i, i+1)
	}
	entries, _ := stateOf(t, everyWay+"abstraction: {reach: all}", shorthand.Events(text), reach.Options{}).Map()
	if want := []reach.Entry{{Key: trace.Int(7), Obj: "n40"}}; !slices.Equal(entries, want) {
		t.Errorf("got %v, want %v", entries, want)
	}
}

func TestReplayErrors(t *testing.T) {
	for _, c := range []struct {
		old, new string
		opts     reach.Options
		want     string
	}{
		{old: `,"spec":"lazy-list"`, want: "run.jsonl:1: no spec"},
		{old: "lazy-list", new: "lazy-lst", want: `did you mean "lazy-list"?`},
		{old: `"obj":"a","field":`, new: `"obj":"x","field":`, want: `run.jsonl:5: unknown object "x"`},
		{old: `"next"`, new: `"link"`, want: `the field "next" of spec lazy-list never appears`},
		{opts: reach.Options{Predicate: "kreach"}, want: `did you mean "k-reach"?`},
		{opts: reach.Options{At: new(int64(-1))}, want: "has not been created by t=-1"},
	} {
		_, err := replay(t.Context(), strings.ReplaceAll(unlinking, c.old, c.new), c.opts)
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got the error %v, want %q", err, c.want)
		}
	}
}

func TestAnInterruptedReplayGivesNoState(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := replay(ctx, unlinking, reach.Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("got the error %v", err)
	}
}

func TestATraceThatIsCutOffGivesWarnings(t *testing.T) {
	state, err := replay(t.Context(), unlinking+`{"t":6,"th":1,"ev":"call","op":"x"}`+"\n"+`{"t":7,"th`, reach.Options{})
	if err != nil {
		t.Fatal(err)
	}
	if state.T != 6 || len(state.Warnings) != 2 {
		t.Errorf("got t=%d and the warnings %q, want t=6, the cut and the open call", state.T, state.Warnings)
	}
}

func TestQuestionsThatHaveNoAnswer(t *testing.T) {
	state, err := replay(t.Context(), unlinking, reach.Options{})
	if err != nil {
		t.Fatal(err)
	}
	if _, err := state.Location("a", "nxt"); err == nil {
		t.Error("a field that does not exist has a location")
	}
	if _, err := state.Path(trace.String("ten")); err == nil {
		t.Error("a string has a path among numbers")
	}
	for _, obj := range []string{"head", "a"} {
		l, err := state.Location(obj, "key")
		if err != nil {
			t.Fatal(err)
		}
		if _, was := l.LastReachable(trace.Bool(true)); was || l.Reachable(trace.Bool(true)) {
			t.Errorf("%v is reachable for something that is not a key", l)
		}
	}
}

func TestOnlyKeysAreInASetOfKeys(t *testing.T) {
	all := reach.Keys{{Lo: trace.Inf(-1), Hi: trace.Inf(1)}}
	for v, want := range map[trace.Value]bool{trace.Int(0): true, {}: false, trace.Bool(true): false, trace.Ref("a"): false} {
		if all.Contains(v) != want {
			t.Errorf("Contains(%v) is not %v", v, want)
		}
	}
}
