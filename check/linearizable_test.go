package check_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/internal/run/catalog"
	"github.com/forepass/forepass/internal/run/journal"
	"github.com/forepass/forepass/internal/run/workload"
	"github.com/forepass/forepass/internal/testutil/checktest"
	"github.com/forepass/forepass/internal/testutil/oracle"
	"github.com/forepass/forepass/internal/testutil/shorthand"
	"github.com/forepass/forepass/trace"
)

const emptyList = "new head key=-inf next=null marked=false\n"

// linearizable checks events under a spec, with that check alone.
func linearizable(t *testing.T, spec string, events []trace.Event, opts check.Options) *check.Result {
	t.Helper()
	opts.Checks = []check.Name{check.Linearizable}
	return checkEvents(t, spec, events, opts)
}

func checkEvents(t *testing.T, spec string, events []trace.Event, opts check.Options) *check.Result {
	t.Helper()
	return checktest.Events(t, trace.Header{Spec: spec}, opts, events)
}

// A referee compares verdicts with Porcupine's on the whole history.
type referee struct {
	*testing.T
	verdicts map[bool]int
}

func (r referee) compare(name, spec string, events []trace.Event) {
	var whole oracle.History
	_ = whole.Add(events...) // it cannot fail
	want := whole.Linearizable()
	r.verdicts[want]++
	got := linearizable(r.T, spec, events, check.Options{})
	if got.OK() != want || got.Checks[check.Linearizable].Status == check.Unknown {
		r.Fatalf("%s: got %v, and Porcupine says %v", name, got.Checks[check.Linearizable], want)
	}
}

func (r referee) wantBothVerdicts() {
	r.Logf("verdicts: %v", r.verdicts)
	if r.verdicts[true] < 10 || r.verdicts[false] < 10 {
		r.Error("one verdict is too rare for the agreement to mean much")
	}
}

func rounds(n uint64) uint64 {
	if testing.Short() {
		return n / 10
	}
	return n
}

func TestLinearizableAgreesWithPorcupineOnRuns(t *testing.T) {
	r := referee{t, map[bool]int{}}
	for _, s := range catalog.Structures {
		for _, variant := range append([]catalog.Bug{{Build: s.Build}}, s.Bugs...) {
			for seed := range rounds(150) {
				var events journal.Buffer
				load := workload.Load{Seed: seed, Bounds: workload.Bounds{Threads: 4, Ops: 20, Keys: 4}}
				if err := load.Run(t.Context(), variant.Build.For(load.Keys), &events); err != nil {
					t.Fatal(s.Name, variant.Name, seed, err)
				}
				// Half the runs are cut off, with calls that never return.
				events = events[:len(events)-int(seed%2)*len(events)/3]
				r.compare(fmt.Sprint(s.Name, " ", variant.Name, " ", seed), s.Name, events)
			}
		}
	}
	r.wantBothVerdicts()
}

func randomValue(r *rand.Rand) trace.Value {
	return [...]trace.Value{{}, trace.Int(1), trace.Int(2), trace.Int(3)}[r.IntN(4)]
}

var operations = strings.Fields("contains insert delete get put take discard " +
	"load-or-store swap compare-and-swap compare-and-delete")

// A pending operation has been called and has not returned.
type pending struct {
	call    trace.Event
	applied bool
	result  trace.Value
}

// falsify changes the result, most of the time, if the operation has one.
func (p *pending) falsify(r *rand.Rand) {
	if b, ok := p.result.AsBool(); ok {
		p.result = trace.Bool(!b)
	} else if p.call.Op != "put" && p.call.Op != "discard" {
		p.result = randomValue(r)
	}
}

// randomHistory returns operations on one key that take effect at random times
// in their intervals, with no writes to show when. It may falsify one result.
func randomHistory(r *rand.Rand, length int) []trace.Event {
	events := shorthand.Events(emptyList)
	model := oracle.Map{}
	lie := r.IntN(length)
	threads := make([]*pending, 2+r.IntN(3))
	stalled := r.IntN(4) == 0
	for now := int64(1); length > 0; now++ {
		id := r.IntN(len(threads))
		switch p := threads[id]; {
		case p == nil:
			call := trace.Event{
				T: now, Thread: int64(id), Kind: trace.Call,
				Op: operations[r.IntN(len(operations))], Key: trace.Int(1), Arg: randomValue(r), Old: randomValue(r),
			}
			events = append(events, call)
			threads[id] = &pending{call: call}
		case stalled && id == 0 && r.IntN(400) > 0:
		case !p.applied:
			p.result = model.Apply(&p.call)
			p.applied = true
		default:
			length--
			if length == lie {
				p.falsify(r)
			}
			events = append(events, trace.Event{T: now, Thread: int64(id), Kind: trace.Return, Val: p.result})
			threads[id] = nil
		}
	}
	return events
}

func TestLinearizableAgreesWithPorcupineWithoutHints(t *testing.T) {
	r := referee{t, map[bool]int{}}
	for seed := range rounds(4000) {
		length := 12
		if seed%10 == 0 {
			length = 900 // so that the search goes by chunks
		}
		r.compare(fmt.Sprint("seed ", seed), "lazy-list", randomHistory(rand.New(rand.NewPCG(seed, 0)), length))
	}
	r.wantBothVerdicts()
}

func TestLinearizableCases(t *testing.T) {
	const (
		inserting = emptyList + "1: call insert 1\n"
		putting   = emptyList + "1: call put 1 7; 2: call put 1 8\n"
	)
	for _, c := range []struct {
		name string
		want check.Status
		text string
	}{
		{"starts filled", check.Pass, list + "call contains 10\nreturn true\ncall insert 20\nreturn false"},
		{"starts without what is cut off", check.Fail, list + "call contains 15\nreturn true"},
		{"threads that touch overlap", check.Pass, inserting + "1: return true; call contains 1\nreturn false"},
		{"one thread's calls do not", check.Fail, inserting + "1: return true; 1: call contains 1\n1: return false"},
		{"an open call may take effect", check.Pass, inserting + "call contains 1\nreturn true"},
		{"but only once", check.Fail, inserting + "call delete 1\nreturn true\ncall delete 1\nreturn true"},
		{
			"either put may be the last", check.Pass,
			putting + "1: return\n2: return\ncall contains 1\nreturn true\ncall get 1\nreturn 7",
		},
		{"but not both", check.Fail, putting + "1: return; 2: return\ncall get 1\nreturn 7\ncall get 1\nreturn 8"},
	} {
		r := linearizable(t, "lazy-list", shorthand.Events(c.text), check.Options{})
		if got := r.Checks[check.Linearizable].Status; got != c.want {
			t.Errorf("%s: got %s, want %s", c.name, got, c.want)
		}
	}
}

func TestLinearizationPoints(t *testing.T) {
	events := shorthand.Events(list + `
		1: call delete 10
		2: call contains 10
		1: write a.marked true
		1: write head.next @b
		1: return true
		2: return false`)
	var got []check.Point
	linearizable(t, "lazy-list", events, check.Options{Linearized: func(p check.Point) { got = append(got, p) }})
	want := []check.Point{{Thread: 1, Call: 1, T: 3, Decisive: true}, {Thread: 2, Call: 2, T: 3}}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestAHiddenKeyIsToldEvenIfNoLookupSawIt(t *testing.T) {
	events := shorthand.Events(list + "call rotate\nwrite head.next @b\nwrite head.next @a\nreturn")
	r := linearizable(t, "lazy-list", events, check.Options{})
	if !r.OK() || len(r.SideEffects) == 0 || !strings.Contains(r.SideEffects[0].Summary, "took key 10 out of the map") {
		t.Errorf("got %+v", r)
	}
}

func TestASideEffectNamesTheWriteOfItsStepThatMadeIt(t *testing.T) {
	for write, want := range map[string]check.Location{
		"write a.marked true": {Obj: "a", Field: "marked"},
		"write head.next @b":  {Obj: "head", Field: "next"},
	} {
		events := shorthand.Events(list + "call contains 1\nwrite d.marked true; " + write + "\nreturn false")
		got := linearizable(t, "lazy-list", events, check.Options{}).SideEffects
		if len(got) != 1 || got[0].Location != want {
			t.Errorf("%s: got %+v, want one at %v", write, got, want)
		}
	}
}

func TestWithoutOperationsNothingIsASideEffect(t *testing.T) {
	if got := expect(t, "lazy-list", list+"write head.next @b", failures{}).SideEffects; len(got) > 0 {
		t.Errorf("got %+v", got)
	}
}

func TestWithoutAnAbstractionOnlyTheFirstObjectsKeysMayStartPresent(t *testing.T) {
	const later = list + "new e key=40 next=null marked=false\n"
	expect(t, skipping, later+"call contains 10\nreturn true\ncall contains 20\nreturn false", failures{})
	expect(t, skipping, later+"call contains 40\nreturn true", failures{check.Linearizable: 3})
}

func TestPastItsBudgetTheVerdictIsUnknown(t *testing.T) {
	var calls, returns string
	for thread := 1; thread <= 40; thread++ {
		calls += fmt.Sprintf("%d: call put 1 %d\n", thread, thread)
		returns += fmt.Sprintf("%d: return\n", thread)
	}
	events := shorthand.Events(emptyList + calls + returns + "call get 1\nreturn 99")
	r := linearizable(t, "lazy-list", events, check.Options{Budget: time.Nanosecond})
	if r.OK() || r.Checks[check.Linearizable].Status != check.Unknown {
		t.Errorf("got %+v", r)
	}
}
