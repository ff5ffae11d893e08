package explore

// This file tries a structure with no concurrency. Those runs are no schedules, and are not
// counted. A search that was told what to run makes none.

import (
	"context"
	"math/rand/v2"

	"github.com/forepass/forepass/internal/run/sched"
	"github.com/forepass/forepass/internal/run/workload"
)

// A search starts with firstSequences such runs, which show a plain mistake. It makes the
// rest before the job lastSequencesAt, since together they take longer than most finds. A
// sequential bug that a schedule meets first is shrunk to one thread all the same.
const firstSequences, sequences, lastSequencesAt = 2, 16, 64

// trySequentially makes the runs with the numbers from first up to end, on behalf of a job.
// It reports whether the search goes on.
func (s *search) trySequentially(ctx context.Context, p *player, job int64, first, end int) bool {
	if s.Scenario != nil || s.Strategy == Exhaustive {
		return true
	}
	g := workload.NewGenerator(s.in, rand.New(rand.NewPCG(s.Seed, uint64(first+1))))
	for i := first; i < end && ctx.Err() == nil; i++ {
		scenario := g.Sequence(s.Bounds)
		if i%4 == 1 && !s.in.HasOwn() {
			scenario = g.FillAndEmpty(s.Bounds.Keys)
		}
		run, err := p.try(g.Widen(scenario), &sched.Script{})
		if (err != nil || run.Failure() != "") && !s.goesOnAfter(ctx, p, job, run, err) {
			return false
		}
	}
	return true
}
