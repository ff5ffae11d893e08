package explore

import (
	"fmt"
	"strings"

	"github.com/forepass/forepass/internal/explain/report"
	"github.com/forepass/forepass/internal/run/sched"
	"github.com/forepass/forepass/internal/run/workload"
)

// Text prints a failed run: what went wrong, the scenario, and the interleaving.
func (r *Run) Text(p *report.Printer) {
	faults := r.shown()
	for _, f := range faults {
		f.Text(p)
		p.Line("")
	}
	if r.has(sched.Livelock) && len(faults) > 0 {
		p.Line("After that no operation ended for a long time, and the run was cut off.")
		p.Line("")
	} else if t := r.Trouble; t != nil {
		p.Prose("", fmt.Sprintf("%s: %s.", t.Kind, t.Detail))
		for _, line := range t.Stack {
			p.Line("  %s", line)
		}
		p.Line("")
	}
	if r.legend != "" {
		p.Prose("", r.legend)
	}
	printOps(p, "setup", r.Scenario.Setup)
	for i, ops := range r.Scenario.Threads {
		printOps(p, fmt.Sprint("thread ", i+1), ops)
	}
	printOps(p, "finally", r.Scenario.Final)
	marks := map[int64]string{}
	if len(faults) > 0 {
		marks[faults[0].Effect.Event.T] = ">>"
		if cause := faults[0].Cause; cause != nil {
			marks[cause.Event.T] = ">>"
		}
	}
	interleaving(p, r.All(), marks)
}

func printOps(p *report.Printer, label string, ops []workload.Op) {
	if len(ops) > 0 {
		p.Line("%-9s %s", label+":", strings.Trim(fmt.Sprint(ops), "[]"))
	}
}

// Text prints the outcome of a search.
func (r *Result) Text(p *report.Printer) {
	schedules := report.Count(r.Schedules, "schedule")
	preemptions := report.Count(r.Options.Preemptions, "preemption")
	switch {
	case r.Failed != nil:
		ops := report.Count(r.Failed.Scenario.Len(), "operation")
		p.Heading(false, "FAIL after %s with seed %d, shrunk to %s:", schedules, r.Options.Seed, ops)
		p.Line("")
		r.Failed.Text(p)
		return
	case r.Interrupted:
		p.Heading(false, "INTERRUPTED, with nothing found in %s", schedules)
	case r.Complete && r.Options.Scenario != nil:
		p.Heading(true, "ok: covered all %s of the scenario with up to %s", schedules, preemptions)
	case r.Complete:
		b := r.Options.Bounds
		p.Heading(true, "ok: covered all %s with up to %s, of every scenario with %s of %s on %s", schedules, preemptions,
			report.Count(b.Threads, "thread"), report.Count(b.Ops, "operation"), report.Count(b.Keys, "key"))
	case r.Options.Strategy == Exhaustive:
		p.Heading(true, "ok: nothing found in %s, which is not all of them", schedules)
	default:
		p.Heading(true, "ok: nothing found in %s with seed %d", schedules, r.Options.Seed)
	}
	if r.Readers != nil {
		p.Line("%d readers, %d unconfirmed, %v", r.Readers.Tried, r.Readers.Unconfirmed, r.Readers.Obstacle)
	}
	if r.Noted != nil {
		p.Line("No check failed, but this happened:")
		p.Line("")
		r.Noted.Text(p)
	}
	if r.Undecided > 0 {
		p.Line("warning: a check was undecided in %s", report.Count(r.Undecided, "schedule"))
	}
	if r.Sample.Result != nil {
		for _, warning := range r.Sample.Result.Warnings {
			p.Prose("", "warning: "+warning)
		}
	}
}
