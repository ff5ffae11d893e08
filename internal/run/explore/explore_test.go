package explore

import (
	"flag"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/internal/explain/report"
	"github.com/forepass/forepass/internal/run/catalog"
	"github.com/forepass/forepass/internal/run/sched"
	"github.com/forepass/forepass/internal/run/workload"
	"github.com/forepass/forepass/trace/record"
)

var schedules = flag.Int("schedules", 3000, "schedules of each correct structure")

func subject(t testing.TB, spec string, build catalog.Build, checks ...check.Name) Subject {
	t.Helper()
	s, err := check.LoadSpec(spec)
	if err != nil {
		t.Fatal(err)
	}
	return Subject{Build: build.For(0), Small: true, Spec: s, Checks: checks}
}

func mustSearch(t testing.TB, s Subject, opts Options) *Result {
	t.Helper()
	r, err := Search(t.Context(), s, opts)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func TestCorrectStructuresHaveNoFinding(t *testing.T) {
	n := *schedules
	if testing.Short() {
		n /= 10
	}
	for _, s := range catalog.Structures {
		t.Run(s.Name, func(t *testing.T) {
			r := mustSearch(t, subject(t, s.Name, s.Build), Options{Schedules: n})
			if r.Failed != nil || r.Undecided > 0 || r.Schedules != n {
				t.Errorf("after %d schedules: %+v", r.Schedules, r.Failed)
			}
		})
	}
}

func TestEachVariantIsFoundByItsCheck(t *testing.T) {
	if testing.Short() {
		t.Skip("takes a minute under the race detector")
	}
	for _, s := range catalog.Structures {
		for _, bug := range s.Bugs {
			t.Run(s.Name+"/"+bug.Name, func(t *testing.T) {
				for seed := range uint64(3) {
					run := mustFail(t, subject(t, s.Name, bug.Build, bug.FoundBy), Options{Schedules: 100_000, Seed: seed})
					if run.Failure() != string(bug.FoundBy) || run.Trouble != nil || run.Scenario.Len() > 9 {
						t.Errorf("seed %d: %+v", seed, run)
					}
				}
			})
		}
	}
}

func TestCodeOutsideTheSchedulerIsNoHang(t *testing.T) {
	never := make(chan struct{})
	list := catalog.Structures[0]
	run := mustFail(t, subject(t, list.Name, func(th *record.Thread, keys int) workload.Funcs {
		ops := list.Build(th, keys)
		ops["Insert"] = func(*record.Thread, int) bool { _, ok := <-never; return ok }
		return ops
	}), Options{Patience: time.Second})
	if run.Failure() != string(sched.Stuck) || !strings.Contains(run.Trouble.Error(), "explore_test.go:") {
		t.Errorf("got %+v, want it stuck at a line of this file", run)
	}
	var p report.Printer
	(&Result{Failed: run, Failures: []Failure{{Run: run}}}).Text(&p)
	if text := p.String(); !strings.HasPrefix(text, "CANNOT BE CHECKED") || !strings.Contains(text, "waits (chan receive)") {
		t.Errorf("the report is:\n%s", text)
	}
}

// BenchmarkSchedules runs three threads of four operations on six keys, on one
// goroutine, with every check on.
func BenchmarkSchedules(b *testing.B) {
	for _, s := range catalog.Structures {
		b.Run(s.Name, func(b *testing.B) {
			failed, err := watch(subject(b, s.Name, s.Build), DefaultPatience, func(p *player) (*Run, error) {
				p.readers.on = false
				r := rand.New(rand.NewPCG(1, 1))
				g := workload.NewGenerator(p.Build(nil), r)
				for range b.N {
					run, err := p.try(g.Full(workload.Bounds{Threads: 3, Ops: 4, Keys: 6}), &sched.Random{Rand: r})
					if err != nil || run.Failure() != "" {
						return run, err
					}
				}
				return nil, nil
			})
			if failed != nil || err != nil {
				b.Fatal(failed, err)
			}
			b.ReportMetric(float64(b.N)/b.Elapsed().Seconds(), "schedules/s")
		})
	}
}
