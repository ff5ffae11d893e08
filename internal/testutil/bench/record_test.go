package bench

import (
	"io"
	"slices"
	"testing"
	"time"

	"github.com/forepass/forepass/internal/run/catalog"
	"github.com/forepass/forepass/internal/run/journal"
	"github.com/forepass/forepass/internal/run/workload"
	"github.com/forepass/forepass/trace"
	"github.com/forepass/forepass/trace/record"
)

// BenchmarkRecording runs one thread on 100 keys, writing the trace to nowhere,
// and then the same with a nil thread.
func BenchmarkRecording(b *testing.B) {
	load := workload.Load{Seed: 1, Bounds: workload.Bounds{Ops: 20_000, Keys: 100}}
	for _, s := range catalog.Structures {
		run := func(t *record.Thread) time.Duration {
			in := s.Build(t, load.Keys).Instance()
			script := slices.Collect(load.Stream(b.Context(), in, 0))
			return timed(func() {
				for _, op := range script {
					in.Run((*journal.Thread)(t), op)
				}
			})
		}
		b.Run(s.Name, func(b *testing.B) {
			var on, off time.Duration
			for b.Loop() {
				rec := record.NewRecorder(trace.NewWriter(io.Discard, trace.Header{}))
				on += run(rec.Thread())
				off += run(nil)
				must(b, rec.Close())
			}
			b.ReportMetric(float64(on)/float64(off), "times-off")
			b.ReportMetric(on.Seconds()*1e6/float64(b.N*load.Ops), "µs/recorded-op")
		})
	}
}
