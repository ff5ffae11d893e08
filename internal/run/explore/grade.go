package explore

import (
	"fmt"
	"slices"
	"strings"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/internal/engine/mapop"
	"github.com/forepass/forepass/internal/explain/report"
	"github.com/forepass/forepass/internal/explain/source"
	"github.com/forepass/forepass/internal/explain/timeline"
	"github.com/forepass/forepass/internal/explain/witness"
	"github.com/forepass/forepass/internal/run/hindsight"
	"github.com/forepass/forepass/internal/run/sched"
	"github.com/forepass/forepass/internal/run/workload"
	"github.com/forepass/forepass/trace"
)

// mostShown is the number of a run's faults that are spelled out.
const mostShown = 3

// explain gives a run that was played in full its graded report. A wrong answer gets
// the two writes behind it, and a fault with none observed is tried on the structure's
// own lookup.
func (p *player) explain(run *Run) error {
	p.present(run)
	if run.Result == nil {
		return nil
	}
	shown := run.shown()
	tl, err := witness.Grade(run.Trace, run.Result, shown)
	if err != nil {
		return err
	}
	if run.isWrong() {
		return p.impatient().blame(run)
	}
	if run.Trouble == nil {
		err = p.misleadAll(run, shown, tl)
	}
	return err
}

// present gives a run that was played in full its report, with no grades.
func (p *player) present(run *Run) {
	subject := p.subjectOf(run.Scenario)
	run.legend = subject.Legend
	if run.Result == nil {
		return
	}
	run.Trace = timeline.Of(subject.Spec, run.Events)
	run.Report = report.New("the failing run", run.Result)
	run.Report.Source = source.New(run.Lines)
	run.Report.Asides = run.Asides
	run.Report.Roles = run.roles()
	run.Report.Trouble = run.describeTrouble()
}

// misleadAll tries the structure's own lookup on each fault.
func (p *player) misleadAll(run *Run, faults []*report.Fault, tl *timeline.Timeline) error {
	judge := p.impatient()
	judge.Checks = []check.Name{check.Linearizable}
	for _, f := range faults {
		if err := judge.mislead(run, f, faultKeys(tl, f)); err != nil {
			return err
		}
	}
	return nil
}

// shown returns the faults to spell out: the first few, and any wrong answer. Side
// effects add nothing to a wrong answer that leads the report with its writes.
func (r *Run) shown() (shown []*report.Fault) {
	if r.Report == nil {
		return nil
	}
	all := r.Report.Shown()
	for i, f := range all {
		told := all[0].Answer != nil || all[0].Check == check.Hindsight
		if told && slices.Contains(r.Report.Notes, f) {
			continue
		}
		if i < mostShown || f.Check == check.Linearizable {
			shown = append(shown, f)
		}
	}
	return shown
}

// faultKeys returns the keys of a fault that a lookup can be given, the likeliest first.
func faultKeys(tl *timeline.Timeline, f *report.Fault) (keys []int) {
	for _, key := range append([]trace.Value{f.Predicted}, witness.Keys(tl, f)...) {
		if k, ok := key.AsInt(); ok && f.Keys.Contains(key) && !slices.Contains(keys, int(k)) {
			keys = append(keys, int(k))
		}
	}
	return keys
}

// mislead looks for readers of some keys that end after a fault, and go wrong. They may
// lock and write, since a real run has the last word.
func (p *player) mislead(run *Run, f *report.Fault, keys []int) error {
	var kind *mapop.Kind
	var found hindsight.Findings
	step := run.stepAt(f.T)
	script := &sched.Script{Turns: run.Turns}
	_, err := p.perform(run.Scenario, script, false, func(alone *Run, in *workload.Instance, h *hindsight.History) {
		// A lookup can be blamed only if the run is linearizable without it.
		if lookup, ok := lookupOf(in, 0); ok && alone.Failure() == "" && h.Covers(step) {
			kind = lookup.Kind
			found = h.Search(lookup, keys, hindsight.Options{Stalls: 2, Optimistic: true, From: step})
		}
	})
	for _, suspects := range found.Suspects {
		if played := p.addReaders(run.Case, lookupsOf(kind, suspects), suspects); played.failsInHindsight() && played.Trouble == nil {
			f.Confirm(run.describeReaders(kind, suspects))
			return nil
		}
	}
	if found.Tried > 0 && f.Grade == report.Possible {
		f.Withdraw()
	}
	return err
}

// describeReaders says, in the times of the run, when readers ran and what they returned.
func (r *Run) describeReaders(kind *mapop.Kind, readers []hindsight.Reader) string {
	var parts []string
	for _, reader := range readers {
		call := mapop.Format(kind.Name, trace.Of(reader.Key))
		start := r.timeAt(reader.Legs[0].From)
		if reader.Stalls() == 0 {
			parts = append(parts, fmt.Sprintf("a %s added after t=%d returned %v", call, start, reader.Result))
			continue
		}
		parts = append(parts, fmt.Sprintf("a %s that started at t=%d, took %s and waited until t=%d returned %v", call, start,
			report.Count(reader.Legs[1].Start, "step"), r.timeAt(reader.Legs[reader.Stalls()].From), reader.Result))
	}
	return strings.Join(parts, ", and ")
}
