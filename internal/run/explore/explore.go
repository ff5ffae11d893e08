// Package explore searches the schedules of scenarios for a failure, and
// shrinks the one it finds.
//
// [Search] tries the structure on one thread, and then plays many runs as cheaply
// as it can, with no events kept. If the first few hundred pass, a share of the rest
// start at the structure's edges. The first run that fails is shown to repeat,
// shrunk, played again in full and explained.
// [Run.Save], [Load] and [Repeat] bring it back later, and [Direct] plays a
// schedule that a person wrote.
package explore

import (
	"context"
	"time"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/internal/run/judge"
	"github.com/forepass/forepass/internal/run/sched"
	"github.com/forepass/forepass/internal/run/workload"
)

// A Subject is a structure to test.
type Subject struct {
	Build workload.Build
	// Body is set if Build is all that there is to run: the body of a test. Its one
	// scenario has no operations.
	Body bool
	// Unmapped is set for a mapped structure, and makes it without its mapping.
	Unmapped workload.Build
	// Small is set if the structure is made for the keys of the bounds and no others.
	Small  bool
	Spec   *check.Spec
	Checks []check.Name // empty for those that the spec claims, and hindsight
	// Promises are those of a map.
	Promises judge.Promises
	// A type's own methods are compared with sequential runs of Reference if that is set,
	// and otherwise with their own. Or else the Judge decides them.
	Reference workload.Build
	Judge     judge.Judge
	// MaxSteps is as in [sched.Options].
	MaxSteps int
	// AfterRun, if set, is called when a run's threads have all been stopped.
	AfterRun func()
	// Code is nil unless the structure is instrumented. A process can make only one run of
	// such a one at a time.
	Code Code
	// Warnings are printed with the outcome of a search.
	Warnings []string
	// Legend, if not empty, is printed with a run to explain its keys.
	Legend string

	// referee, if not nil, decides the results of calls in place of the check linearizable.
	referee referee
}

// A Result is the outcome of a search.
type Result struct {
	// Schedules counts the runs, up to and including a failure that ended the search.
	Schedules int
	// Elapsed is the time that they took, with the preparation of the search. It leaves out
	// shrinking and explaining a failure that ended it.
	Elapsed time.Duration
	// Complete is set if an exhaustive search has covered everything within its
	// bounds, which Options gives with the defaults filled in.
	Complete bool
	// Reduced is set if it has run one schedule for many, and so had no bound on preemptions.
	Reduced bool
	Options Options
	// Interrupted is set if the context ended before the budget did.
	Interrupted bool
	// Undecided counts the runs in which a check ran out of its budget.
	Undecided int
	// Readers sums up those of all runs. It is nil if none were to be tried.
	Readers *Readers
	// Edges says what the search did about the structure's edges. It is nil if it
	// did not look for any.
	Edges *Edges
	// Alone, if not nil, is why the search went on without its worker processes. That makes
	// no difference to the rest.
	Alone error
	// These are as the subject and its Code give them.
	Warnings []string
	Races    []Race
	Coverage []Coverage
	// Failures has one for each cause, in the order that they were found.
	Failures []Failure
	// Gone has the known causes that a search which came to its end did not find.
	Gone []Cause
	// Failed is the first run of Failures whose cause is not known, or nil.
	Failed *Run
	// Noted is a run with a side effect, if there was one and none failed.
	Noted *Run
	// Sample is a run from before the search, for what it says about the spec.
	Sample *Run

	noLookup, instrumented, body, methods bool // of the subject
}

// OK reports whether the search found nothing new, and left nothing undecided or unseen.
func (r *Result) OK() bool {
	return r.Failed == nil && r.Undecided == 0 && !r.Interrupted && !r.IsBlind()
}

// IsBlind is SawNothing, unless the caller chose threads that need not overlap.
func (r *Result) IsBlind() bool {
	return r.Failed == nil && r.SawNothing() && r.Options.Scenario == nil && r.Options.Bounds.Threads > 1
}

// Search explores the subject until it fails, the budget is spent or ctx ends.
func Search(ctx context.Context, subject Subject, opts Options) (*Result, error) {
	start := time.Now()
	s, sample, err := newSearch(subject, opts)
	if err != nil {
		return nil, err
	}
	if !s.canStart(sample) {
		failures := []Failure{{Run: sample, Schedules: 1}}
		return &Result{Schedules: 1, Elapsed: time.Since(start), Options: s.Options, Failures: failures, Failed: sample, Sample: sample, body: s.Body}, nil
	}
	s.run(ctx)
	elapsed := time.Since(start)
	r, err := s.result(ctx, sample)
	r.Elapsed = elapsed
	return r, err
}

// Repeat plays a saved schedule. If it fails, the run returned is in full.
func Repeat(subject Subject, saved Saved) (*Run, error) {
	return once(subject, saved.Scenario, func(p *player, _ workload.Scenario) (*Run, error) {
		run, err := p.repeat(saved)
		if err != nil || run.Failure() == "" {
			return run, err
		}
		return p.conclude(context.Background(), run, false)
	})
}

func (p *player) repeat(saved Saved) (*Run, error) {
	if saved.Version == 1 {
		return p.repeatVersion1(saved)
	}
	return p.try(saved.Scenario, &sched.Script{Turns: saved.Turns})
}

// Direct plays a scenario in full under turns that a person wrote, and uses them up.
func Direct(subject Subject, scenario workload.Scenario, turns *sched.Directed) (*Run, error) {
	return once(subject, scenario, func(p *player, scenario workload.Scenario) (*Run, error) {
		run, err := p.perform(scenario, turns, true, nil)
		if err != nil {
			return nil, err
		}
		if p.readers.on && run.Failure() == "" {
			p.readers.deep = true
			again, err := p.try(scenario, &sched.Script{Turns: run.Turns})
			if err == nil && again.failsInHindsight() {
				return p.conclude(context.Background(), again, false)
			}
		}
		return run, p.explain(run)
	})
}

// once calls play if the subject has the scenario's operations.
func once(subject Subject, scenario workload.Scenario, play func(*player, workload.Scenario) (*Run, error)) (*Run, error) {
	return watch(subject, DefaultPatience, func(p *player) (*Run, error) {
		in, run, err := p.instance()
		if in == nil {
			return run, err
		}
		if in.HasOwn() {
			scenario = in.AsCalls(scenario)
		}
		if err := in.Supports(scenario); err != nil {
			return nil, err
		}
		if err := p.appoint(in); err != nil {
			return nil, err
		}
		return play(p, scenario)
	})
}
