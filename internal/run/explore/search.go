package explore

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"sync"
	"sync/atomic"

	"github.com/forepass/forepass/internal/run/hindsight"
	"github.com/forepass/forepass/internal/run/sched"
	"github.com/forepass/forepass/internal/run/survey"
	"github.com/forepass/forepass/internal/run/workload"
)

// A search is the state that the workers share.
//
// Its work is cut into numbered jobs. A job is one run or, if the search is
// exhaustive, every schedule of one scenario, and it depends only on the seed
// and its number. Of the jobs that fail the lowest is reported, so the number of
// workers is no matter: if job 7 fails while job 5 is under way, no job after 7
// is started, and 5 takes its place if it fails too.
type search struct {
	Subject
	Options
	in         *workload.Instance // only to tell which operations there are
	stepsPerOp int
	lastKey    int // the bound on keys that the caller gave, or 0
	surveyed

	jobs       atomic.Int64        // handed out
	undecided  atomic.Int64        // runs in which a check ran out of its budget
	unfinished atomic.Bool         // some exhaustive job was cut short
	noted      atomic.Pointer[Run] // a run with a side effect

	readers, unconfirmed atomic.Int64
	obstacle             atomic.Pointer[hindsight.Obstacle]

	mu     sync.Mutex   // held to set the fields below, which change together
	limit  atomic.Int64 // the lowest job that has failed: none from it on is needed
	failed *Run
	err    error
}

func (s *search) watch(f func(*player) (*Run, error)) (*Run, error) {
	return watch(s.Subject, s.Patience, f)
}

// prepare learns the structure's operations, and about how long they are, from
// the run that it returns. It leaves s.in nil if the structure cannot even be
// made.
func (s *search) prepare(p *player) (*Run, error) {
	in, run, err := p.instance()
	if in == nil {
		return run, err
	}
	s.appoint(in)
	p.referee = s.referee
	if s.Scenario != nil && in.HasOwn() {
		s.Scenario = new(in.AsCalls(*s.Scenario))
	}
	if s.Scenario != nil && len(s.Scenario.Final) == 0 {
		whole := *s.Scenario
		whole.Final = in.LookUpAll(whole.Keys())
		s.Scenario = &whole
	}
	sample, err := s.sample(in)
	if err != nil {
		return nil, err
	}
	run, err = p.impatient().try(sample, &sched.Script{})
	if err != nil {
		return run, err
	}
	s.learn()
	s.in = in
	s.stepsPerOp = min(1+run.Steps/max(sample.Len(), 1), 1000)
	return run, nil
}

// sample returns a scenario as large as any of the search, or an error if the
// instance lacks the operations for it.
func (s *search) sample(in *workload.Instance) (workload.Scenario, error) {
	if s.Scenario != nil {
		return *s.Scenario, in.Supports(*s.Scenario)
	}
	if err := in.CanGenerate(); err != nil {
		return workload.Scenario{}, err
	}
	return workload.NewGenerator(in, rand.New(rand.NewPCG(0, 0))).Full(s.Bounds), nil
}

// hasOneSchedule reports whether the scenario leaves a strategy nothing to choose.
func (s *search) hasOneSchedule() bool {
	all := &sched.Exhaustive{Bound: 1}
	run, err := s.watch(func(p *player) (*Run, error) { return p.try(*s.Scenario, all) })
	return err == nil && run.Failure() == "" && !run.drawn && !run.Overruled && !all.Next()
}

// sequences is the number of scenarios without threads that a search starts with.
const sequences = 16

// trySequentially returns a run that fails with no concurrency, or nil. These runs are
// no schedules, and are not counted. A search that was told what to run makes none.
func (s *search) trySequentially(ctx context.Context, p *player) (*Run, error) {
	if s.Scenario != nil || s.Strategy == Exhaustive {
		return nil, nil
	}
	g := workload.NewGenerator(s.in, rand.New(rand.NewPCG(s.Seed, 1)))
	for i := 0; i < sequences && ctx.Err() == nil; i++ {
		scenario := g.Sequence(s.Bounds)
		if i%4 == 3 && !s.in.HasOwn() {
			scenario = g.FillAndEmpty(s.Bounds.Keys)
		}
		run, err := p.try(g.Widen(scenario), &sched.Script{})
		if err != nil || run.Failure() != "" {
			return run, err
		}
	}
	return nil, nil
}

// run starts the workers, and waits for them.
func (s *search) run(ctx context.Context) {
	ctx, cancel := context.WithTimeout(ctx, cmp.Or(s.Time, math.MaxInt64))
	defer cancel()
	s.limit.Store(math.MaxInt64)
	run, err := s.watch(func(p *player) (*Run, error) { return s.trySequentially(ctx, p) })
	if run != nil || err != nil {
		s.fail(0, run, err)
		return
	}
	var workers sync.WaitGroup
	for range s.Workers {
		workers.Go(func() {
			stuck, err := s.watch(func(p *player) (*Run, error) {
				s.work(ctx, p)
				return nil, nil
			})
			if stuck != nil {
				s.fail(0, stuck, err)
			}
		})
	}
	workers.Wait()
}

// result sums up a search that has run, and shrinks its failure.
func (s *search) result(ctx context.Context, sample *Run) (*Result, error) {
	r := &Result{
		Schedules:   int(s.Progress.Load()),
		Options:     s.Options,
		Interrupted: ctx.Err() != nil,
		Undecided:   int(s.undecided.Load()),
		Sample:      sample,
		Warnings:    s.Warnings,
		noLookup:    len(s.in.Lookups()) == 0 && s.referee == nil,
		Edges:       s.edges(),
		body:        s.Body,
	}
	if _, on := s.checks(); on {
		r.Readers = &Readers{int(s.readers.Load()), int(s.unconfirmed.Load()), s.obstacle.Load()}
	}
	if s.Code != nil {
		r.instrumented = true
		r.Races = s.Code.Races()
		r.Coverage = s.Code.Coverage()
	}
	// The sample counts as the last run. It was played impatiently, so what looks
	// like a livelock in it may be none.
	if s.failed == nil && sample.Failure() != "" && !sample.has(sched.Livelock) {
		s.fail(int64(r.Schedules), sample, nil)
	}
	r.Complete = s.Strategy == Exhaustive && !s.unfinished.Load() && s.failed == nil

	err := s.err
	switch noted := s.noted.Load(); {
	case err != nil:
	case s.failed != nil:
		if s.Strategy != Exhaustive {
			r.Schedules = int(s.limit.Load()) + 1
		}
		r.Failed, err = s.watch(func(p *player) (*Run, error) {
			if s.NoShrink {
				return p.conclude(ctx, s.failed, false)
			}
			return p.conclude(ctx, s.atLowerEdge(ctx, p, s.failed), true)
		})
	case noted != nil:
		r.Noted, err = s.watch(func(p *player) (*Run, error) { return p.conclude(ctx, noted, false) })
	}
	return r, err
}

// Once a search has found nothing in deepFrom runs, the readers of one run in deepEvery
// may all stall twice. That number is odd, so that those runs take each lookup in turn.
const deepFrom, deepEvery = 500, 3

// learn reports whether the last run has added to the accesses at which threads switch.
func (s *search) learn() bool { return s.Code != nil && s.Code.Learn() }

// work takes jobs until none is needed.
func (s *search) work(ctx context.Context, p *player) {
	var seed rand.PCG
	r := rand.New(&seed)
	g := workload.NewGenerator(s.in, r)
	for {
		job := s.jobs.Add(1) - 1
		if !s.needs(ctx, job) {
			return
		}
		n := int(job)*s.Shards + s.Shard // its number among those of all shards
		s.seed(&seed, n)
		plan, ok := s.plan(r, g, n)
		if !ok {
			return
		}
		p.readers.keys = s.Bounds.Keys
		p.readers.round = n
		p.readers.deep = s.Strategy == Exhaustive || n >= deepFrom && n%deepEvery == 0
		if s.Strategy == Exhaustive {
			s.exhaust(ctx, p, job, plan.Scenario)
		} else {
			// It takes two runs in full, so it is seldom done.
			verify := (job < 4 || job%256 == 0) && plan.Len() <= manyOps
			s.judge(p, job, plan.Scenario, s.strategy(r, plan), verify)
			s.learn()
		}
	}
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
	spent := ctx.Err() != nil || s.Strategy == Exhaustive && s.Progress.Load() >= int64(s.Schedules)
	if spent {
		s.unfinished.Store(true)
	}
	return spent
}

// seed makes the job with a number independent of the others.
func (s *search) seed(r *rand.PCG, n int) { r.Seed(s.Seed, uint64(n)*0x9e3779b97f4a7c15) }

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

// exhaust runs every schedule of a scenario.
func (s *search) exhaust(ctx context.Context, p *player, job int64, scenario workload.Scenario) {
	all := &sched.Exhaustive{Bound: s.Preemptions}
	for runs := 0; job < s.limit.Load(); runs++ {
		run := s.judge(p, job, scenario, all, runs == 0)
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

// judge makes one run of the search, and returns nil if it failed. With verify
// set it also checks that the run repeats.
func (s *search) judge(p *player, job int64, scenario workload.Scenario, strategy sched.Strategy, verify bool) *Run {
	run, err := p.try(scenario, strategy)
	s.Progress.Add(1)
	if err == nil {
		s.countReaders(p, run)
	}
	if err == nil && verify && run.Failure() == "" {
		run, err = p.confirm(run)
	}
	if err != nil || run.Failure() != "" {
		s.fail(job, run, err)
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

// fail records how a job failed, unless a lower one has.
func (s *search) fail(job int64, run *Run, err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if job < s.limit.Load() {
		s.limit.Store(job)
		s.failed = run
		s.err = err
	}
}
