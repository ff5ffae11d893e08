package bench

import (
	"context"
	"errors"
	"io"
	"path/filepath"
	"testing"
	"time"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/internal/explain/tracefile"
	"github.com/forepass/forepass/internal/run/journal"
	"github.com/forepass/forepass/internal/run/workload"
	"github.com/forepass/forepass/internal/text/outfile"
	"github.com/forepass/forepass/trace"
)

// A sinkFunc is a function as a sink.
type sinkFunc func(events ...trace.Event) error

func (f sinkFunc) Add(events ...trace.Event) error { return f(events...) }

// generate runs a structure until it has logged that many events.
func generate(b *testing.B, build workload.Build, threads, keys, events int, sink journal.Sink) {
	b.Helper()
	ctx, stop := context.WithCancel(b.Context())
	defer stop()
	load := workload.Load{Seed: 1, Bounds: workload.Bounds{Threads: threads, Ops: events, Keys: keys}}
	err := load.Run(ctx, build, sinkFunc(func(batch ...trace.Event) error {
		events -= len(batch)
		if events <= 0 {
			stop() // the operations under way still end
		}
		return sink.Add(batch...)
	}))
	if !errors.Is(err, context.Canceled) {
		b.Fatal(err)
	}
}

// traceFile returns the path of a file with the events that fill adds.
func traceFile(b *testing.B, spec string, fill func(journal.Sink)) string {
	b.Helper()
	path := filepath.Join(b.TempDir(), "run.jsonl")
	must(b, outfile.Write(path, func(w io.Writer) error {
		out := trace.NewWriter(w, trace.Header{Spec: spec})
		fill(out)
		return out.Flush()
	}))
	return path
}

// checkFile does what forepass check does, and expects no finding.
func checkFile(b *testing.B, path string) check.Stats {
	b.Helper()
	src, err := tracefile.Open(nil, path)
	must(b, err)
	defer src.Close()
	r, err := src.Report(b.Context(), check.Options{})
	must(b, err)
	if !r.Result.OK() {
		b.Fatalf("%+v", r.Result)
	}
	return r.Result.Stats
}

func must(b *testing.B, err error) {
	b.Helper()
	if err != nil {
		b.Fatal(err)
	}
}

func timed(f func()) time.Duration {
	start := time.Now()
	f()
	return time.Since(start)
}
