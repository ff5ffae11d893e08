package explore

import (
	"context"
	"math"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"time"

	"github.com/forepass/forepass/internal/run/hindsight"
	"github.com/forepass/forepass/internal/run/sched"
	"github.com/forepass/forepass/internal/run/workload"
)

// A search is the state that the workers share.
//
// Its work is cut into numbered jobs. A job is one run or, if the search is
// exhaustive, every schedule of one scenario, and it depends only on the seed
// and its number. Of the jobs that fail the lowest is reported, so the number of
// workers is no matter: if job 7 fails while job 5 is under way, no job after 7
// is started, and 5 takes its place if it fails too.
//
// A job of instrumented code also depends on what those before it have taught. Such a
// search has one worker, and may have a crew.
type search struct {
	Subject
	Options
	in         *workload.Instance // only to tell which operations there are
	stepsPerOp int
	lastKey    int // the bound on keys that the caller gave, or 0
	// deadline counts only if the search has a Time.
	deadline time.Time
	surveyed
	exhaustion
	// causes is used only if the search goes on after a failure, and then has one worker.
	causes
	crew  *crew // nil unless the search may have worker processes
	alone error // see Result.Alone

	jobs      atomic.Int64        // handed out
	undecided atomic.Int64        // runs in which a check ran out of its budget
	noted     atomic.Pointer[Run] // a run with a side effect

	readers, unconfirmed atomic.Int64
	obstacle             atomic.Pointer[hindsight.Obstacle]

	mu     sync.Mutex   // held to set the fields below, which change together
	limit  atomic.Int64 // the lowest job that has failed: none from it on is needed
	failed *Run
	err    error
}

// newSearch returns a search that has made its sample run, and that run.
func newSearch(subject Subject, opts Options) (*search, *Run, error) {
	lastKey := opts.Bounds.Keys
	opts, err := opts.withDefaults()
	if err != nil {
		return nil, nil, err
	}
	if subject.Body {
		opts.Scenario = &workload.Scenario{Threads: [][]workload.Op{}}
	}
	s := &search{Subject: subject, Options: opts, lastKey: lastKey}
	s.limit.Store(math.MaxInt64)
	sample, err := s.watch(s.prepare)
	if err != nil {
		return nil, nil, err
	}
	if s.canStart(sample) && s.Body && sample.onOneThread() && s.hasOneSchedule() {
		s.Strategy = Exhaustive
	}
	return s, sample, nil
}

// canStart reports whether the sample run has left a search anything to do.
func (s *search) canStart(sample *Run) bool { return s.in != nil && !sample.has(sched.Stuck) }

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
	if err := s.appoint(in); err != nil {
		return nil, err
	}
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
	p.readers.on = false // they would only put off the first job, which has its own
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

// run starts the workers, and waits for them.
func (s *search) run(ctx context.Context) {
	s.deadline = time.Now().Add(s.Time)
	for _, run := range s.Earlier {
		if !s.has(run.Cause()) {
			s.record(run, 0)
		}
	}
	s.asWorker(func(p *player) { s.trySequentially(ctx, p, 0, 0, firstSequences) })
	if s.Code != nil && s.Spawn != nil && s.Workers > 1 {
		s.crew = newCrew(ctx, s)
		defer func() { s.alone = s.crew.stop() }()
	}
	for again := true; again; again = s.mustRepeat() && s.failed == nil && s.err == nil && !s.stopShort(ctx) {
		s.jobs.Store(0)
		var workers sync.WaitGroup
		for range s.goroutines() {
			workers.Go(func() { s.asWorker(func(p *player) { s.newWorker(p).work(ctx) }) })
		}
		workers.Wait()
	}
}

// goroutines returns the number that do jobs in this process.
func (s *search) goroutines() int {
	if s.Code != nil {
		return 1
	}
	return s.Workers
}

// asWorker calls f with a player, and ends the search if that gets stuck.
func (s *search) asWorker(f func(*player)) {
	stuck, _ := s.watch(func(p *player) (*Run, error) {
		f(p)
		return nil, nil
	})
	if stuck != nil {
		s.fail(0, stuck, nil)
	}
}

// result sums up a search that has run, and shrinks its failure.
func (s *search) result(ctx context.Context, sample *Run) (*Result, error) {
	r := &Result{
		Schedules:   int(s.Progress.Load()),
		Options:     s.Options,
		Interrupted: ctx.Err() != nil,
		Undecided:   int(s.undecided.Load()),
		Sample:      sample,
		Alone:       s.alone,
		Warnings:    s.Warnings,
		noLookup:    len(s.in.Lookups()) == 0 && s.referee == nil,
		Edges:       s.edges(),
		body:        s.Body,
		methods:     s.in.HasOwn(),
	}
	r.Reduced = s.reduces() && !s.unreduced.Load()
	if _, on := s.checks(); on {
		r.Readers = &Readers{Tried: int(s.readers.Load()), Unconfirmed: int(s.unconfirmed.Load()), Obstacle: s.obstacle.Load()}
	}
	if s.Code != nil {
		r.instrumented = true
		r.Races = s.Code.Races()
		r.Coverage = s.Code.Coverage()
	}
	// The sample counts as the last run. It was played impatiently, so what looks
	// like a livelock in it may be none.
	if s.failed == nil && sample.Failure() != "" && !sample.has(sched.Livelock) {
		s.asWorker(func(p *player) { s.goesOnAfter(ctx, p, int64(r.Schedules), sample, nil) })
	}
	r.Complete = s.Strategy == Exhaustive && !s.unfinished.Load() && s.failed == nil

	err := s.err
	switch noted := s.noted.Load(); {
	case err != nil:
	case s.failed != nil:
		r.Schedules = s.schedulesUpTo(s.limit.Load())
		err = s.concludeLast(ctx, r.Schedules)
	case noted != nil && len(s.found) == 0:
		r.Noted, err = s.watch(func(p *player) (*Run, error) { return p.conclude(ctx, noted, false) })
	}
	r.Failures = s.found
	if news := r.NewFailures(); len(news) > 0 {
		r.Failed = news[0].Run
	}
	if s.failed == nil && !r.Interrupted {
		r.Gone = s.gone()
	}
	return r, err
}

// schedulesUpTo returns the number of runs up to the one that a job has just made.
func (s *search) schedulesUpTo(job int64) int {
	if s.Strategy == Exhaustive {
		return max(int(s.Progress.Load()), 1)
	}
	return int(job) + 1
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
