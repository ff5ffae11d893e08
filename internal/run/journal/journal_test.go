package journal

import (
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strconv"
	"sync"
	"testing"

	"github.com/forepass/forepass/trace"
)

// script is a scheduler that notes what it is told, and runs new threads at once.
type script []string

func (s *script) Step(a *Access)          { *s = append(*s, "step "+a.Pos) }
func (s *script) Changed()                { *s = append(*s, "changed") }
func (*script) Pick(int) int              { return 0 }
func (*script) Runnable() []int           { return nil }
func (s *script) Abort(_, message string) { *s = append(*s, "abort "+message) }
func (s *script) Spawn(id int64, _ Access, body func()) {
	*s = append(*s, fmt.Sprint("go ", id))
	body()
}

// record returns the events that f logs on one thread.
func record(t *testing.T, opts Options, f func(*Thread)) Buffer {
	t.Helper()
	var events Buffer
	j := New(&events, opts)
	f(j.Thread())
	if err := j.Close(); err != nil {
		t.Fatal(err)
	}
	return events
}

func note(th *Thread, kinds ...trace.Kind) {
	for _, kind := range kinds {
		th.Note(&trace.Event{Kind: kind})
	}
}

func times(events []trace.Event) []int64 {
	var all []int64
	for _, e := range events {
		all = append(all, e.T)
	}
	return all
}

func TestOnlyTheFirstObjectsShareTimeZero(t *testing.T) {
	events := record(t, Options{}, func(th *Thread) { note(th, trace.New, trace.New, trace.Read, trace.New, trace.Write) })
	if got, want := times(events), []int64{0, 0, 1, 2, 3}; !slices.Equal(got, want) {
		t.Errorf("times %v, want %v", got, want)
	}
}

func TestGroupIsOneStep(t *testing.T) {
	for _, opts := range []Options{{}, {Scheduler: new(script)}} {
		events := record(t, opts, func(th *Thread) {
			for range 2 {
				th.Enter(Access{Pos: "outer"})
				th.Group(func() {
					note(th, trace.Write, trace.Read)
					th.Enter(Access{Pos: "inner"})
					th.Group(func() { note(th, trace.Write) })
					th.Leave()
					note(th, trace.Write)
				})
				th.Leave()
			}
			note(th, trace.Read)
		})
		if got, want := times(events), []int64{1, 1, 1, 2, 2, 2, 3}; !slices.Equal(got, want) {
			t.Errorf("times %v, want %v", got, want)
		}
		if s, ok := opts.Scheduler.(*script); ok && !slices.Equal(*s, script{"step outer", "step outer"}) {
			t.Errorf("the scheduler saw %q", *s)
		}
	}
}

func TestNestedOperationIsNotLogged(t *testing.T) {
	events := record(t, Options{}, func(th *Thread) {
		for range 2 {
			th.Call(&trace.Event{Kind: trace.Call, Op: "outer"})
			th.Call(&trace.Event{Kind: trace.Call, Op: "inner"})
			th.Return(trace.Bool(false))
			th.Return(trace.Bool(true))
		}
	})
	if len(events) != 4 || events[2].Op != "outer" || events[3].Kind != trace.Return || events[3].Val != trace.Bool(true) {
		t.Errorf("logged %v", events)
	}
}

func TestLogHasTheOrderOfRealAccesses(t *testing.T) {
	const threads, each = 4, 500
	var shared int
	events := record(t, Options{Jitter: true}, func(main *Thread) {
		var wg sync.WaitGroup
		wg.Add(threads)
		for range threads {
			main.Go("", func(th *Thread) {
				defer wg.Done()
				for range each {
					th.Enter(Access{})
					shared++
					th.Log(&trace.Event{Kind: trace.Write, Pos: fmt.Sprint(th.ID(), shared)})
					th.Leave()
				}
			})
		}
		wg.Wait()
	})
	if len(events) != threads*each {
		t.Fatalf("%d events, want %d", len(events), threads*each)
	}
	for i, e := range events {
		if e.T != int64(i+1) || e.Pos != fmt.Sprint(e.Thread, i+1) {
			t.Fatalf("event %d is %+v", i, e)
		}
	}
}

func TestSchedulerIsTold(t *testing.T) {
	var s script
	record(t, Options{Scheduler: &s}, func(th *Thread) {
		th.Go("", func(child *Thread) {
			child.Step(Access{Pos: "a"})
			child.Changed()
		})
	})
	if want := (script{"go 1", "step a", "changed"}); !slices.Equal(s, want) {
		t.Errorf("the scheduler saw %q, want %q", s, want)
	}
}

func TestChildsRandomNumbersFollowFromItsParents(t *testing.T) {
	draw := func(seed uint64) (n uint64) {
		record(t, Options{Scheduler: new(script)}, func(th *Thread) {
			th.Seed(seed)
			th.Go("", func(child *Thread) { n = child.Rand().Uint64() })
		})
		return n
	}
	if first, again, other := draw(1), draw(1), draw(2); first != again || first == other {
		t.Errorf("seeds 1, 1 and 2 gave %d, %d and %d", first, again, other)
	}
}

func TestWatchSeesEachEvent(t *testing.T) {
	var seen []trace.Event
	opts := Options{Watch: func(e *trace.Event) { seen = append(seen, *e) }}
	events := record(t, opts, func(th *Thread) { note(th, trace.Read, trace.Write) })
	if len(seen) != 2 || !slices.Equal(times(seen), times(events)) {
		t.Errorf("saw %v of %v", seen, events)
	}
}

func TestObjectsAreNumbered(t *testing.T) {
	record(t, Options{}, func(th *Thread) {
		for i := 1; i < 2*len(smallIDs); i++ {
			if got := th.NewID(); got != "n"+strconv.Itoa(i) {
				t.Fatalf("object %d is %s", i, got)
			}
		}
	})
}

// file is a sink that holds events back until it is flushed.
type file struct {
	added, flushed   int
	addErr, flushErr error
}

func (f *file) Add(events ...trace.Event) error {
	f.added += len(events)
	return f.addErr
}

func (f *file) Flush() error {
	f.flushed = f.added
	return f.flushErr
}

func TestLittleIsLostIfTheProgramDies(t *testing.T) {
	var f file
	th := New(&f, Options{}).Thread()
	for n := 1; n < 30*batch; n++ {
		note(th, trace.Read)
		if lost := n - f.flushed; lost > n/16 || lost >= batch {
			t.Fatalf("%d of %d events are not flushed", lost, n)
		}
	}
}

func TestFirstErrorEndsTheLog(t *testing.T) {
	first, later := errors.New("first"), errors.New("later")
	for name, f := range map[string]*file{"add": {addErr: first, flushErr: later}, "flush": {flushErr: first}, "fail": {}} {
		j := New(f, Options{Scheduler: new(script)})
		th := j.Thread()
		note(th, trace.Read)
		if name == "fail" {
			th.Fail(first)
		}
		th.Fail(later)
		note(th, trace.Read)
		if err := j.Close(); !errors.Is(err, first) || f.added != 1 {
			t.Errorf("%s: %v after %d events", name, err, f.added)
		}
	}
}

func TestNothingCountsAfterClose(t *testing.T) {
	var events Buffer
	j := New(&events, Options{})
	th := j.Thread()
	if err := j.Close(); err != nil {
		t.Fatal(err)
	}
	note(th, trace.Write)
	th.Fail(errors.New("late"))
	if err := j.Close(); err != nil || len(events) > 0 {
		t.Errorf("got %v and %v", err, events)
	}
}

func TestCaller(t *testing.T) {
	for _, off := range []bool{false, false, true} { // the second time, the position is cached
		record(t, Options{NoPositions: off}, func(th *Thread) {
			_, _, line, _ := runtime.Caller(0)
			got := func() string { return th.Caller(1) }()
			want := "journal_test.go:" + strconv.Itoa(line+1)
			if off {
				want = ""
			}
			if got != want {
				t.Errorf("got %q, want %q", got, want)
			}
		})
	}
}
