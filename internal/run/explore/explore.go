package explore

import (
	"cmp"
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"github.com/forepass/forepass/internal/run/sched"
	"github.com/forepass/forepass/internal/run/workload"
)

// A Strategy is a way to choose schedules.
type Strategy int

// The strategies.
const (
	Mixed Strategy = iota // Random, PCT and an ambush
	Random
	PCT
	Exhaustive
)

// Options configure a search. Zero fields get defaults.
type Options struct {
	// The search ends when either budget is spent. With neither it makes
	// DefaultSchedules, unless it is exhaustive.
	Time      time.Duration
	Schedules int

	Strategy Strategy
	// Preemptions bounds an exhaustive search. Negative means none at all.
	Preemptions int
	Bounds      workload.Bounds
	Scenario    *workload.Scenario // used in place of generated ones

	Seed          uint64
	Shard, Shards int // the search takes the runs whose number is Shard modulo Shards
	Workers       int

	NoShrink bool
	// Patience is how long a thread may go without a step.
	Patience time.Duration
	// Progress, if set, is kept at the number of schedules run.
	Progress *atomic.Int64
}

// DefaultSchedules is the budget of a search that is given none.
const DefaultSchedules = 10_000

// DefaultPatience is the default of Options.Patience.
const DefaultPatience = 10 * time.Second

func (o Options) withDefaults() (Options, error) {
	if min(int(o.Time), o.Schedules, o.Bounds.Threads, o.Bounds.Ops, o.Bounds.Keys, o.Shard, o.Shards, o.Workers) < 0 {
		return o, errors.New("budgets, bounds, shards and workers cannot be negative")
	}
	if o.Shards = max(o.Shards, 1); o.Shard >= o.Shards {
		return o, errors.New("the shard must be less than the number of shards")
	}
	bounds := workload.Bounds{Threads: 3, Ops: 3, Keys: 6}
	if o.Strategy == Exhaustive {
		bounds = workload.Bounds{Threads: 2, Ops: 1, Keys: 2}
	} else if o.Time == 0 && o.Schedules == 0 {
		o.Schedules = DefaultSchedules
	}
	o.Bounds = workload.Bounds{
		Threads: cmp.Or(o.Bounds.Threads, bounds.Threads), Ops: cmp.Or(o.Bounds.Ops, bounds.Ops), Keys: cmp.Or(o.Bounds.Keys, bounds.Keys),
	}
	o.Schedules = cmp.Or(o.Schedules, math.MaxInt)
	o.Preemptions = max(cmp.Or(o.Preemptions, 2), 0)
	o.Workers = cmp.Or(o.Workers, runtime.GOMAXPROCS(0))
	o.Patience = cmp.Or(o.Patience, DefaultPatience)
	o.Progress = cmp.Or(o.Progress, new(atomic.Int64))
	return o, nil
}

// A Result is the outcome of a search.
type Result struct {
	// Schedules counts the runs up to and including a failure.
	Schedules int
	// Complete is set if an exhaustive search has covered everything within its
	// bounds, which Options gives with the defaults filled in.
	Complete bool
	Options  Options
	// Interrupted is set if the context ended before the budget did.
	Interrupted bool
	// Undecided counts the runs in which a check ran out of its budget.
	Undecided int
	// Failed is the shrunk failing run, played in full, or nil.
	Failed *Run
	// Noted is a run with a side effect, if there was one and none failed.
	Noted *Run
	// Sample is a run from before the search, for what it says about the spec.
	Sample *Run
}

// A search is the state that the workers share. Its jobs are numbered, and of
// those that fail the lowest is reported, so the number of workers is no matter.
type search struct {
	Subject
	Options
	in         *workload.Instance
	stepsPerOp int

	jobs       atomic.Int64 // handed out
	undecided  atomic.Int64
	unfinished atomic.Bool // some exhaustive job was cut short

	mu     sync.Mutex
	failed *Run
	err    error
	noted  atomic.Pointer[Run]
	limit  atomic.Int64 // no job from this one on is needed
}

// Search explores the subject until it fails, the budget is spent or ctx ends.
func Search(ctx context.Context, subject Subject, opts Options) (*Result, error) {
	opts, err := opts.withDefaults()
	if err != nil {
		return nil, err
	}
	s := &search{Subject: subject, Options: opts}
	s.limit.Store(math.MaxInt64)
	result := &Result{Options: opts}
	if result.Sample, err = s.watch(s.prepare); err != nil {
		return nil, err
	}
	if s.in == nil || result.Sample.shows(string(sched.Stuck)) {
		result.Schedules, result.Failed = 1, result.Sample
		return result, nil
	}
	budget, cancel := context.WithTimeout(ctx, cmp.Or(opts.Time, math.MaxInt64))
	defer cancel()
	var workers sync.WaitGroup
	for range opts.Workers {
		workers.Go(func() {
			if run, err := s.watch(func(p *player) (*Run, error) { s.work(budget, p); return nil, nil }); run != nil {
				s.fail(0, run, err)
			}
		})
	}
	workers.Wait()
	result.Interrupted = ctx.Err() != nil
	result.Schedules, result.Undecided = int(s.Progress.Load()), int(s.undecided.Load())
	if sample := result.Sample; s.failed == nil && sample.Failure() != "" && !sample.shows(string(sched.Livelock)) {
		s.fail(int64(result.Schedules), sample, nil)
	}
	result.Complete = opts.Strategy == Exhaustive && !s.unfinished.Load() && s.failed == nil
	if noted := s.noted.Load(); noted != nil && s.failed == nil && s.err == nil {
		result.Noted, s.err = s.watch(func(p *player) (*Run, error) { return p.conclude(ctx, noted, false) })
	}
	if s.failed == nil || s.err != nil {
		return result, s.err
	}
	if opts.Strategy != Exhaustive {
		result.Schedules = int(s.limit.Load()) + 1
	}
	result.Failed, err = s.watch(func(p *player) (*Run, error) { return p.conclude(ctx, s.failed, !opts.NoShrink) })
	return result, err
}

func (s *search) watch(f func(*player) (*Run, error)) (*Run, error) {
	return watch(s.Subject, s.Patience, f)
}

// watch calls f with a player. If that gets stuck, the run returned says so.
func watch(subject Subject, patience time.Duration, f func(*player) (*Run, error)) (*Run, error) {
	var (
		run     *Run
		err     error
		playing atomic.Pointer[workload.Scenario]
	)
	stuck := sched.Watch(patience, func(pulse *sched.Pulse) { run, err = f(&player{subject, pulse, &playing}) })
	if stuck == nil {
		return run, err
	}
	return &Run{Case: Case{Scenario: *playing.Load()}, Trouble: stuck}, nil
}

// prepare learns the structure's operations, and about how long they are. It
// leaves s.in nil if the structure cannot even be made.
func (s *search) prepare(p *player) (*Run, error) {
	in, run, err := p.instance()
	if in == nil {
		return run, err
	}
	var sample workload.Scenario
	if s.Scenario != nil {
		sample, err = *s.Scenario, in.Supports(*s.Scenario)
	} else if err = in.CanGenerate(); err == nil {
		sample = workload.NewGenerator(in, rand.New(rand.NewPCG(0, 0))).Full(s.Bounds)
	}
	if err != nil {
		return nil, err
	}
	if run, err = p.impatient().try(sample, &sched.Script{}); err == nil {
		s.in, s.stepsPerOp = in, min(1+run.Steps/max(sample.Len(), 1), 1000)
	}
	return run, err
}

// work takes jobs until none is needed.
func (s *search) work(ctx context.Context, p *player) {
	var seed rand.PCG
	r := rand.New(&seed)
	g := workload.NewGenerator(s.in, r)
	for {
		job := s.jobs.Add(1) - 1
		if job >= s.limit.Load() || s.Strategy != Exhaustive && job >= int64(s.Schedules) || job > 0 && s.spent(ctx) {
			return
		}
		n := int(job)*s.Shards + s.Shard
		s.seed(&seed, n)
		scenario, ok := s.scenario(g, n)
		switch {
		case !ok:
			return
		case s.Strategy == Exhaustive:
			s.exhaust(ctx, p, job, scenario)
		default:
			s.judge(p, job, scenario, s.strategy(r, scenario), job < 4 || job%256 == 0)
		}
	}
}

// seed makes the run with a number independent of the others.
func (s *search) seed(r *rand.PCG, n int) { r.Seed(s.Seed, uint64(n)*0x9e3779b97f4a7c15) }

// spent reports whether the search has to stop short.
func (s *search) spent(ctx context.Context) bool {
	spent := ctx.Err() != nil || s.Strategy == Exhaustive && s.Progress.Load() >= int64(s.Schedules)
	if spent {
		s.unfinished.Store(true)
	}
	return spent
}

func (s *search) scenario(g *workload.Generator, n int) (_ workload.Scenario, ok bool) {
	switch {
	case s.Scenario != nil:
		return *s.Scenario, s.Strategy != Exhaustive || n == s.Shard
	case s.Strategy == Exhaustive:
		return g.Nth(s.Bounds, n)
	default:
		return g.Scenario(s.Bounds), true
	}
}

func (s *search) strategy(r *rand.Rand, scenario workload.Scenario) sched.Strategy {
	switch turn := r.IntN(4); {
	case s.Strategy == Random || s.Strategy == Mixed && turn == 0:
		return &sched.Random{Rand: r}
	case s.Strategy == PCT || turn == 1:
		return sched.NewPCT(r, 1+r.IntN(4), s.stepsPerOp*scenario.Concurrent())
	default:
		return sched.NewAmbush(r)
	}
}

// exhaust runs every schedule of a scenario.
func (s *search) exhaust(ctx context.Context, p *player, job int64, scenario workload.Scenario) {
	all := &sched.Exhaustive{Bound: s.Preemptions}
	for first := true; job < s.limit.Load(); first = false {
		run := s.judge(p, job, scenario, all, first)
		if run == nil {
			return
		}
		if run.Overruled {
			s.unfinished.Store(true)
		}
		more := all.Next()
		if all.Diverged {
			s.fail(job, &Run{Case: run.Case, Trouble: nondeterminism(nil)}, nil)
		}
		if !more || s.spent(ctx) {
			return
		}
	}
}

// judge makes one run of the search, and returns nil if it failed. With verify
// set it also checks that the run repeats.
func (s *search) judge(p *player, job int64, scenario workload.Scenario, strategy sched.Strategy, verify bool) *Run {
	run, err := p.try(scenario, strategy)
	s.Progress.Add(1)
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

func (s *search) fail(job int64, run *Run, err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if job < s.limit.Load() {
		s.limit.Store(job)
		s.failed, s.err = run, err
	}
}
