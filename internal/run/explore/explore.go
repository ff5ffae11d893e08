// Package explore searches the schedules of small scenarios for a failure, and
// shrinks the one it finds.
//
// [Search] plays many runs as cheaply as it can, with no events kept. The first
// that fails is shown to repeat, shrunk, played again in full and explained.
// [Run.Save], [Load] and [Repeat] bring it back later, and [Direct] plays a
// schedule that a person wrote.
package explore

import (
	"context"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/internal/run/sched"
	"github.com/forepass/forepass/internal/run/workload"
)

// A Subject is a structure to test.
type Subject struct {
	Build  workload.Build
	Spec   *check.Spec
	Checks []check.Name // empty for those that the spec claims
	// MaxSteps is as in [sched.Options].
	MaxSteps int
	// AfterRun, if set, is called when a run's threads have all been stopped.
	AfterRun func()
	// Legend, if not empty, is printed with a run to explain its keys.
	Legend string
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

// Search explores the subject until it fails, the budget is spent or ctx ends.
func Search(ctx context.Context, subject Subject, opts Options) (*Result, error) {
	opts, err := opts.withDefaults()
	if err != nil {
		return nil, err
	}
	s := &search{Subject: subject, Options: opts}
	sample, err := s.watch(s.prepare)
	if err != nil {
		return nil, err
	}
	if s.in == nil || sample.has(sched.Stuck) {
		return &Result{Schedules: 1, Options: opts, Failed: sample, Sample: sample}, nil
	}
	s.run(ctx)
	return s.result(ctx, sample)
}

// Repeat plays a saved case. If it fails, the run returned is in full.
func Repeat(subject Subject, c Case) (*Run, error) {
	return once(subject, c.Scenario, func(p *player) (*Run, error) {
		run, err := p.try(c.Scenario, &sched.Script{Turns: c.Turns})
		if err != nil {
			return nil, err
		}
		return p.conclude(context.Background(), run, false)
	})
}

// Direct plays a scenario in full under a script, whose turns it uses up.
func Direct(subject Subject, scenario workload.Scenario, script *sched.Script) (*Run, error) {
	return once(subject, scenario, func(p *player) (*Run, error) {
		run, err := p.play(scenario, script, true)
		if err != nil {
			return nil, err
		}
		return run, p.explain(run)
	})
}

// once calls play if the subject has the scenario's operations.
func once(subject Subject, scenario workload.Scenario, play func(*player) (*Run, error)) (*Run, error) {
	return watch(subject, DefaultPatience, func(p *player) (*Run, error) {
		in, run, err := p.instance()
		if in == nil {
			return run, err
		}
		if err := in.Supports(scenario); err != nil {
			return nil, err
		}
		return play(p)
	})
}
