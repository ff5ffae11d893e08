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

// repeats reports whether the run can be played again.
func (r *Run) repeats() bool { return !r.has(sched.Stuck) && !r.has(Nondeterminism) }
