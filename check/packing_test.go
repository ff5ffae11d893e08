package check_test

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/internal/engine/replay"
	"github.com/forepass/forepass/internal/engine/spec"
	"github.com/forepass/forepass/internal/testutil/randomtrace"
	"github.com/forepass/forepass/trace"
)

// checkPacked checks the events in batches, and packs all it can before each step.
// It fails unless the result is that of a checker which packs nothing. The checkers
// of one case after another also use each other's space.
func checkPacked(t rapid.TB, s *check.Spec, events []trace.Event, batchSize int) (result *check.Result, unpacked int) {
	run := func(packing replay.Packing) (*check.Result, int) {
		c, err := check.New(trace.Header{}, check.Options{Spec: s})
		if err != nil {
			t.Fatal(err)
		}
		c.SetPacking(packing)
		for batch := range slices.Chunk(events, batchSize) {
			_ = c.Add(batch...) // Finish repeats the error
		}
		n := c.Unpacked()
		r, err := c.Finish()
		if err != nil {
			t.Fatal(err)
		}
		return r, n
	}
	want, _ := run(replay.PackNever)
	result, unpacked = run(replay.PackAlways)
	if !reflect.DeepEqual(result, want) {
		t.Fatalf("with packing, the result is\n%+v\nand without it\n%+v", result, want)
	}
	return result, unpacked
}

// Brute force knows only small keys, and nothing of frees. So for those the findings
// are compared with the ones that come without packing.
func TestPackingChangesNoFindingWithFreesAndAnyKeys(t *testing.T) {
	keySets := [][randomtrace.MaxKey]trace.Value{
		{trace.Int(math.MinInt64), trace.Float(-0.1), trace.Int(1<<60 + 1), trace.Uint(math.MaxUint64)},
		{trace.Float(-1e300), trace.Int(-70), trace.Float(5e-324), trace.Float(1e21)},
		{trace.String(""), trace.String("long enough, a"), trace.String("long enough, b"), trace.String("\xff")},
	}
	cases, reused, misused := 0, 0, 0
	rapid.Check(t, func(t *rapid.T) {
		s, err := spec.Parse("random.yaml", []byte(randomtrace.Spec(t)))
		if err != nil {
			t.Fatal(err)
		}
		events := randomtrace.Trace(t, spec.DefinitionOf(s), randomtrace.Options{})
		replaceKeys(events, rapid.SampledFrom(keySets).Draw(t, "keys"))
		events = withFrees(t, events)
		for i := range events {
			events[i].Pos = fmt.Sprint("event:", i)
			events[i].Origin = trace.Origin{File: fmt.Sprint("log", i%2), Line: i + 2}
		}
		result, unpacked := checkPacked(t, s, events, len(events))
		cases++
		reused += min(unpacked, 1)
		misused += min(result.Checks[check.UseAfterFree].Violations, 1)
	})
	if reused < cases/2 || misused < cases/10 {
		t.Errorf("of %d cases, %d used a packed object and %d a freed one", cases, reused, misused)
	}
}

// replaceKeys puts other keys, in the same order, for those of a random trace.
func replaceKeys(events []trace.Event, keys [randomtrace.MaxKey]trace.Value) {
	replace := func(v *trace.Value) {
		if n, ok := v.AsInt(); ok {
			*v = keys[n-1]
		}
	}
	for i := range events {
		e := &events[i]
		replace(&e.Key)
		replace(&e.Val)
		for j := range e.Fields {
			replace(&e.Fields[j].Val)
		}
	}
}

// withFrees frees some objects between the times of a trace. Each is left so, or
// replaced by a new one with its id and its values.
func withFrees(t *rapid.T, events []trace.Event) []trace.Event {
	const stretch = 3 // makes room for two times between any others
	var out, objects []trace.Event
	for i, e := range events {
		e.T *= stretch
		if i > 0 && events[i].T > events[i-1].T && rapid.IntRange(0, 7).Draw(t, "free") == 7 {
			o := rapid.SampledFrom(objects).Draw(t, "object")
			out = append(out, trace.Event{T: e.T - 2, Thread: 8, Kind: trace.Free, Obj: o.Obj})
			if rapid.Bool().Draw(t, "replace") {
				out = append(out, trace.Event{T: e.T - 1, Thread: 8, Kind: trace.New, Obj: o.Obj, Fields: slices.Clone(o.Fields)})
			}
		}
		out = append(out, e)
		switch e.Kind {
		case trace.New:
			objects = append(objects, trace.Event{Obj: e.Obj, Fields: slices.Clone(e.Fields)})
		case trace.Write:
			fields := objects[slices.IndexFunc(objects, func(o trace.Event) bool { return o.Obj == e.Obj })].Fields
			fields[slices.IndexFunc(fields, func(f trace.Field) bool { return f.Name == e.Field })].Val = e.Val
		default:
		}
	}
	return out
}
