package explore

// This file runs every schedule of a scenario, or with no bound on preemptions one of each
// class of schedules that the checks cannot tell apart.

import (
	"context"
	"slices"
	"sync/atomic"

	"github.com/forepass/forepass/internal/engine/mapop"
	"github.com/forepass/forepass/internal/run/sched"
	"github.com/forepass/forepass/internal/run/workload"
)

// noBound is the number of preemptions from which a bound spares less than reduction does.
const noBound = 10

// reduces reports whether the search leaves out schedules that are like others.
func (s *search) reduces() bool {
	return s.Strategy == Exhaustive && s.Preemptions >= noBound && !s.Body
}

// exhaustion is the part of a search that is about being exhaustive.
type exhaustion struct {
	unfinished atomic.Bool // some job was cut short
	unreduced  atomic.Bool // some scenario was not fit for reduction
	// uncovered is set once readers in hindsight have been seen to leave out something that
	// a lookup can do, and delegated once a scenario has relied on them not to.
	uncovered, delegated atomic.Bool
}

// mustRepeat reports whether the scenarios have to be gone through again, since readers
// were wrongly relied on. It is asked when all workers have ended.
func (s *search) mustRepeat() bool { return s.delegated.Swap(false) && s.uncovered.Load() }

// An enumeration is a strategy that goes through schedules, one for each run.
type enumeration interface {
	sched.Strategy
	// Next prepares the next schedule after a run, and reports false if there is none.
	Next() bool
	// Diverged reports whether the same decisions have led to different choices.
	Diverged() bool
}

// exhaust covers a scenario.
func (s *search) exhaust(ctx context.Context, p *player, job int64, scenario workload.Scenario) {
	cover := func(all enumeration) bool { return s.enumerate(ctx, p, job, scenario, all) }
	if !s.reduces() {
		cover(&sched.Exhaustive{Bound: s.Preemptions})
		return
	}
	if s.Scenario == nil && !scenario.IsFirstOfItsOrders() {
		return
	}
	player := *p
	p = &player
	p.readers.all = true
	if s.leavesToHindsight(scenario) {
		s.delegated.Store(true)
		p.readers.on = false
		if !p.checksReads() {
			cover(new(sched.Exhaustive)) // which shows the lookup's data races
			return
		}
	}
	// Each way is given up if a run shows that it will not do.
	for _, exact := range []bool{false, true} {
		r := p.newReduction(exact)
		if cover(r) {
			return
		}
		if r.Unfit {
			break
		}
	}
	s.unreduced.Store(true)
	cover(&sched.Exhaustive{Bound: s.Preemptions})
}

// leavesToHindsight reports whether the answers of a scenario's lookups are covered by the
// readers of other scenarios: those that have its updates, and further ones in place of its
// lookups, which can be scheduled last.
func (s *search) leavesToHindsight(scenario workload.Scenario) bool {
	_, hasReaders := s.checks()
	if !hasReaders || s.referee != nil || s.Scenario != nil || s.Shards > 1 || s.uncovered.Load() {
		return false
	}
	return slices.ContainsFunc(slices.Concat(scenario.Threads...), func(op workload.Op) bool {
		return slices.Contains(s.in.Lookups(), mapop.Named(op.Name))
	})
}

// enumerate runs the schedules of an enumeration. It reports false if that is a reduction,
// and has turned out to be unsound.
func (s *search) enumerate(ctx context.Context, p *player, job int64, scenario workload.Scenario, all enumeration) bool {
	for runs := 0; job < s.limit.Load(); runs++ {
		run := s.judge(ctx, p, job, scenario, all, runs == 0 && (job < 64 || !s.reduces()))
		if run == nil {
			break
		}
		if s.learn() { // so every scenario so far has other schedules than those that were run
			s.jobs.Store(0)
			break
		}
		if run.Overruled {
			s.unfinished.Store(true)
		}
		if run.Readers.Partial {
			s.uncovered.Store(true)
		}
		if r, ok := all.(*reduction); ok && !r.isSoundAfter(run) {
			return false
		}
		more := all.Next()
		if all.Diverged() {
			s.fail(job, &Run{Case: run.Case, Trouble: nondeterminism(nil)}, nil)
		}
		if !more || s.stopShort(ctx) {
			break
		}
	}
	return true
}
