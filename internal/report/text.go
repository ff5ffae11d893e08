package report

import (
	"fmt"
	"strings"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/trace"
)

// mostFaults is the number of faults that a text report spells out.
const mostFaults = 10

// Text prints the whole report.
func (r *Report) Text(p *Printer) {
	p.Line("%s: %s (spec %s)", r.Name, r.verdict(), r.Result.Spec)
	for _, warning := range r.Result.Warnings {
		p.Prose("  ", "warning: "+warning)
	}
	for i := range r.Faults[:min(len(r.Faults), mostFaults)] {
		p.Line("")
		r.Faults[i].Text(p)
	}
	if more := len(r.Faults) - mostFaults; more > 0 {
		p.Line("")
		p.Line("Not shown: %s, which --format json lists.", Count(more, "more finding"))
	}
	p.Line("")
	for _, name := range check.All() {
		p.Line("  %-18s %s", name, describeOutcome(r.Result.Checks[name]))
	}
	s := r.Result.Stats
	p.Line("")
	p.Prose("", fmt.Sprintf("Looked at %s: %s, %s, %s, %s.", Count(s.Events, "event"),
		Count(s.Writes, "write"), Count(s.Reductions, "reduction"), Count(s.Traversals, "traversal"), Count(s.Operations, "operation")))
}

func (r *Report) verdict() string {
	has := map[check.Status]bool{}
	for _, o := range r.Result.Checks {
		has[o.Status] = true
	}
	switch {
	case has[check.Fail]:
		return "FAIL"
	case has[check.Unknown]:
		return "UNDECIDED"
	case has[check.Pass]:
		return "ok, nothing found in this run"
	default:
		return "nothing to check"
	}
}

func describeOutcome(o check.Outcome) string {
	switch o.Status {
	case check.Fail:
		return fmt.Sprintf("fail (%s, the first at t=%d)", Count(o.Violations, "time"), o.Findings[0].T)
	case check.Empty:
		return "empty (nothing to look at)"
	default:
		return string(o.Status)
	}
}

// Text prints one fault.
func (f *Fault) Text(p *Printer) {
	p.Line("%s: %s", f.Check, f.Summary)
	column := len(fmt.Sprint(f.T))
	for _, a := range []*check.Access{f.Cause, &f.Effect} {
		if a != nil {
			p.Line("  t=%-*d  %s", column, a.Event.T, describeAccess(a))
			p.Prose(strings.Repeat(" ", column+6), a.Note)
		}
	}
	p.Prose("  ", f.Why)
	if f.Count > 1 {
		p.Line("  This happened %s.", Count(f.Count, "time"))
	}
	for _, name := range f.Also {
		p.Line("  It also fails %s.", name)
	}
}

func describeAccess(a *check.Access) string {
	e := &a.Event
	text := fmt.Sprintf("thread %d", e.Thread)
	if a.Op != "" {
		text += ", in " + Call(a.Op, a.Key) + ","
	}
	switch e.Kind {
	case trace.Write:
		text += fmt.Sprintf(" wrote %s.%s = %v (was %v)", e.Obj, e.Field, e.Val, a.Old)
	case trace.Read:
		text += fmt.Sprintf(" read %s.%s = %v", e.Obj, e.Field, e.Val)
	case trace.Begin:
		text += fmt.Sprintf(" began a %s at %s", e.Traversal, e.Obj)
	case trace.Return:
		text += fmt.Sprintf(" returned %v", e.Val)
	default:
		text = "objects were created"
	}
	if e.Pos != "" {
		text += " at " + e.Pos
	}
	if e.Origin.Line > 0 {
		text += fmt.Sprintf(" [trace line %d]", e.Origin.Line)
	}
	return text
}

// Call returns an operation with those of its arguments that are not null.
func Call(op string, args ...trace.Value) string {
	var shown []string
	for _, v := range args {
		if !v.IsNull() {
			shown = append(shown, v.String())
		}
	}
	return op + "(" + strings.Join(shown, ", ") + ")"
}
