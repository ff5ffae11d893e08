package explore

// This file does the jobs of a search.

import (
	"context"
	"math/rand/v2"
	"time"

	"github.com/forepass/forepass/internal/run/sched"
	"github.com/forepass/forepass/internal/run/survey"
	"github.com/forepass/forepass/internal/run/workload"
)

// Once a search has found nothing in deepFrom runs, the readers of one run in deepEvery
// may all stall twice. That number is odd, so that those runs take each lookup in turn.
const deepFrom, deepEvery = 32, 3

// learn reports whether the last run has added to the accesses at which threads switch.
func (s *search) learn() bool { return s.Code != nil && s.Code.Learn() }

// A worker does jobs of a search, one at a time.
type worker struct {
	*search
	player    *player
	source    rand.PCG
	rand      *rand.Rand // of source
	generator *workload.Generator
}

func (s *search) newWorker(p *player) *worker {
	w := &worker{search: s, player: p}
	w.rand = rand.New(&w.source)
	w.generator = workload.NewGenerator(s.in, w.rand)
	p.digest = new(digest)
	p.peers = s.goroutines() - 1
	return w
}

// work takes jobs until none is needed.
func (w *worker) work(ctx context.Context) {
	for {
		job := w.jobs.Add(1) - 1
		began := time.Now()
		if !w.needs(ctx, job) || !w.do(ctx, job) {
			return
		}
		if w.crew != nil {
			w.crew.follow(job, *w.player.digest, time.Since(began))
		}
	}
}

// do does a job, or reports false if none is needed from it on.
func (w *worker) do(ctx context.Context, job int64) bool {
	s, p, r, g := w.search, w.player, w.rand, w.generator
	*p.digest = 0
	if job == int64(min(lastSequencesAt, s.Schedules-1)) && !s.trySequentially(ctx, p, job, firstSequences, sequences) {
		return false
	}
	n := int(job)*s.Shards + s.Shard // its number among those of all shards
	s.seed(&w.source, n)
	plan, ok := s.plan(r, g, n)
	if !ok {
		return false
	}
	p.readers.keys = s.Bounds.Keys
	p.readers.round = n
	p.readers.narrow = s.staysNarrow(n)
	p.readers.deep = s.Strategy == Exhaustive || n >= deepFrom && n%deepEvery == 0
	if s.Strategy == Exhaustive {
		s.exhaust(ctx, p, job, plan.Scenario)
		return true
	}
	verify := s.verifies(job) && plan.Len() <= manyOps
	s.judge(ctx, p, job, plan.Scenario, s.strategy(r, plan), verify)
	s.learn()
	return true
}

// verifies reports whether a job's run is to be shown to repeat. That costs as much as twenty
// runs, so it is seldom done, and not among the first, which find most bugs.
func (s *search) verifies(job int64) bool {
	runs := job + 1
	return runs <= 128 && runs%32 == 0 || runs%512 == 0 || runs == int64(s.Schedules)
}

// needs reports whether a job is to be done. The first is, whatever the budget.
func (s *search) needs(ctx context.Context, job int64) bool {
	switch {
	case job >= s.limit.Load():
		return false
	case s.Strategy != Exhaustive && job >= int64(s.Schedules):
		return false
	default:
		return job == 0 || !s.stopShort(ctx)
	}
}

// stopShort reports whether the budget is spent, and if so notes that the search
// is unfinished. Call it only when there is more to do.
func (s *search) stopShort(ctx context.Context) bool {
	spent := ctx.Err() != nil || s.Time > 0 && time.Now().After(s.deadline) ||
		s.Strategy == Exhaustive && s.Progress.Load() >= int64(s.Schedules)
	if spent {
		s.unfinished.Store(true)
	}
	return spent
}

// seed makes the job with a number independent of the others.
func (s *search) seed(r *rand.PCG, n int) { r.Seed(s.Seed, uint64(n)*0x9e3779b97f4a7c15) }

// staysNarrow reports whether the job with a number is to have no operation on many keys. A
// map that has lookups begins so, since a bug that those show matters more, and may well be
// the cause of what a scan shows.
func (s *search) staysNarrow(n int) bool {
	const wideFrom = 64
	return n < wideFrom && len(s.in.Lookups()) > 0 && s.Scenario == nil && s.Strategy != Exhaustive
}

// runsPerCalls is the number of jobs in a row that share a scenario of a type's own methods,
// and so the sequential runs that judge it.
const runsPerCalls = 6

// plan returns the scenario of the job with a number, or false if that is past the last.
func (s *search) plan(r *rand.Rand, g *workload.Generator, n int) (survey.Plan, bool) {
	switch {
	case s.Scenario != nil:
		return survey.Plan{Scenario: s.seeded(*s.Scenario, n)}, s.Strategy != Exhaustive || n == s.Shard
	case s.Strategy == Exhaustive:
		scenario, ok := g.Nth(s.Bounds, n)
		return survey.Plan{Scenario: scenario}, ok
	}
	if plan, ok := s.surveyedPlan(r, g, n); ok {
		plan.Scenario = g.Widen(plan.Scenario)
		return plan, true
	}
	if s.staysNarrow(n) {
		return survey.Plan{Scenario: s.seeded(g.Scenario(s.Bounds), n)}, true
	}
	if s.in.HasOwn() {
		n /= runsPerCalls
		g = workload.NewGenerator(s.in, rand.New(rand.NewPCG(s.Seed, ^uint64(n))))
	}
	return survey.Plan{Scenario: s.seeded(g.Widen(g.Scenario(s.Bounds)), n)}, true
}

// strategy returns the strategy for one run. Mixed gives a quarter of the runs
// to Random, a quarter to PCT and half to an ambush. At an edge, PCT is one that
// allows for the long operation, and has half.
func (s *search) strategy(r *rand.Rand, plan survey.Plan) sched.Strategy {
	quarter := r.IntN(4)
	switch {
	case s.Strategy == Random || s.Strategy == Mixed && quarter == 0:
		return &sched.Random{Rand: r}
	case plan.Edge != nil && (s.Strategy == PCT || quarter < 3):
		return sched.NewCrossing(r, plan.Edge.Steps)
	case s.Strategy == PCT || quarter == 1:
		return sched.NewPCT(r, 1+r.IntN(4), s.stepsPerOp*max(plan.Concurrent(), 1))
	default:
		return sched.NewAmbush(r)
	}
}

// judge makes one run of the search, and returns nil if that ends it. With verify set it also
// checks that the run repeats.
func (s *search) judge(ctx context.Context, p *player, job int64, scenario workload.Scenario, strategy sched.Strategy, verify bool) *Run {
	run, err := p.try(scenario, strategy)
	s.Progress.Add(1)
	if err == nil {
		s.countReaders(p, run)
		p.digest.addRun(run)
	}
	if err == nil && verify && run.Failure() == "" {
		run, err = p.confirm(run)
	}
	if err != nil || run.Failure() != "" {
		if s.goesOnAfter(ctx, p, job, run, err) {
			return run
		}
		return nil
	}
	if !run.Result.OK() {
		s.undecided.Add(1)
	}
	if len(run.Result.SideEffects) > 0 {
		s.noted.CompareAndSwap(nil, run)
	}
	return run
}

func (s *search) countReaders(p *player, run *Run) {
	s.readers.Add(int64(run.Readers.Tried))
	s.unconfirmed.Add(int64(run.Readers.Unconfirmed))
	if run.Readers.Obstacle != nil && s.obstacle.Load() == nil {
		s.obstacle.Store(p.locateObstacle(run))
	}
}
