package explore

import (
	"cmp"
	"sync/atomic"
	"time"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/internal/run/journal"
	"github.com/forepass/forepass/internal/run/sched"
	"github.com/forepass/forepass/internal/run/workload"
	"github.com/forepass/forepass/trace"
	"github.com/forepass/forepass/trace/record"
)

// A player plays runs of a subject, one at a time.
type player struct {
	Subject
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
		run, err = f(&player{Subject: subject, pulse: pulse, playing: &playing})
	})
	if stuck == nil {
		return run, err
	}
	return &Run{Case: Case{Scenario: *playing.Load()}, Trouble: stuck}, nil
}

// mostKept bounds the events kept of one run.
const mostKept = 1 << 18

// play makes one run. With full set it keeps the events and their positions,
// which costs more than all the rest. An error means that the events were not a
// valid trace.
func (p *player) play(scenario workload.Scenario, strategy sched.Strategy, full bool) (*Run, error) {
	checker, err := check.New(trace.Header{}, check.Options{Spec: p.Spec, Checks: p.Checks})
	if err != nil {
		return nil, err
	}
	p.playing.Store(&scenario)
	s := sched.New(sched.Options{Strategy: strategy, MaxSteps: p.MaxSteps, KeepOrder: full, Pulse: p.pulse})
	opts := journal.Options{Scheduler: s, NoPositions: !full}
	run := &Run{Case: Case{Scenario: scenario}}
	if full {
		script, _ := strategy.(*sched.Script)
		opts.Watch = func(e *trace.Event) {
			if len(run.Events) < mostKept {
				run.Events = append(run.Events, *e)
				run.eventSteps = append(run.eventSteps, s.Steps())
			}
			if script != nil {
				script.Watch(e)
			}
		}
	}
	outcome, err := scenario.Run(s, journal.New(checker, opts), p.Build)
	if p.AfterRun != nil {
		p.AfterRun()
	}
	run.Turns = outcome.Turns
	run.Order = outcome.Order
	run.Steps = outcome.Steps
	run.Overruled = outcome.Overruled
	run.Trouble = outcome.Trouble
	if err != nil {
		return run, err
	}
	run.Result, err = checker.Finish()
	if run.Trouble != nil {
		err = nil // a run that broke off early may lack what the spec needs to see
	}
	return run, err
}

// try plays a scenario as cheaply as it can. It repeats the run only to get the
// positions for an error, or to see whether a long loop is a livelock. That
// takes seconds, so a run that has a finding is cut off instead.
func (p *player) try(scenario workload.Scenario, strategy sched.Strategy) (*Run, error) {
	run, err := p.impatient().play(scenario, strategy, false)
	switch {
	case err != nil && run != nil:
		_, again := p.impatient().replay(run.Case, true)
		return nil, cmp.Or(again, err)
	case err == nil && run.Failure() == string(sched.Livelock):
		return p.replay(run.Case, false)
	default:
		return run, err
	}
}

// shortLivelock is the limit on steps of an impatient player.
const shortLivelock = 20_000

// impatient returns a player that gives up early on a run without progress.
func (p *player) impatient() *player {
	quick := *p
	quick.MaxSteps = min(cmp.Or(p.MaxSteps, shortLivelock), shortLivelock)
	return &quick
}

// replay plays a case again.
func (p *player) replay(c Case, full bool) (*Run, error) {
	return p.play(c.Scenario, &sched.Script{Turns: c.Turns}, full)
}

// instance makes the structure once, to learn its operations. If that goes
// wrong it returns nil, with the run or an error.
func (p *player) instance() (in *workload.Instance, run *Run, err error) {
	probe := *p
	probe.Build = func(t *record.Thread) *workload.Instance {
		in = p.Build(t)
		return in
	}
	run, err = probe.play(workload.Scenario{}, &sched.Script{}, true)
	if in != nil {
		// An empty structure need not show all that the spec names, so an error
		// does not count.
		return in, nil, nil
	}
	return nil, run, err
}
