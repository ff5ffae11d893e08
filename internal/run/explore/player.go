package explore

import (
	"cmp"
	"sync/atomic"
	"time"

	"github.com/forepass/forepass/internal/run/hindsight"
	"github.com/forepass/forepass/internal/run/journal"
	"github.com/forepass/forepass/internal/run/sched"
	"github.com/forepass/forepass/internal/run/workload"
	"github.com/forepass/forepass/trace"
	"github.com/forepass/forepass/trace/record"
)

// A player plays runs of a subject, one at a time.
type player struct {
	Subject
	readers readerPlan // those that it tries after each run that passes
	hasty   bool       // see impatient

	digest *digest // of the runs of its job, if it is a worker's

	runs    int
	ballast *ballast // may be nil
	peers   int      // other players that run at the same time
	crowded bool     // together they leave no core idle

	history *hindsight.History
	pulse   *sched.Pulse
	playing *atomic.Pointer[workload.Scenario] // for the report if it gets stuck
}

// watch calls f with a player. If that gets stuck, the run returned says so.
func watch(subject Subject, patience time.Duration, f func(*player) (*Run, error)) (*Run, error) {
	var (
		run     *Run
		err     error
		playing atomic.Pointer[workload.Scenario]
	)
	stuck := sched.Watch(patience, func(pulse *sched.Pulse) {
		p := &player{Subject: subject, history: new(hindsight.History), pulse: pulse, playing: &playing}
		p.Checks, p.readers.on = subject.checks()
		run, err = f(p)
	})
	if stuck == nil {
		return run, err
	}
	return &Run{Case: Case{Scenario: *playing.Load()}, Trouble: stuck}, nil
}

// An inspector looks at a run that has ended and been checked, while the structure
// is as the run left it.
type inspector func(*Run, *workload.Instance, *hindsight.History)

// perform makes one run. With full set it keeps the events and their positions,
// which costs more than all the rest. The inspector may be nil. An error means
// that the events were not a valid trace.
func (p *player) perform(scenario workload.Scenario, strategy sched.Strategy, full bool, inspect inspector) (*Run, error) {
	run, err := p.performUnjudged(scenario, strategy, full, inspect)
	if err == nil && run.Result != nil && run.calls != nil && (run.Trouble == nil || run.isBlocked()) {
		err = p.rule(run) // only now, since a judge may make runs of its own
	}
	return run, err
}

func (p *player) performUnjudged(scenario workload.Scenario, strategy sched.Strategy, full bool, inspect inspector) (*Run, error) {
	subject := p.subjectOf(scenario)
	v, err := subject.newVerifier(scenario)
	if err != nil {
		return nil, err
	}
	p.playing.Store(&scenario)
	s := sched.New(sched.Options{Strategy: strategy, MaxSteps: p.maxSteps(scenario), SpinRounds: p.spinRounds(), Pulse: p.pulse})
	opts := journal.Options{Scheduler: s, NoPositions: true}
	if inspect != nil {
		p.history.Reset(s)
		p.history.KeepLookups = full
		opts.Scheduler = p.history
		opts.Watch = p.history.Watch
	}
	if w, ok := strategy.(watcher); ok {
		opts.Watch = both(opts.Watch, w.Watch)
	}
	run := &Run{Case: Case{Scenario: scenario}}
	var j *journal.Journal
	if full {
		j = run.keepingJournal(v, opts, s)
	} else {
		j = journal.New(v, opts)
	}

	build := subject.Build
	if v.calls != nil {
		build = workload.WithoutCalls(build)
	}
	var in *workload.Instance
	outcome, err := scenario.Run(s, j, func(t *record.Thread) *workload.Instance {
		in = build(t)
		return in
	})
	defer p.stop(s)
	run.Scenario.Chance = j.Chance
	run.drawn = j.Drawn
	run.Turns = outcome.Turns
	run.Steps = outcome.Steps
	run.Overruled = outcome.Overruled
	run.Trouble = outcome.Trouble
	if err != nil {
		return run, err
	}
	err = v.finish(run)
	if run.Trouble != nil {
		err = nil // a run that broke off early may lack what the spec needs to see
	}
	if err == nil && inspect != nil && in != nil {
		inspect(run, in, p.history)
	}
	return run, err
}

// A watcher is a strategy that must be shown each event.
type watcher interface{ Watch(*trace.Event) }

// both returns a watcher of events that calls the first, which may be nil, and the second.
func both(first, second func(*trace.Event)) func(*trace.Event) {
	if first == nil {
		return second
	}
	return func(e *trace.Event) {
		first(e)
		second(e)
	}
}

func (p *player) stop(s *sched.Scheduler) {
	s.Stop()
	if p.AfterRun != nil {
		p.AfterRun()
	}
}

// try plays a scenario as cheaply as it can. It repeats the run only to get the
// positions for an error, or to see whether a long loop is a livelock. That
// takes seconds, so a run that has a finding is cut off instead.
func (p *player) try(scenario workload.Scenario, strategy sched.Strategy) (*Run, error) {
	p.countRun()
	run, err := p.impatient().play(scenario, strategy)
	switch {
	case err != nil && run != nil:
		_, again := p.impatient().replay(run.Case, true)
		return nil, cmp.Or(again, err)
	case err == nil && run.reported().onlyLoops():
		return p.play(scenario, &sched.Script{Turns: run.Turns})
	default:
		return run, err
	}
}

// impatient returns a player that gives up early on a run without progress.
func (p *player) impatient() *player {
	quick := *p
	quick.hasty = true
	return &quick
}

// maxSteps returns the number of steps without progress that end a run. An impatient
// player still allows for an operation that moves every key of a large scenario.
func (p *player) maxSteps(scenario workload.Scenario) int {
	const shortLivelock, stepsPerKey = 20_000, 200
	if !p.hasty {
		return p.MaxSteps
	}
	return min(cmp.Or(p.MaxSteps, sched.DefaultMaxSteps), max(shortLivelock, stepsPerKey*scenario.Len()))
}

// spinRounds lets an impatient player see at once that a method waits by spinning.
func (p *player) spinRounds() int {
	if _, ok := p.referee.(methodsReferee); ok && p.hasty {
		return spinRounds
	}
	return 0
}

// replay plays a case again, and tries no readers.
func (p *player) replay(c Case, full bool) (*Run, error) {
	return p.perform(c.Scenario, &sched.Script{Turns: c.Turns}, full, nil)
}

// instance makes the structure once, to learn its operations. If that goes
// wrong it returns nil, with the run or an error.
func (p *player) instance() (in *workload.Instance, run *Run, err error) {
	if p.Body {
		return new(workload.Instance), nil, nil
	}
	probe := *p
	probe.Build = func(t *record.Thread) *workload.Instance {
		in = p.Build(t)
		return in
	}
	// An empty structure need not show all that the spec names, so an error
	// does not count.
	_, _ = probe.replay(Case{}, false)
	if in != nil {
		return in, nil, nil
	}
	run, err = p.replay(Case{}, true)
	return nil, run, err
}
