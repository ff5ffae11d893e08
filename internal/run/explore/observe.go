package explore

import (
	"fmt"
	"slices"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/internal/explain/report"
	"github.com/forepass/forepass/internal/explain/timeline"
	"github.com/forepass/forepass/internal/explain/witness"
	"github.com/forepass/forepass/internal/run/sched"
	"github.com/forepass/forepass/internal/run/workload"
	"github.com/forepass/forepass/trace"
)

// mostShown is the number of a run's faults that are spelled out.
const mostShown = 3

// explain gives a run that was played in full its graded report. Where no wrong
// answer was observed, it tries to get one from the structure's own lookup.
func (p *player) explain(run *Run) error {
	run.legend = p.Legend
	if run.Result == nil {
		return nil
	}
	run.Trace = timeline.Of(p.Spec, run.Events)
	run.Report = report.New("the failing run", run.Result)
	shown := run.shown()
	tl, err := witness.Grade(run.Trace, run.Result, shown)
	if err != nil || run.Trouble != nil || len(shown) == 0 {
		return err
	}
	in, _, err := p.instance()
	if in == nil {
		return err
	}
	o := observer{player: *p.impatient(), in: in, run: run}
	o.Checks = []check.Name{check.Linearizable}
	// A lookup can be blamed only if the run is linearizable without it.
	alone, err := o.play(run.Scenario, &sched.Interject{Order: run.Order, Thread: -1}, false)
	if err != nil || alone.Failure() != "" {
		return err
	}
	for _, f := range shown {
		if f.Grade != report.Observed {
			o.test(f, tl)
		}
	}
	return nil
}

// shown returns the faults to spell out: the first few, and any wrong answer.
func (r *Run) shown() (shown []*report.Fault) {
	if r.Report == nil {
		return nil
	}
	for i, f := range r.Report.Shown() {
		if i < mostShown || f.Check == check.Linearizable {
			shown = append(shown, f)
		}
	}
	return shown
}

// An observer adds a real lookup to a run, and leaves the other threads' steps
// in their order.
type observer struct {
	player
	in  *workload.Instance
	run *Run
}

func (o *observer) test(f *report.Fault, tl *timeline.Timeline) {
	tried := false
	for _, key := range slices.Compact(append([]trace.Value{f.Predicted}, witness.Keys(tl, f)...)) {
		k, isInt := key.AsInt()
		op, ok := o.in.Lookup(int(k))
		if !isInt || !ok || !f.Keys.Contains(key) {
			continue
		}
		tried = true
		if what := o.mislead(f, tl, op); what != "" {
			f.Confirm(what)
			return
		}
	}
	if tried && f.Grade == report.Possible {
		f.Withdraw()
	}
}

// mislead tries the lookup at the times around a fault, and describes the first
// try that gives a wrong answer.
func (o *observer) mislead(f *report.Fault, tl *timeline.Timeline, op workload.Op) string {
	const mostTimes, mostSteps = 16, 64
	var times []int64
	for i := range o.run.Events {
		e := &o.run.Events[i]
		if e.T >= f.T && (e.Kind == trace.Write || e.Kind == trace.Return) && len(times) < mostTimes {
			times = append(times, e.T)
		}
	}
	for _, t := range append(times, f.T, tl.Last) {
		if result, _ := o.try(op, t, mostSteps, t); result != "" {
			return fmt.Sprintf("a %v added after t=%d returned %s", op, t, result)
		}
	}
	for _, start := range witness.Beginnings(tl, f.Start()) {
		for steps, more := 1, true; more && steps < mostSteps; steps++ {
			var result string
			result, more = o.try(op, start, steps, f.T)
			if result != "" {
				return fmt.Sprintf("a %v that started at t=%d, took %s and waited until t=%d returned %s",
					op, start, report.Count(steps, "step"), f.T, result)
			}
		}
	}
	return ""
}

// try runs the lookup for some steps after one time of the run, and to its end
// after another. It returns the result if that is wrong, and whether the lookup
// had steps left when it paused.
func (o *observer) try(op workload.Op, start int64, steps int, resume int64) (wrong string, paused bool) {
	scenario := o.run.Scenario
	scenario.Observer = &workload.Observer{Op: op}
	strategy := &sched.Interject{
		Order:  o.run.Order,
		Thread: len(scenario.Threads) + 1,
		Start:  o.run.stepsUntil(start),
		Steps:  steps,
		Resume: o.run.stepsUntil(resume),
	}
	if start < resume {
		// The step that logs the event at start may go on to log the fault.
		strategy.Start = o.run.stepsUntil(start+1) - 1
	}
	run, err := o.play(scenario, strategy, false)
	if err == nil && run.Trouble == nil && run.shows(string(check.Linearizable)) && !strategy.Strayed {
		wrong = scenario.Observer.Result.String()
	}
	return wrong, strategy.Steps == 0
}

// stepsUntil returns the number of steps after which the run had logged every
// event up to time t.
func (r *Run) stepsUntil(t int64) int {
	i := slices.IndexFunc(r.Events, func(e trace.Event) bool { return e.T > t })
	if i < 0 {
		return len(r.Order)
	}
	return r.eventSteps[max(i-1, 0)]
}
