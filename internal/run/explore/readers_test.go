package explore

import (
	"runtime"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/internal/engine/spec"
	"github.com/forepass/forepass/internal/run/sched"
	"github.com/forepass/forepass/internal/run/workload"
	"github.com/forepass/forepass/trace/record"
)

// A flagSet is a set of the key 1. A test gives it a lookup.
type flagSet struct {
	present, busy record.Value[bool]
	hits          record.Value[int]
	mu            record.Mutex
	unlogged      bool
}

func (f *flagSet) insert(t *record.Thread, _ int) bool {
	f.hits.Store(t, f.hits.Load(t)+1)
	was := f.present.Load(t)
	f.busy.Store(t, true)
	f.present.Store(t, true)
	f.unlogged = true
	f.busy.Store(t, false)
	return !was
}

// searchReaders tries the readers of one run, in which one thread inserts the key twice.
func searchReaders(t *testing.T, contains func(*flagSet, *record.Thread) bool) *Result {
	t.Helper()
	s := Subject{Spec: spec.None, Checks: []check.Name{check.Hindsight}, MaxSteps: 1000}
	s.Build = func(*record.Thread) *workload.Instance {
		f := new(flagSet)
		lookup := func(t *record.Thread, key int) bool { return key == 1 && contains(f, t) }
		return workload.Funcs{"Insert": f.insert, "Contains": lookup}.Instance()
	}
	insert := workload.Op{Name: "insert", Key: 1}
	scenario := workload.Scenario{Threads: [][]workload.Op{{insert, insert}}, Final: []workload.Op{insert}}
	return mustSearch(t, s, Options{Scenario: &scenario, Schedules: 1, NoShrink: true})
}

func TestReaderThatGoesWrongIsReported(t *testing.T) {
	for name, c := range map[string]struct {
		whileBusy func(*flagSet, *record.Thread) bool
		trouble   sched.Kind
	}{
		"wrong answer": {func(*flagSet, *record.Thread) bool { return false }, ""},
		"panic":        {func(*flagSet, *record.Thread) bool { panic("oops") }, sched.Panic},
		"goexit":       {func(*flagSet, *record.Thread) bool { runtime.Goexit(); return true }, sched.Panic},
		"loop": {func(_ *flagSet, t *record.Thread) bool {
			var never record.Value[bool]
			for !never.Load(t) {
				continue
			}
			return true
		}, sched.Livelock},
	} {
		run := searchReaders(t, func(f *flagSet, t *record.Thread) bool {
			f.hits.Store(t, f.hits.Load(t)+1) // which the inserts bump as well
			if f.busy.Load(t) {
				return c.whileBusy(f, t)
			}
			return f.present.Load(t)
		}).Failed
		if run == nil || run.Failure() != string(check.Hindsight) || !run.Scenario.HasAdded() || c.trouble != "" && !run.has(c.trouble) {
			t.Errorf("%s: got %+v", name, run)
		}
	}
}

func TestUnconfirmedReadersAreOnlyCounted(t *testing.T) {
	r := searchReaders(t, func(f *flagSet, t *record.Thread) bool {
		// That is set without a cell, so it is not undone.
		return f.present.Load(t) || f.unlogged
	})
	if r.Failed != nil || r.Readers.Unconfirmed == 0 {
		t.Errorf("got %+v, with %+v", r.Failed, r.Readers)
	}
}

func TestObstacleHasItsPosition(t *testing.T) {
	for want, first := range map[string]func(*flagSet, *record.Thread){
		"synchronises on a lock":            func(f *flagSet, t *record.Thread) { f.mu.Lock(t); f.mu.Unlock(t) },
		"changes what another thread reads": func(f *flagSet, t *record.Thread) { f.present.CompareAndSwap(t, true, true) },
	} {
		r := searchReaders(t, func(f *flagSet, t *record.Thread) bool {
			first(f, t)
			return f.present.Load(t)
		})
		if o := r.Readers.Obstacle; r.Failed != nil || o == nil || o.What != want || !strings.HasPrefix(o.Pos, "readers_test.go:") {
			t.Errorf("got %+v and %+v, want %q", r.Failed, o, want)
		}
	}
}

// Each reader takes far less than the patience, and all of them together far more.
func TestManyReadersAreNotStuck(t *testing.T) {
	s := Subject{Spec: spec.None, Checks: []check.Name{check.Hindsight}, Build: func(*record.Thread) *workload.Instance {
		f := new(flagSet)
		return workload.Funcs{"Insert": f.insert, "Contains": func(t *record.Thread, key int) bool {
			time.Sleep(DefaultPatience / 4)
			return key == 1 && f.present.Load(t)
		}}.Instance()
	}}
	insert := workload.Op{Name: "insert", Key: 1}
	scenario := workload.Scenario{Threads: [][]workload.Op{{insert}}, Final: []workload.Op{insert}}
	opts := Options{Scenario: &scenario, Schedules: 1, Bounds: workload.Bounds{Keys: 16}}
	synctest.Test(t, func(t *testing.T) {
		if r := mustSearch(t, s, opts); r.Failed != nil || r.Readers.Tried < 16 {
			t.Errorf("got %+v, with %+v", r.Failed, r.Readers)
		}
	})
}

func TestKeysOfReaders(t *testing.T) {
	small := workload.Scenario{Threads: [][]workload.Op{{{Name: "insert", Key: 9}, {Name: "maintain"}}}}
	if got := (readerPlan{keys: 2}).keysOf(small); !slices.Equal(got, []int{1, 2, 9}) {
		t.Errorf("got %v", got)
	}
	tried := map[int]int{}
	const keys, rounds = 100, 14
	for round := range rounds {
		for _, key := range (readerPlan{keys: keys, round: round}).keysOf(small) {
			tried[key]++
		}
	}
	if len(tried) != keys || tried[9] != rounds || tried[10] != 2 {
		t.Errorf("in %d rounds: %v", rounds, tried)
	}
}
