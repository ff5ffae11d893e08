package explore

import (
	"context"

	"github.com/forepass/forepass/internal/run/sched"
	"github.com/forepass/forepass/internal/run/workload"
)

// exhaust runs every schedule of a scenario.
func (s *search) exhaust(ctx context.Context, p *player, job int64, scenario workload.Scenario) {
	all := &sched.Exhaustive{Bound: s.Preemptions}
	for runs := 0; job < s.limit.Load(); runs++ {
		run := s.judge(ctx, p, job, scenario, all, runs == 0)
		if run == nil {
			return
		}
		if s.learn() { // so there are other schedules than those being counted
			all = &sched.Exhaustive{Bound: s.Preemptions}
			continue
		}
		if run.Overruled {
			s.unfinished.Store(true)
		}
		more := all.Next()
		if all.Diverged {
			s.fail(job, &Run{Case: run.Case, Trouble: nondeterminism(nil)}, nil)
		}
		if !more || s.stopShort(ctx) {
			return
		}
	}
}
