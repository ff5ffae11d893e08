package forepasstest_test

import (
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/forepasstest"
	"github.com/forepass/forepass/internal/run/catalog"
	"github.com/forepass/forepass/trace"
	"github.com/forepass/forepass/trace/record"
	"github.com/forepass/forepass/trees/lazylist"
)

func TestMain(m *testing.M) {
	pages, err := os.MkdirTemp("", "pages")
	if err == nil {
		err = os.Setenv("FOREPASS_HTML", pages)
	}
	if err != nil {
		panic(err)
	}
	m.Run()
	_ = os.RemoveAll(pages)
}

// A spy is a test that may fail without failing the real one.
type spy struct {
	testing.TB
	failure string
}

func (s *spy) Fatal(args ...any) {
	s.failure = fmt.Sprintln(args...)
	runtime.Goexit()
}

// failure runs f and returns what it failed with, if anything.
func failure(t *testing.T, f func(testing.TB)) string {
	s := &spy{TB: t}
	var done sync.WaitGroup
	done.Go(func() { f(s) })
	done.Wait()
	return s.failure
}

func match(t *testing.T, text string, patterns ...string) {
	t.Helper()
	for _, pattern := range patterns {
		if !regexp.MustCompile(pattern).MatchString(text) {
			t.Errorf("no match for %s in:\n%s", pattern, text)
		}
	}
}

func builtin(t *testing.T, structure, bug string) forepasstest.Subject {
	t.Helper()
	build, err := catalog.Find(structure, bug)
	if err != nil {
		t.Fatal(err)
	}
	return forepasstest.Subject{Spec: structure, New: func(th *record.Thread) (ops forepasstest.Ops) {
		for name, f := range build(th, 0) {
			reflect.ValueOf(&ops).Elem().FieldByName(name).Set(reflect.ValueOf(f))
		}
		return ops
	}}
}

// ops parses operations such as "insert 1, delete 2".
func ops(text string) (out []forepasstest.Op) {
	for part := range strings.SplitSeq(text, ",") {
		var op forepasstest.Op
		if _, err := fmt.Sscan(part, &op.Name, &op.Key); err != nil {
			panic(err)
		}
		out = append(out, op)
	}
	return out
}

func TestAFailureIsShrunkSavedAndReplayed(t *testing.T) {
	t.Chdir(t.TempDir())
	explore := func(bug string, opts forepasstest.Options) string {
		return failure(t, func(tb testing.TB) { forepasstest.Explore(tb, builtin(t, "lazy-list", bug), opts) })
	}
	first := explore("no-validate", forepasstest.Options{Seed: 1})
	match(t, first, `shrunk to [3-5] operations`, `\| thread 1 +\| thread 2 +\|`,
		`(?s)\n>> .*list.go:\d+\n.*\n>> .*list.go:\d+\n`,
		`go test -run '\^TestAFailureIsShrunkSavedAndReplayed\$' \.`)

	again := explore("no-validate", forepasstest.Options{Seed: 2, Schedules: 1})
	if _, err := os.Stat(filepath.Join(os.Getenv("FOREPASS_HTML"), t.Name()+".html")); err != nil {
		t.Error(err)
	}
	_, want, _ := strings.Cut(first, "\n")
	if _, got, _ := strings.Cut(again, "\n"); got != want || !strings.Contains(again, "saved schedule") {
		t.Errorf("the saved schedule gave\n%s\nand the search\n%s", again, first)
	}
	if fixed := explore("", forepasstest.Options{Schedules: 1}); fixed != "" {
		t.Errorf("the correct list failed:\n%s", fixed)
	}

	files, _ := filepath.Glob("testdata/forepass/*/*.json")
	for content, want := range map[string]string{
		`{"forepass-schedule":3}`: "json:1: the schedule has version 3",
		"{\n,":                    "json:2: invalid",
	} {
		if err := os.WriteFile(files[0], []byte(content), 0o666); err != nil {
			t.Fatal(err)
		}
		match(t, explore("", forepasstest.Options{}), want)
	}
}

func TestTheFailureDoesNotDependOnTheWorkers(t *testing.T) {
	explore := func(workers int) string {
		t.Chdir(t.TempDir())
		return failure(t, func(tb testing.TB) {
			forepasstest.Explore(tb, builtin(t, "cf-tree", "rotate-in-place"), forepasstest.Options{Workers: workers})
		})
	}
	if one, four := explore(1), explore(4); one == "" || one != four {
		t.Errorf("one worker found\n%s\nand four\n%s", one, four)
	}
}

// The file was written by the first release, and must fail in every later one.
func TestSavedVersion1(t *testing.T) {
	match(t, failure(t, func(tb testing.TB) {
		forepasstest.Explore(tb, builtin(t, "lazy-list", "no-validate"), forepasstest.Options{Seed: 1})
	}), "FAIL in a saved schedule", "forepassed: ")
}

func TestGradesUnderTheScheduler(t *testing.T) {
	grade := func(s forepasstest.Subject, scenario forepasstest.Scenario, turns ...forepasstest.Turn) string {
		text := failure(t, func(tb testing.TB) { forepasstest.Replay(tb, s, scenario, turns...) })
		return strings.Join(strings.Fields(text), " ")
	}
	lostInsert := forepasstest.Scenario{
		Setup:   ops("insert 1"),
		Threads: [][]forepasstest.Op{ops("insert 2"), ops("delete 1")},
	}
	turns := []forepasstest.Turn{{Thread: 1, Until: func(e trace.Event) bool { return e.Kind == trace.End }}, {Thread: 2}}
	list := builtin(t, "lazy-list", "no-validate")
	match(t, grade(list, lostInsert, turns...), `confirmed by running it: a contains\(2\) added after t=\d+ returned false`)

	// The spec predicts a wrong answer, but this lookup knows better.
	knowing := list
	knowing.New = func(th *record.Thread) forepasstest.Ops {
		o, inserted := list.New(th), map[int]bool{}
		insert, remove := o.Insert, o.Delete
		o.Insert = func(th *record.Thread, key int) bool { ok := insert(th, key); inserted[key] = true; return ok }
		o.Delete = func(th *record.Thread, key int) bool { ok := remove(th, key); inserted[key] = false; return ok }
		o.Contains = func(_ *record.Thread, key int) bool { return inserted[key] }
		return o
	}
	match(t, grade(knowing, lostInsert, turns...),
		`No wrong answer was shown. The spec's steps predict one for key 2`)

	lostInsert.Final = ops("contains 2")
	match(t, grade(list, lostInsert, turns...), `forepassed: .* A wrong answer was observed: on thread 0`)
	alone := forepasstest.Scenario{Setup: ops("insert 1, delete 1")}
	match(t, grade(builtin(t, "lazy-list", "unlink-first"), alone), `No wrong answer was shown\. setup`)
}

func TestExhaustiveSaysWhenItIsComplete(t *testing.T) {
	list, opts := builtin(t, "lazy-list", ""), forepasstest.Options{Strategy: forepasstest.Exhaustive, Preemptions: 1}
	whole := forepasstest.Explore(t, list, opts)
	shared := 0
	for _, shard := range []string{"1/2", "2/2"} {
		t.Setenv("FOREPASS_SHARD", shard)
		shared += forepasstest.Explore(t, list, opts).Schedules
	}
	t.Setenv("FOREPASS_BUDGET", "100")
	part := forepasstest.Explore(t, list, opts)
	if !whole.Complete || part.Complete || shared != whole.Schedules {
		t.Errorf("got %+v in all, %+v on a budget, and %d schedules in two shards", whole, part, shared)
	}
}

func TestExhaustiveCountsEverySchedule(t *testing.T) {
	// Two threads of three accesses interleave in 6!/(3!·3!) ways.
	subject := meddling(func(th *record.Thread, s *shared, _ int) {
		for range 3 {
			s.flag.Load(th)
		}
	})
	opts := forepasstest.Options{Strategy: forepasstest.Exhaustive, Preemptions: 9, Scenario: &twoThreads}
	if got := forepasstest.Explore(t, subject, opts); got != (forepasstest.Summary{Schedules: 20, Complete: true}) {
		t.Errorf("got %+v, want all 20 schedules", got)
	}
}

type shared struct {
	a, b record.Mutex
	flag record.Value[int]
}

var twoThreads = forepasstest.Scenario{Threads: [][]forepasstest.Op{ops("maintain 1"), ops("maintain 2")}}

// meddling returns a list whose maintenance is f.
func meddling(f func(th *record.Thread, s *shared, key int)) forepasstest.Subject {
	return forepasstest.Subject{Spec: "lazy-list", MaxSteps: 300_000, New: func(th *record.Thread) forepasstest.Ops {
		l, s := lazylist.New(th), new(shared)
		return forepasstest.Ops{Insert: l.Insert, Maintain: func(th *record.Thread, key int) { f(th, s, key) }}
	}}
}

func lockInOppositeOrders(th *record.Thread, s *shared, key int) {
	first, second := &s.a, &s.b
	if key == 2 {
		first, second = second, first
	}
	first.Lock(th)
	defer first.Unlock(th)
	second.Lock(th)
	second.Unlock(th)
}

func TestTroubleIsReportedAsSuch(t *testing.T) {
	var runs atomic.Int64
	for want, f := range map[string]func(*record.Thread, *shared, int){
		`(?s)deadlock: .*thread 1 waits for a lock at forepasstest_test.go:\d+.*thread 2 waits`: lockInOppositeOrders,
		`(?s)livelock: .*is looping at forepasstest_test.go:\d+`: func(th *record.Thread, s *shared, _ int) {
			for s.flag.Load(th) == 0 {
				th.Yield()
			}
		},
		`(?s)panic: thread \d panicked: oops.* at forepasstest_test.go:\d+`: func(th *record.Thread, s *shared, key int) {
			s.flag.Store(th, key)
			if s.flag.Load(th) != key {
				panic("oops")
			}
		},
		`runtime.Goexit`: func(*record.Thread, *shared, int) { runtime.Goexit() },
		`nondeterminism: `: func(th *record.Thread, s *shared, _ int) {
			for range runs.Add(1) {
				s.flag.Store(th, 1)
			}
		},
	} {
		t.Run("", func(t *testing.T) {
			t.Chdir(t.TempDir())
			match(t, failure(t, func(tb testing.TB) {
				forepasstest.Explore(tb, meddling(f), forepasstest.Options{Scenario: &twoThreads})
			}), want, `: +maintain\(\d\)`)
		})
	}
}

func TestLoopsMakeProgress(t *testing.T) {
	for name, wait := range map[string]func(*record.Thread, *shared){
		"spin": func(th *record.Thread, s *shared) {
			for s.flag.Load(th) == 0 {
				continue
			}
		},
		"retry that writes": func(th *record.Thread, s *shared) {
			var tries record.Value[int]
			for n := 1; s.flag.Load(th) == 0; n++ {
				tries.Store(th, n)
			}
		},
		"long and finite": func(th *record.Thread, s *shared) {
			for range 50_000 {
				s.flag.Load(th)
			}
		},
	} {
		subject := meddling(func(th *record.Thread, s *shared, key int) {
			if key == 1 {
				wait(th, s)
			} else {
				th.Go(func(th *record.Thread) { s.flag.Store(th, 1) })
			}
		})
		t.Run(name, func(t *testing.T) {
			opts := forepasstest.Options{Scenario: &twoThreads, Strategy: forepasstest.PCT, Schedules: 8}
			if got := forepasstest.Explore(t, subject, opts); got.Schedules != 8 {
				t.Errorf("got %+v", got)
			}
		})
	}
}

func TestMisuseIsNeverAPass(t *testing.T) {
	list := builtin(t, "lazy-list", "")
	for want, f := range map[string]func(testing.TB){
		`needs a Spec and a New`: func(tb testing.TB) {
			forepasstest.Explore(tb, forepasstest.Subject{}, forepasstest.Options{})
		},
		`spec cf-tree`: func(tb testing.TB) {
			forepasstest.Explore(tb, forepasstest.Subject{Spec: "cf-tree", New: list.New}, forepasstest.Options{})
		},
		`no operation that adds`: func(tb testing.TB) {
			empty := func(*record.Thread) forepasstest.Ops { return forepasstest.Ops{} }
			forepasstest.Explore(tb, forepasstest.Subject{Spec: "lazy-list", New: empty}, forepasstest.Options{})
		},
		`no operation "put"`: func(tb testing.TB) {
			forepasstest.Replay(tb, list, forepasstest.Scenario{Setup: ops("put 1")})
		},
		`was not followed`: func(tb testing.TB) {
			forepasstest.Replay(tb, list, forepasstest.Scenario{Threads: [][]forepasstest.Op{ops("contains 1")}},
				forepasstest.Turn{Thread: 1, Until: func(e trace.Event) bool { return e.Kind == trace.Write }})
		},
	} {
		match(t, failure(t, f), want)
	}
}

func TestRealGoroutines(t *testing.T) {
	forepasstest.Stress(t, builtin(t, "citrus", ""), forepasstest.Options{Schedules: 2})
	match(t, failure(t, func(tb testing.TB) {
		forepasstest.Stress(tb, builtin(t, "lazy-list", "unlink-first"), forepasstest.Options{})
	}), string(check.FieldForepassed)+": ")
}

func TestStressRefusesABudgetThatIsNeverSpent(t *testing.T) {
	match(t, failure(t, func(tb testing.TB) {
		forepasstest.Stress(tb, builtin(t, "citrus", ""), forepasstest.Options{Schedules: -1})
	}), "cannot be negative")
}

// A cleaner runs a cleanup when told to.
type cleaner struct {
	testing.TB
	cleanup func()
}

func (c *cleaner) Cleanup(f func()) { c.cleanup = f }

func TestRecordedRunsAndFiles(t *testing.T) {
	match(t, failure(t, func(tb testing.TB) {
		c := &cleaner{TB: tb}
		th := forepasstest.Record(c, "lazy-list").Thread()
		l := lazylist.UnlinkFirst{List: lazylist.New(th)}
		l.Insert(th, 1)
		l.Delete(th, 1)
		c.cleanup()
	}), `n1.marked = true`)
	const path = "../check/testdata/conformance/citrus.wrong-turn.jsonl"
	forepasstest.CheckFile(t, path, "")
	match(t, failure(t, func(tb testing.TB) { forepasstest.CheckFile(tb, path, "citrus-standard") }), "FAIL")
}

func TestCallsOfAConstructorAreNoneOfTheScenarios(t *testing.T) {
	forepasstest.Explore(t, forepasstest.Subject{Spec: "lazy-list", Lossy: true, New: func(t *record.Thread) forepasstest.Ops {
		l := lazylist.New(t)
		t.Call("insert", trace.Int(100))
		t.Return(trace.Bool(l.Insert(t, 100)))
		return forepasstest.Ops{Insert: l.Insert, Delete: l.Delete, Contains: l.Contains}
	}}, forepasstest.Options{Schedules: 20})
}
