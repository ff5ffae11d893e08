package forepasstest

import (
	"fmt"
	"testing"
	"time"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/internal/explain/report"
	"github.com/forepass/forepass/internal/explain/timeline"
	"github.com/forepass/forepass/internal/explain/witness"
	"github.com/forepass/forepass/internal/run/explore"
	"github.com/forepass/forepass/internal/run/journal"
	"github.com/forepass/forepass/internal/run/workload"
	"github.com/forepass/forepass/trace"
)

// Stress runs random operations on real goroutines, so it works with the race
// detector and with code that the scheduler cannot control. Its failures do not
// repeat and are not shrunk.
//
// It makes one run after another until the budget is spent, counting each as a
// schedule. The defaults are 20 runs of 4 threads, with 250 operations each, on
// 8 keys. Only the budget, the bounds and the seed of opts are used, and only
// the operations on one key.
func Stress(t testing.TB, s Subject, opts Options) {
	t.Helper()
	if s.NewPlain != nil || s.NewMethods != nil {
		t.Fatal("forepass: an instrumented structure runs only under the scheduler")
	}
	if s.Lossy {
		t.Fatal("forepass: a lossy structure is judged only under the scheduler")
	}
	subject, _, err := s.prepare(0) // there is nothing to release
	must(t, err)
	search, err := opts.search()
	must(t, err)
	if search.Time == 0 && search.Schedules == 0 {
		search.Schedules = 20
	}
	bounds := search.Bounds.Or(workload.Bounds{Threads: 4, Ops: 250, Keys: 8})
	if min(bounds.Threads, bounds.Ops, bounds.Keys, search.Schedules) < 0 || search.Time < 0 {
		t.Fatal("forepass: the budget, Threads, Ops and Keys cannot be negative")
	}
	start := time.Now()
	for run := 1; ; run++ {
		n := run*max(search.Shards, 1) + search.Shard // its number among those of all shards
		events, result := stressOnce(t, subject, workload.Load{Seed: search.Seed<<32 + uint64(n), Bounds: bounds})
		spent := run == search.Schedules || search.Time != 0 && time.Since(start) >= search.Time
		if result.OK() && !spent {
			continue
		}
		tr := timeline.Of(subject.Spec, events)
		r := report.New(fmt.Sprint("run ", run), result)
		_, err := witness.Grade(tr, result, r.Shown())
		must(t, err)
		concludeTrace(t, tr, r)
		return
	}
}

// stressOnce runs the load and then checks it, so that checking does not hold
// the threads up.
func stressOnce(t testing.TB, subject explore.Subject, load workload.Load) ([]trace.Event, *check.Result) {
	t.Helper()
	var events journal.Buffer
	must(t, load.RunFree(t.Context(), subject.Build, &events, explore.DefaultPatience))
	c, err := check.New(trace.Header{}, check.Options{Spec: subject.Spec, Checks: subject.Checks})
	must(t, err)
	must(t, c.Add(events...))
	result, err := c.Finish()
	must(t, err)
	return events, result
}
