// Package explore searches the schedules of small scenarios for a failure, and
// shrinks the one it finds.
package explore

import (
	"cmp"
	"fmt"
	"slices"
	"sync/atomic"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/internal/explain/report"
	"github.com/forepass/forepass/internal/explain/timeline"
	"github.com/forepass/forepass/internal/run/journal"
	"github.com/forepass/forepass/internal/run/sched"
	"github.com/forepass/forepass/internal/run/workload"
	"github.com/forepass/forepass/trace"
	"github.com/forepass/forepass/trace/record"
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

// A Case is all that determines a run.
type Case struct {
	Scenario workload.Scenario `json:"scenario"`
	Turns    []sched.Turn      `json:"turns"`
}

// A Run is a case that has been played.
type Run struct {
	Case
	Steps     int
	Overruled bool
	Trouble   *sched.Trouble
	Result    *check.Result

	// A run that was played in full has its events with their positions, the
	// thread of each step, and the step of each event. A livelock's are cut short.
	Events     []trace.Event
	Order      []int
	eventSteps []int

	// A run that has been explained has these too, if it has a Result.
	Report *report.Report
	Trace  timeline.Trace
	legend string
}

// Failure names what went wrong: the check that its report leads with, or else
// the kind of trouble. It is empty if nothing did.
func (r *Run) Failure() string {
	if r.Result != nil && !r.Result.OK() {
		if faults := report.New("", r.Result).Faults; len(faults) > 0 {
			return string(faults[0].Check)
		}
	}
	if r.Trouble != nil {
		return string(r.Trouble.Kind)
	}
	return ""
}

// shows reports whether the run has a failure of that name.
func (r *Run) shows(failure string) bool {
	return r.Result != nil && r.Result.Checks[check.Name(failure)].Status == check.Fail ||
		r.Trouble != nil && string(r.Trouble.Kind) == failure
}

// A player plays runs of a subject, one at a time.
type player struct {
	Subject
	pulse   *sched.Pulse
	playing *atomic.Pointer[workload.Scenario] // for the report if it gets stuck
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
	var kept struct {
		events []trace.Event
		steps  []int
	}
	if full {
		script, _ := strategy.(*sched.Script)
		opts.Watch = func(e *trace.Event) {
			if len(kept.steps) < mostKept {
				kept.events, kept.steps = append(kept.events, *e), append(kept.steps, s.Steps())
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
	run := &Run{
		Case:  Case{scenario, outcome.Turns},
		Steps: outcome.Steps, Overruled: outcome.Overruled, Trouble: outcome.Trouble,
		Events: kept.events, Order: outcome.Order, eventSteps: kept.steps,
	}
	if err != nil {
		return run, err
	}
	// A run that broke off early may lack what the spec needs to see.
	if run.Result, err = checker.Finish(); run.Trouble != nil {
		err = nil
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
	// An empty structure need not show all that the spec names, so an error
	// counts only if the structure was not made.
	if run, err = probe.play(workload.Scenario{}, &sched.Script{}, true); in != nil {
		return in, nil, nil
	}
	return nil, run, err
}

// Nondeterminism is the trouble with code that does not repeat its runs.
const Nondeterminism sched.Kind = "nondeterminism"

// confirm replays a run twice in full, and returns the replay. If the three
// differ, the replay has that for its only failure.
func (p *player) confirm(run *Run) (*Run, error) {
	endless := run.shows(string(sched.Livelock))
	if endless {
		p = p.impatient()
	}
	first, err := p.replay(run.Case, true)
	if err != nil {
		return nil, err
	}
	second, err := p.replay(run.Case, true)
	if err != nil {
		return nil, err
	}
	where := difference(first.Events, second.Events)
	sameLength := first.Steps == second.Steps && (first.Steps == run.Steps || endless)
	if where != nil || !sameLength || first.Failure() != run.Failure() {
		first.Result, first.Trouble = nil, nondeterminism(where)
	}
	return first, nil
}

func nondeterminism(where []string) *sched.Trouble {
	return &sched.Trouble{Kind: Nondeterminism, Stack: where, Detail: "the same schedule gave different runs. " +
		"Look for random numbers that the run does not provide, clocks, map iteration, and state that outlives an instance"}
}

// difference describes the first events in which two traces differ, if any.
func difference(a, b []trace.Event) []string {
	for i := range min(len(a), len(b)) {
		x, y := &a[i], &b[i]
		if x.Thread != y.Thread || x.Kind != y.Kind || x.Obj != y.Obj || x.Field != y.Field || x.Val != y.Val || x.Pos != y.Pos ||
			!slices.Equal(x.Fields, y.Fields) {
			describe := func(e *trace.Event) string {
				return fmt.Sprintf("at t=%d, thread %d: %s %s", e.T, e.Thread, report.Event(e), e.Pos)
			}
			return []string{"one run has, " + describe(x), "another has, " + describe(y)}
		}
	}
	return nil
}
