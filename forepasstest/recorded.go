package forepasstest

import (
	"context"
	"errors"
	"os"
	"testing"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/internal/explain/report"
	"github.com/forepass/forepass/internal/explain/source"
	"github.com/forepass/forepass/internal/explain/timeline"
	"github.com/forepass/forepass/internal/explain/tracefile"
	"github.com/forepass/forepass/internal/run/journal"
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
	concludeTrace(t, file.Trace(ctx), r)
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

// concludeTrace logs the report of a run, or fails the test with it.
func concludeTrace(t testing.TB, tr timeline.Trace, r *report.Report) {
	t.Helper()
	var p report.Printer
	r.Source = source.New(journal.Callers())
	r.Text(&p)
	if !r.Result.OK() {
		p.Line("")
		writePage(t, &p, tr, r, 0)
	}
	conclude(t, &p, r.Result.OK())
}
