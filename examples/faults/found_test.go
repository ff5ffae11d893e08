package faults_test

// These tests are forepass's own. They go beneath forepasstest, to look at a failure
// without failing.

import (
	"flag"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/examples/faults"
	"github.com/forepass/forepass/internal/explain/report"
	"github.com/forepass/forepass/internal/instrument/adapter"
	"github.com/forepass/forepass/internal/instrument/session"
	"github.com/forepass/forepass/internal/run/explore"
	"github.com/forepass/forepass/internal/run/workload"
	"github.com/forepass/forepass/internal/testutil/bench"
)

var (
	seeds  = flag.Uint64("seeds", 5, "the number of seeds from which each fault is to be found")
	update = flag.Bool("update", false, "save the schedules in testdata again, after a change to the structures")
)

// cases has each fault, with the number of schedules that must be enough to find it.
var cases = []struct {
	build  structure
	fault  faults.Fault
	within int
}{
	{list, faults.ClearsNext, 1000},
	{list, faults.ReusesNodes, 1000},
	{tree, faults.NoGracePeriod, 1000},
	{array, faults.KeepsVersion, 1000},
	{bucket, faults.NoRecheck, 1000},
	{bucket, faults.RechecksKey, explore.DefaultSchedules},
}

func subject(t testing.TB, build structure, fault faults.Fault) explore.Subject {
	t.Helper()
	if !session.Instrumented("github.com/forepass/forepass/examples/faults") {
		t.Skip("needs the command forepass test")
	}
	s, err := adapter.Subject(func() adapter.Ops { return adapter.Ops{Funcs: workload.FuncsOf(build(fault))} }, 0, nil)
	must(t, err)
	return s
}

// isMarked reports whether a write, which may be nil, is on a line with the mark.
func isMarked(t *testing.T, write *check.Access, mark string) bool {
	t.Helper()
	if write == nil {
		return false
	}
	file, number, _ := strings.Cut(write.Event.Pos, ":")
	source, err := os.ReadFile(file)
	must(t, err)
	n, err := strconv.Atoi(number)
	must(t, err)
	return strings.Contains(strings.Split(string(source), "\n")[n-1], mark)
}

func namesTheWrites(t *testing.T, run *explore.Run, fault faults.Fault) bool {
	t.Helper()
	if run == nil || run.Report == nil || len(run.Report.Faults) == 0 {
		return false
	}
	f := run.Report.Faults[0]
	return isMarked(t, f.Cause, string(fault)+": first") && isMarked(t, &f.Effect, string(fault)+": second")
}

func TestEachFaultIsFoundWithItsTwoWrites(t *testing.T) {
	for _, c := range cases {
		t.Run(string(c.fault), func(t *testing.T) {
			var needed []int
			for seed := range *seeds {
				r, err := explore.Search(t.Context(), subject(t, c.build, c.fault), explore.Options{Schedules: c.within, Seed: seed})
				must(t, err)
				needed = append(needed, r.Schedules)
				if !namesTheWrites(t, r.Failed, c.fault) {
					var p report.Printer
					r.Text(&p)
					t.Fatalf("with seed %d, the report does not name the marked lines:\n%s", seed, &p)
				}
			}
			slices.Sort(needed)
			t.Logf("schedules for a find: median %d, most %d", needed[len(needed)/2], slices.Max(needed))
		})
	}
}

// The reduced search leaves lookups to hindsight, and the other runs each as a thread.
func TestReducedSearchGivesTheVerdictOfTheFullOne(t *testing.T) {
	for _, c := range cases {
		for _, fault := range []faults.Fault{faults.None, c.fault} {
			search := func(opts explore.Options) *explore.Result {
				opts.Strategy = explore.Exhaustive
				opts.NoShrink = true
				r, err := explore.Search(t.Context(), subject(t, c.build, fault), opts)
				must(t, err)
				return r
			}
			reduced, full := search(explore.Options{Preemptions: 99}), search(explore.Options{Preemptions: 3})
			t.Logf("%q: %d schedules for %d; fails: %v", fault, reduced.Schedules, full.Schedules, full.Failed != nil)
			if (reduced.Failed == nil) != (full.Failed == nil) || !reduced.Reduced || reduced.Failed == nil && !reduced.Complete {
				t.Errorf("%s, %q: got %+v, and with no reduction %+v", c.fault, fault, reduced, full)
			}
		}
	}
}

// These files have version 2, and so hold the way that steps of plain Go are counted.
func TestSavedSchedulesRepeat(t *testing.T) {
	for _, c := range cases {
		t.Run(string(c.fault), func(t *testing.T) {
			path := filepath.Join("testdata", string(c.fault)+".json")
			if *update {
				save(t, subject(t, c.build, c.fault), path)
			}
			data, err := os.ReadFile(path)
			must(t, err)
			saved, err := explore.Load(path, data)
			must(t, err)
			run, err := explore.Repeat(subject(t, c.build, c.fault), saved)
			must(t, err)
			if run.Failure() != saved.Failure || !namesTheWrites(t, run, c.fault) {
				t.Errorf("%s now gives %q", path, run.Failure())
			}
			run, err = explore.Repeat(subject(t, c.build, faults.None), saved)
			must(t, err)
			if run.Failure() != "" {
				t.Errorf("the correct form fails with %q", run.Failure())
			}
		})
	}
}

func save(t *testing.T, s explore.Subject, path string) {
	t.Helper()
	r, err := explore.Search(t.Context(), s, explore.Options{})
	must(t, err)
	if r.Failed == nil {
		t.Fatal("nothing failed")
	}
	data, err := r.Failed.Save()
	must(t, err)
	must(t, os.WriteFile(path, data, 0o666))
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func BenchmarkHindsight(b *testing.B) {
	for name, build := range structures {
		b.Run(name, func(b *testing.B) { bench.Hindsight(b, subject(b, build, faults.None)) })
	}
}

func BenchmarkMillionSchedules(b *testing.B) { bench.Memory(b, subject(b, list, faults.None)) }
