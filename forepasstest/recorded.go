package forepasstest

import (
	"cmp"
	"fmt"
	"os"
	"testing"
	"time"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/internal/explore"
	"github.com/forepass/forepass/internal/report"
	"github.com/forepass/forepass/internal/workload"
	"github.com/forepass/forepass/trace"
	"github.com/forepass/forepass/trace/record"
)

// CheckFile checks a trace file. The spec is a built-in one or a YAML file, or
// empty for the one that the trace names.
func CheckFile(t testing.TB, path, spec string) {
	t.Helper()
	var opts check.Options
	if spec != "" {
		opts.Spec = loadSpec(t, spec)
	}
	f, err := os.Open(path)
	must(t, err)
	defer f.Close()
	r, err := trace.NewReader(f, path)
	must(t, err)
	result, err := check.Trace(r, opts)
	must(t, err)
	judge(t, report.New(path, result))
}

// Record returns a recorder for the test's own goroutines. The run is checked
// against the spec when the test ends.
func Record(t testing.TB, spec string) *record.Recorder {
	t.Helper()
	c, err := check.New(trace.Header{}, check.Options{Spec: loadSpec(t, spec)})
	must(t, err)
	rec := record.NewRecorder(c)
	t.Cleanup(func() {
		t.Helper()
		must(t, rec.Close())
		result, err := c.Finish()
		must(t, err)
		judge(t, report.New("the recorded run", result))
	})
	return rec
}

// Stress runs random operations on real goroutines, so it works with the race
// detector and with code that the scheduler cannot control. Its failures do not
// repeat and are not shrunk.
//
// It makes one run after another until the budget is spent, counting each as a
// schedule. The defaults are 20 runs of 4 threads, with 250 operations each, on
// 8 keys. Only the budget, the bounds and the seed of opts are used.
func Stress(t testing.TB, s Subject, opts Options) {
	t.Helper()
	subject := s.prepare(t)
	search, err := opts.search()
	must(t, err)
	if search.Time == 0 && search.Schedules == 0 {
		search.Schedules = 20
	}
	bounds := workload.Bounds{Threads: cmp.Or(opts.Threads, 4), Ops: cmp.Or(opts.Ops, 250), Keys: cmp.Or(opts.Keys, 8)}
	if min(bounds.Threads, bounds.Ops, bounds.Keys) < 0 {
		t.Fatal("forepass: Threads, Ops and Keys cannot be negative")
	}
	for runs, start := 1, time.Now(); ; runs++ {
		c, err := check.New(trace.Header{}, check.Options{Spec: subject.Spec, Checks: subject.Checks})
		must(t, err)
		load := workload.Load{Seed: search.Seed<<32 + uint64(runs*max(search.Shards, 1)+search.Shard), Bounds: bounds}
		must(t, load.RunFree(t.Context(), subject.Build, c, explore.DefaultPatience))
		result, err := c.Finish()
		must(t, err)
		if !result.OK() || runs == search.Schedules || search.Time != 0 && time.Since(start) >= search.Time {
			judge(t, report.New(fmt.Sprint("run ", runs), result))
			return
		}
	}
}

func judge(t testing.TB, r *report.Report) {
	t.Helper()
	var p report.Printer
	r.Text(&p)
	conclude(t, &p, r.Result.OK())
}
