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
	if got := linearizable(r.T, spec, events, check.Options{}); got.OK() != want || got.Checks[check.Linearizable].Status == check.Unknown {
		r.Fatalf("%s: got %v, and Porcupine says %v", name, got.Checks[check.Linearizable], want)
	}
}

func (r referee) wantBothVerdicts() {
	if r.Logf("verdicts: %v", r.verdicts); r.verdicts[true] < 10 || r.verdicts[false] < 10 {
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

// randomHistory returns operations on one key that take effect at random times
// in their intervals, with no writes to show when. It may falsify one result.
func randomHistory(r *rand.Rand, length int) []trace.Event {
	names := strings.Fields("contains insert delete get put take discard load-or-store swap compare-and-swap compare-and-delete")
	value := func() trace.Value { return [...]trace.Value{{}, trace.Int(1), trace.Int(2), trace.Int(3)}[r.IntN(4)] }
	events, model, lie := shorthand.Events(emptyList), oracle.Map{}, r.IntN(length)
	type pending struct {
		call    trace.Event
		applied bool
		result  trace.Value
	}
	threads, stalled := make([]*pending, 2+r.IntN(3)), r.IntN(4) == 0
	for now := int64(1); length > 0; now++ {
		id := r.IntN(len(threads))
		switch p := threads[id]; {
		case p == nil:
			call := trace.Event{T: now, Thread: int64(id), Kind: trace.Call, Op: names[r.IntN(len(names))], Key: trace.Int(1), Arg: value(), Old: value()}
			events, threads[id] = append(events, call), &pending{call: call}
		case stalled && id == 0 && r.IntN(400) > 0:
		case !p.applied:
			p.applied, p.result = true, model.Apply(&p.call)
		default:
			if length--; length == lie {
				if b, ok := p.result.AsBool(); ok {
					p.result = trace.Bool(!b)
				} else if p.call.Op != "put" && p.call.Op != "discard" {
					p.result = value()
				}
			}
			events, threads[id] = append(events, trace.Event{T: now, Thread: int64(id), Kind: trace.Return, Val: p.result}), nil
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
	for name, c := range map[string]struct {
		text string
		want check.Status
	}{
		"starts filled":                  {list + "call contains 10\nreturn true\ncall insert 20\nreturn false", check.Pass},
		"starts without what is cut off": {list + "call contains 15\nreturn true", check.Fail},
		"threads that touch overlap":     {emptyList + "1: call insert 1\n1: return true; call contains 1\nreturn false", check.Pass},
		"one thread's calls do not":      {emptyList + "call insert 1\nreturn true; call contains 1\nreturn false", check.Fail},
		"an open call may take effect":   {emptyList + "1: call insert 1\ncall contains 1\nreturn true", check.Pass},
		"but only once":                  {emptyList + "1: call insert 1\ncall delete 1\nreturn true\ncall delete 1\nreturn true", check.Fail},
		"either put may be the last":     {emptyList + "1: call put 1 7; 2: call put 1 8\n1: return\n2: return\ncall contains 1\nreturn true\ncall get 1\nreturn 7", check.Pass},
		"but not both":                   {emptyList + "1: call put 1 7; 2: call put 1 8\n1: return; 2: return\ncall get 1\nreturn 7\ncall get 1\nreturn 8", check.Fail},
		"maintenance alone":              {emptyList + "call rotate\nreturn", check.Empty},
	} {
		if got := linearizable(t, "lazy-list", shorthand.Events(c.text), check.Options{}).Checks[check.Linearizable].Status; got != c.want {
			t.Errorf("%s: got %s, want %s", name, got, c.want)
		}
	}
}

func TestLinearizationPoints(t *testing.T) {
	var got []check.Point
	linearizable(t, "lazy-list", shorthand.Events(list+"1: call delete 10\n2: call contains 10\n1: write a.marked true\n1: write head.next @b\n1: return true\n2: return false"),
		check.Options{Linearized: func(p check.Point) { got = append(got, p) }})
	if diff := cmp.Diff([]check.Point{{Thread: 1, Call: 1, T: 3, Decisive: true}, {Thread: 2, Call: 2, T: 3}}, got); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestAHiddenKeyIsToldEvenIfNoLookupSawIt(t *testing.T) {
	r := linearizable(t, "lazy-list", shorthand.Events(list+"call rotate\nwrite head.next @b\nwrite head.next @a\nreturn"), check.Options{})
	if !r.OK() || len(r.SideEffects) == 0 || !strings.Contains(r.SideEffects[0].Summary, "took key 10 out of the map") {
		t.Errorf("got %+v", r)
	}
}

func TestPastItsBudgetTheVerdictIsUnknown(t *testing.T) {
	var calls, returns string
	for thread := 1; thread <= 40; thread++ {
		calls += fmt.Sprintf("%d: call put 1 %d\n", thread, thread)
		returns += fmt.Sprintf("%d: return\n", thread)
	}
	events := shorthand.Events(emptyList + calls + returns + "call get 1\nreturn 99")
	if r := linearizable(t, "lazy-list", events, check.Options{Budget: time.Nanosecond}); r.OK() || r.Checks[check.Linearizable].Status != check.Unknown {
		t.Errorf("got %+v", r)
	}
}
