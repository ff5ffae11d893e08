package bench

import (
	"flag"
	"fmt"
	"testing"
	"time"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/internal/run/catalog"
	"github.com/forepass/forepass/internal/run/journal"
	"github.com/forepass/forepass/internal/run/workload"
	"github.com/forepass/forepass/internal/testutil/checktest"
	"github.com/forepass/forepass/internal/testutil/oracle"
	"github.com/forepass/forepass/trace"
)

// The caps on Porcupine. If it meets one, the ratios are lower bounds.
var (
	capMB   = flag.Float64("cap", 4096, "megabytes at which Porcupine is stopped")
	capTime = 2 * time.Minute
)

// BenchmarkLinearizable decides a lazy list's operations on 16 keys, in memory.
// forepass is given the writes as well, and Porcupine the calls and returns.
func BenchmarkLinearizable(b *testing.B) {
	for _, ops := range []int{250_000, 1_000_000} {
		for _, threads := range []int{8, 64} {
			b.Run(fmt.Sprintf("%d-ops/%d-threads", ops, threads), func(b *testing.B) { compare(b, ops, threads) })
		}
	}
}

func compare(b *testing.B, ops, threads int) {
	build, err := catalog.Find("lazy-list", "")
	must(b, err)
	var events journal.Buffer
	load := workload.Load{Seed: 1, Bounds: workload.Bounds{Threads: threads, Ops: ops / threads, Keys: 16}}
	must(b, load.Run(b.Context(), build.For(load.Keys), sinkFunc(func(batch ...trace.Event) error {
		for _, e := range batch {
			if e.Kind != trace.Read && e.Kind != trace.Begin && e.Kind != trace.End {
				events = append(events, e)
			}
		}
		return nil
	})))
	var history oracle.History
	must(b, history.Add(events...))

	for b.Loop() {
		var ours, theirs time.Duration
		ourMB := peak(func() {
			ours = timed(func() {
				opts := check.Options{Checks: []check.Name{check.Linearizable}}
				r := checktest.Events(b, trace.Header{Spec: "lazy-list"}, opts, events)
				if r.Checks[check.Linearizable].Status != check.Pass {
					b.Error(r)
				}
			})
		}, func(float64) {})
		history.Abort.Store(false)
		start := time.Now()
		theirMB := peak(func() {
			if !history.Linearizable() && !history.Abort.Load() {
				b.Error("Porcupine rejects the history")
			}
		}, func(megabytes float64) {
			if !history.Abort.Load() {
				theirs = time.Since(start)
				history.Abort.Store(megabytes > *capMB || theirs > capTime)
			}
		})
		b.ReportMetric(ours.Seconds(), "our-s")
		b.ReportMetric(ourMB, "our-MB")
		b.ReportMetric(float64(theirs)/float64(ours), "times-faster")
		b.ReportMetric(theirMB/ourMB, "times-smaller")
		capped := 0.0
		if history.Abort.Load() {
			capped = 1
		}
		b.ReportMetric(capped, "capped")
	}
}
