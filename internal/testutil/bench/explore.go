package bench

import (
	"runtime"
	"runtime/metrics"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/internal/run/explore"
)

// search explores a correct subject on one worker.
func search(b *testing.B, s explore.Subject, opts explore.Options) *explore.Result {
	opts.Workers = 1
	r, err := explore.Search(b.Context(), s, opts)
	if err != nil || r.Failed != nil {
		b.Errorf("got %v and %+v, want a pass", err, r)
		return new(explore.Result)
	}
	return r
}

// Hindsight reports what the schedules of a correct subject cost with the check
// hindsight, as a multiple of their cost with linearizable alone. It is the median
// over pairs of searches, which bears up under a busy machine.
func Hindsight(b *testing.B, s explore.Subject) {
	const schedules = 2000
	var ratios []float64
	var total time.Duration
	var readers int
	for b.Loop() {
		opts := explore.Options{Schedules: schedules, Seed: uint64(len(ratios))}
		s.Checks = []check.Name{check.Linearizable}
		off := cost(func() { search(b, s, opts) })
		s.Checks = []check.Name{check.Linearizable, check.Hindsight}
		on := cost(func() {
			if r := search(b, s, opts); r.Readers != nil {
				readers += r.Readers.Tried
			}
		})
		ratios = append(ratios, float64(on)/float64(off))
		total += on
	}
	slices.Sort(ratios)
	runs := float64(len(ratios) * schedules)
	b.ReportMetric(ratios[len(ratios)/2], "times-off")
	b.ReportMetric(float64(readers)/runs, "readers/schedule")
	b.ReportMetric(total.Seconds()*1e6/runs, "µs/schedule")
}

// Memory makes a million schedules of a correct subject. It reports the live heap and
// stacks near their end as a multiple of those near their start.
func Memory(b *testing.B, s explore.Subject) {
	const schedules = 1_000_000
	for b.Loop() {
		var progress atomic.Int64
		var early, late float64
		peak(func() { search(b, s, explore.Options{Schedules: schedules, Progress: &progress}) }, func(float64) {
			switch done := progress.Load(); {
			case early == 0 && done > schedules/20:
				early = live()
			case late == 0 && done > schedules-schedules/20:
				late = live()
			}
		})
		b.ReportMetric(late/early, "times-early")
		b.ReportMetric(late, "MB")
	}
}

// live returns the megabytes of heap and stacks in use. It is the least of several
// readings, since each includes the run under way and all that is made meanwhile.
func live() float64 {
	samples := []metrics.Sample{{Name: "/gc/heap/live:bytes"}, {Name: "/memory/classes/heap/stacks:bytes"}}
	var readings []uint64
	for range 20 {
		runtime.GC()
		metrics.Read(samples)
		readings = append(readings, samples[0].Value.Uint64()+samples[1].Value.Uint64())
	}
	return float64(slices.Min(readings)) / (1 << 20)
}
