package forepasstest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"testing"
	"time"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/internal/explain/report"
	"github.com/forepass/forepass/internal/explain/timeline"
	"github.com/forepass/forepass/internal/explain/tracefile"
	"github.com/forepass/forepass/internal/explain/witness"
	"github.com/forepass/forepass/internal/run/explore"
	"github.com/forepass/forepass/internal/run/journal"
	"github.com/forepass/forepass/internal/run/workload"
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
	file, err := tracefile.Open(os.Stdin, path)
	must(t, err)
	defer file.Close()
	ctx := context.WithoutCancel(t.Context()) // which has ended if this is a cleanup
	r, err := file.Report(ctx, opts)
	must(t, err)
	judge(t, file.Trace(ctx), r)
}

// Record returns a recorder for the test's own goroutines. The run is checked
// against the spec when the test ends. Its trace goes to t.ArtifactDir, so go
// test -artifacts keeps it.
func Record(t testing.TB, spec string) *record.Recorder {
	t.Helper()
	loadSpec(t, spec)
	file, err := os.CreateTemp(t.ArtifactDir(), "run-*.jsonl")
	must(t, err)
	rec := record.NewRecorder(trace.NewWriter(file, trace.Header{Spec: spec}))
	t.Cleanup(func() {
		t.Helper()
		must(t, errors.Join(rec.Close(), file.Close()))
		CheckFile(t, file.Name(), spec)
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
	if s.NewPlain != nil {
		t.Fatal("forepass: an instrumented structure runs only under the scheduler")
	}
	subject, _ := s.prepare(t, 0) // there is nothing to release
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
		var events journal.Buffer
		load := workload.Load{Seed: search.Seed<<32 + uint64(runs*max(search.Shards, 1)+search.Shard), Bounds: bounds}
		must(t, load.RunFree(t.Context(), subject.Build, &events, explore.DefaultPatience))
		c, err := check.New(trace.Header{}, check.Options{Spec: subject.Spec, Checks: subject.Checks})
		must(t, err)
		must(t, c.Add(events...))
		result, err := c.Finish()
		must(t, err)
		if !result.OK() || runs == search.Schedules || search.Time != 0 && time.Since(start) >= search.Time {
			tr, r := timeline.Of(subject.Spec, events), report.New(fmt.Sprint("run ", runs), result)
			_, err := witness.Grade(tr, result, r.Shown())
			must(t, err)
			judge(t, tr, r)
			return
		}
	}
}

func judge(t testing.TB, tr timeline.Trace, r *report.Report) {
	t.Helper()
	var p report.Printer
	if r.Text(&p); !r.Result.OK() {
		writePage(t, &p, tr, r)
	}
	conclude(t, &p, r.Result.OK())
}
