package outcomes_test

// These tests hold that worker processes change nothing about a search but its speed.

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"syscall"
	"testing"

	"github.com/forepass/forepass/forepasstest"
	"github.com/forepass/forepass/internal/instrument/config"
	"github.com/forepass/forepass/internal/run/verdict"
	"github.com/forepass/forepass/internal/run/worker"
)

// A seldomSet has data races that a search comes across one by one, and may have a fault
// that shows only once one of them is known.
type seldomSet struct {
	faulty  bool
	mu      sync.Mutex
	has     [keys + 1]bool
	a, b, c int
}

func (s *seldomSet) change(key int, to bool) bool {
	switch rand.IntN(100) {
	case 0:
		s.a++
	case 1:
		s.b++
	case 2:
		s.c++
	}
	if !s.faulty || rand.IntN(600) > 0 {
		s.mu.Lock()
		defer s.mu.Unlock()
	}
	was := s.has[key]
	s.has[key] = to
	return was != to
}

func (s *seldomSet) ops() forepasstest.PlainOps {
	return forepasstest.PlainOps{
		Insert: func(key int) bool { return s.change(key, true) },
		Delete: func(key int) bool { return s.change(key, false) },
		Contains: func(key int) bool {
			s.mu.Lock()
			defer s.mu.Unlock()
			return s.has[key]
		},
	}
}

// A heard is a test that keeps what a search says, and does not fail.
type heard struct {
	testing.TB
	verdict.Verdict
	notes string
	made  int // instances, in this process
}

func (h *heard) Logf(format string, args ...any) { h.notes += fmt.Sprintf(format, args...) }

func (*heard) Fatal(...any) { runtime.Goexit() }

func needInstrumentation(t *testing.T) {
	t.Helper()
	if os.Getenv(config.Env) == "" {
		t.Skip(forepasstest.ErrNotInstrumented)
	}
}

// hear makes a search in a subtest.
func hear(t *testing.T, name string, search func(*heard)) *heard {
	t.Helper()
	needInstrumentation(t)
	h := new(heard)
	t.Run(name, func(t *testing.T) {
		h.TB = t
		dir := t.TempDir()
		t.Chdir(dir)
		t.Setenv("FOREPASS_HTML", dir)
		t.Setenv(verdict.Env, filepath.Join(dir, "verdict"))
		together(func() { search(h) })
		var err error
		h.Verdict, err = verdict.Read(os.Getenv(verdict.Env))
		if err != nil {
			t.Fatal(err)
		}
	})
	return h
}

// compareWorkers explores with one worker and with two, and wants the same result.
func compareWorkers(t *testing.T, opts forepasstest.Options, build func(testing.TB) forepasstest.PlainOps) (one, two *heard) {
	t.Helper()
	explore := func(h *heard) {
		forepasstest.Explore(h, subject{NewPlain: func() forepasstest.PlainOps {
			h.made++
			return build(h)
		}}, opts)
	}
	opts.Workers = 1
	one = hear(t, "one", explore)
	opts.Workers = 2
	two = hear(t, "two", explore)
	if one.Report != two.Report || string(one.Result) != string(two.Result) {
		t.Errorf("one worker gives:\n%s%s\ntwo give:\n%s%s", one.Report, one.Result, two.Report, two.Result)
	}
	return one, two
}

func mustShare(t *testing.T, one, two *heard) {
	t.Helper()
	t.Logf("%d instances of %d were made in this process", two.made, one.made)
	if two.notes != "" || two.made >= one.made {
		t.Errorf("the workers did nothing: %s\n%s", two.notes, two.Report)
	}
}

func correctSet(testing.TB) forepasstest.PlainOps { return new(seldomSet).ops() }

func faultySet(testing.TB) forepasstest.PlainOps { return (&seldomSet{faulty: true}).ops() }

func TestWorkersGiveTheSameFirstFailure(t *testing.T) {
	needInstrumentation(t)
	late := 0
	for seed := range uint64(4) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			one, two := compareWorkers(t, forepasstest.Options{Seed: seed, Keys: keys, Schedules: 100_000}, faultySet)
			mustSay(t, one.Failure, "linearizable|hindsight")
			mustSay(t, two.notes, "^$")
			t.Logf("%d instances of %d were made in this process", two.made, one.made)
			if two.made < one.made {
				late++
			}
		})
	}
	if late < 2 {
		t.Errorf("only %d failures came after work by workers: make the fault rarer", late)
	}
}

func TestWorkersGiveTheSamePass(t *testing.T) {
	for name, opts := range map[string]forepasstest.Options{
		"mixed":      {Schedules: 1500},
		"exhaustive": {Strategy: forepasstest.Exhaustive},
		"cut short":  {Strategy: forepasstest.Exhaustive, Ops: 2, Schedules: 1500},
		"reduced":    {Strategy: forepasstest.Exhaustive, Ops: 2, Keys: 1, Preemptions: 99},
	} {
		t.Run(name, func(t *testing.T) {
			one, two := compareWorkers(t, opts, correctSet)
			mustSay(t, one.Failure, "^$")
			mustShare(t, one, two)
		})
	}
}

func TestASearchDoesTheJobsOfABadWorker(t *testing.T) {
	const late = 500 // instances, which is after the first blocks
	exit := func(testing.TB, *forepasstest.PlainOps) { syscall.Exit(3) }
	fail := func(t testing.TB, _ *forepasstest.PlainOps) { t.Fail() }
	differ := func(_ testing.TB, ops *forepasstest.PlainOps) {
		contains := ops.Contains
		ops.Contains = func(key int) bool {
			contains(key)
			return contains(key)
		}
	}
	for name, c := range map[string]struct {
		from      int
		misbehave func(testing.TB, *forepasstest.PlainOps)
		note      string
	}{
		"never starts":   {0, exit, "ended early"},
		"dies":           {late, exit, "ended early"},
		"fails its test": {late, fail, "ended early"},
		"differs":        {0, differ, "other runs"},
		"differs later":  {late, differ, "other runs"},
	} {
		t.Run(name, func(t *testing.T) {
			made := 0
			_, two := compareWorkers(t, forepasstest.Options{Keys: keys, Schedules: 2000}, func(t testing.TB) forepasstest.PlainOps {
				ops := correctSet(t)
				made++
				if worker.MyParent() != nil && made > c.from {
					c.misbehave(t, &ops)
				}
				return ops
			})
			mustSay(t, two.notes, c.note)
		})
	}
}

func TestAWorkerServesTheRightCall(t *testing.T) {
	opts := forepasstest.Options{Workers: 2, Schedules: 1000}
	runs := 0
	h := hear(t, "calls", func(h *heard) {
		forepasstest.Run(h, func(testing.TB) { together(func() {}, func() {}, func() {}) }, opts)
		forepasstest.Run(h, func(testing.TB) {
			runs++
			s := new(seldomSet)
			for range runtime.GOMAXPROCS(0) { // which must be the same in a worker
				s.change(2, true)
			}
			together(func() { s.change(1, true) }, func() { s.change(1, false) })
		}, opts)
	})
	if h.notes != "" || runs >= opts.Schedules || !strings.Contains(h.Report, "1,000 schedules") {
		t.Errorf("%d runs were made in this process: %s\n%s", runs, h.notes, h.Report)
	}
}
