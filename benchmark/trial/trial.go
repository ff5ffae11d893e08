// Package trial times one search for one fault.
//
// Each trial has a process to itself, so that none gains from the warmth of another or is
// slowed by the threads that it left. That process is this package's test binary, since
// forepass instruments only tests.
package trial

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/forepass/forepass/benchmark/subjects"
	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/internal/run/explore"
)

// Env is the environment variable that gives the test binary a [Trial], as JSON. It then
// prints the [Outcome], and runs no tests.
const Env = "FOREPASS_TRIAL"

// A Method is a way to look for a fault.
type Method string

// The methods.
const (
	Stress     Method = "stress"
	Scheduler  Method = "scheduler"
	Everything Method = "everything"
)

// A Trial is one measurement.
type Trial struct {
	Subject string
	Method  Method
	Seed    uint64
	Cap     time.Duration
}

// An Outcome is what a trial came to.
type Outcome struct {
	Found string // the kind of failure, or empty if there was none
	Time  time.Duration
	Runs  int // schedules, or batches of stress
}

// Run makes the trial in this process.
func (t Trial) Run(ctx context.Context) (Outcome, error) {
	all := subjects.All()
	i := slices.IndexFunc(all, func(s subjects.Subject) bool { return s.Name() == t.Subject })
	if i < 0 {
		return Outcome{}, fmt.Errorf("there is no subject %q", t.Subject)
	}
	switch t.Method {
	case Stress:
		return t.stress(all[i]), nil
	case Scheduler:
		return t.search(ctx, all[i], []check.Name{check.Linearizable})
	case Everything:
		return t.search(ctx, all[i], nil)
	default:
		return Outcome{}, fmt.Errorf("there is no method %q", t.Method)
	}
}

func (t Trial) stress(s subjects.Subject) Outcome {
	r := s.Stress.Run(t.Seed, t.Cap)
	outcome := Outcome{Time: r.Time, Runs: r.Batches}
	if r.Failure != nil {
		outcome.Found = r.Failure.Error()
	}
	return outcome
}

func (t Trial) search(ctx context.Context, s subjects.Subject, checks []check.Name) (Outcome, error) {
	start := time.Now()
	subject, err := s.Prepare(checks)
	if err != nil {
		return Outcome{}, err
	}
	preparation := time.Since(start)
	r, err := explore.Search(ctx, subject, explore.Options{Time: t.Cap, Seed: t.Seed, Workers: 1, NoShrink: true})
	if err != nil {
		return Outcome{}, err
	}
	outcome := Outcome{Time: preparation + r.Elapsed, Runs: r.Schedules}
	switch {
	case r.IsBlind():
		return outcome, fmt.Errorf("the search of %s saw nothing", t.Subject)
	case r.Failed == nil:
		return outcome, nil
	case !r.Failed.Repeats():
		return outcome, fmt.Errorf("the search of %s broke down: %s", t.Subject, r.Failed.Failure())
	}
	outcome.Found = r.Failed.Failure()
	return outcome, nil
}
