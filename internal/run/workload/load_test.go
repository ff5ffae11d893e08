package workload_test

import (
	"context"
	"errors"
	"runtime"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/forepass/forepass/internal/run/journal"
	"github.com/forepass/forepass/internal/run/workload"
	"github.com/forepass/forepass/trace"
)

var load = workload.Load{Seed: 1, Bounds: workload.Bounds{Threads: 3, Ops: 50, Keys: 8}}

func TestThreadsOfALoadStoreDistinctValues(t *testing.T) {
	values := map[int]bool{}
	for thread := range load.Threads {
		for op := range load.Stream(t.Context(), having("Put"), thread) {
			values[op.Value] = true
		}
	}
	if len(values) != load.Threads*load.Ops {
		t.Errorf("%+v stored %d values", load, len(values))
	}
}

func TestALoadRepeatsAndIsTheSameOnRealGoroutines(t *testing.T) {
	var first, second, other, free journal.Buffer
	build := inserting(succeed)
	err := errors.Join(
		load.Run(t.Context(), build, &first),
		load.Run(t.Context(), build, &second),
		workload.Load{Seed: 2, Bounds: load.Bounds}.Run(t.Context(), build, &other),
		load.RunFree(t.Context(), build, &free, time.Minute),
	)
	if err != nil {
		t.Fatal(err)
	}
	want := calls(first)
	if len(want) != load.Threads*load.Ops || !slices.Equal(calls(second), want) || slices.Equal(calls(other), want) {
		t.Errorf("the seeds 1, 1 and 2 gave\n%v\n%v\n%v", want, calls(second), calls(other))
	}
	slices.Sort(want)
	if got := slices.Sorted(slices.Values(calls(free))); !slices.Equal(got, want) {
		t.Errorf("real goroutines made the calls\n%v\nwant\n%v", got, want)
	}
}

type fullSink struct{}

var errFull = errors.New("full")

func (fullSink) Add(...trace.Event) error { return errFull }

func TestAnEndlessLoadStopsWithItsSinkOrItsContext(t *testing.T) {
	endless := workload.Load{Bounds: workload.Bounds{Threads: 2, Ops: 1 << 29, Keys: 2}}
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	for _, c := range []struct {
		ctx  context.Context
		sink journal.Sink
		want error
	}{
		{t.Context(), fullSink{}, errFull},
		{ended, new(journal.Buffer), context.Canceled},
	} {
		if err := endless.Run(c.ctx, inserting(succeed), c.sink); !errors.Is(err, c.want) {
			t.Errorf("Run returned %v, want %v", err, c.want)
		}
		if err := endless.RunFree(c.ctx, inserting(succeed), c.sink, time.Minute); !errors.Is(err, c.want) {
			t.Errorf("RunFree returned %v, want %v", err, c.want)
		}
	}
}

func TestRunFreeReportsAThreadThatDoesNotFinish(t *testing.T) {
	once := workload.Load{Bounds: workload.Bounds{Threads: 1, Ops: 1, Keys: 1}}
	for want, mishap := range map[string]func(){
		"thread 1 panicked: oops":        func() { panic("oops") },
		"thread 1 called runtime.Goexit": runtime.Goexit,
		"no operation has ended for 1s":  func() { time.Sleep(time.Minute) },
	} {
		synctest.Test(t, func(t *testing.T) {
			build := inserting(func(int) bool {
				mishap()
				return true
			})
			err := once.RunFree(t.Context(), build, new(journal.Buffer), time.Second)
			if err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("got %v, want %q", err, want)
			}
			time.Sleep(time.Hour) // for the sleeper to end
		})
	}
}
