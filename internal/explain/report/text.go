package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/internal/explain/source"
)

// Text prints the whole report.
func (r *Report) Text(p *Printer) {
	p.Heading(r.Result.OK(), "%s: %s (spec %s)", r.Name, r.Verdict(), r.Result.Spec)
	for _, warning := range r.Warnings() {
		p.Prose("  ", warning)
	}
	shown := r.Shown()
	for _, f := range shown {
		p.Line("")
		f.Text(p, r.Source)
	}
	if more := len(r.Faults) + len(r.Notes) - len(shown); more > 0 {
		p.Line("")
		p.Line("Not shown: %s, which --format json lists.", Count(more, "more finding"))
	}
	p.Line("")
	for _, name := range check.All() {
		p.Line("  %-18s %s", name, describeOutcome(r.Result.Checks[name]))
	}
	s := r.Result.Stats
	p.Line("")
	p.Prose("", fmt.Sprintf("Looked at %s: %s, %s, %s, %s.", Count(s.Events, "event"), Count(s.Writes, "write"),
		Count(s.Reductions, "reduction"), Count(s.Traversals, "traversal"), Count(s.Operations, "operation")))
	if sentence := r.Maintenance(); sentence != "" {
		p.Prose("", sentence)
	}
}

// Warnings returns the result's warnings, each marked as one.
func (r *Report) Warnings() []string {
	var marked []string
	for _, warning := range r.Result.Warnings {
		marked = append(marked, "warning: "+warning)
	}
	return marked
}

// Maintenance returns a sentence that names the calls taken for maintenance, or
// "" if there are none.
func (r *Report) Maintenance() string {
	if len(r.Result.Maintenance) == 0 {
		return ""
	}
	return "Taken for maintenance, whose results no check judges: " + strings.Join(r.Result.Maintenance, ", ") + "."
}

// Verdict sums the report up in a few words.
func (r *Report) Verdict() string {
	has := map[check.Status]bool{}
	for _, o := range r.Result.Checks {
		has[o.Status] = true
	}
	switch {
	case len(r.Trouble) > 0:
		return "FAIL"
	case has[check.Fail] && r.Result.Interrupted:
		return "FAIL, and interrupted before the end"
	case r.Result.Interrupted && len(r.Notes) > 0:
		return "INTERRUPTED, with only side effects found so far"
	case r.Result.Interrupted:
		return "INTERRUPTED, with nothing found so far"
	case has[check.Fail]:
		return "FAIL"
	case has[check.Unknown]:
		return "UNDECIDED"
	case len(r.Notes) > 0:
		return "ok, no check failed in this run, but see the side effects"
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

// Text prints one fault, with the source of its events as far as src has it.
func (f *Fault) Text(p *Printer, src *source.Index) {
	p.Heading(false, "%s: %s", f.Check, f.Summary)
	accesses := f.Accesses()
	column := len(fmt.Sprint(accesses[len(accesses)-1].Event.T))
	for _, a := range accesses {
		printAccess(p, fmt.Sprintf("  t=%-*d  ", column, a.Event.T), *a, src)
	}
	p.Prose("  ", f.Why)
	p.Prose("  ", f.Evidence)
	if f.Count > 1 {
		p.Line("  It is the first of %s with the same cause.", Count(f.Count, "case"))
	}
	for _, name := range f.Also {
		p.Line("  It also fails %s.", name)
	}
}

// printAccess prints an access after a label, and its source and its note below it.
func printAccess(p *Printer, label string, a check.Access, src *source.Index) {
	indent := strings.Repeat(" ", len(label))
	calls := source.Calls(a.Event.Pos)
	readable := slices.DeleteFunc(slices.Clone(calls), func(call string) bool { return src.Line(call) == "" })
	if len(readable) == len(calls) && len(label+Access(&a)) > Widest {
		a.Event.Pos = "" // the lines below have it
	}
	p.Line("%s%s", label, Access(&a))
	column := 0
	for _, call := range readable {
		column = max(column, len(call))
	}
	for _, call := range readable {
		p.Line("%s", Clip(fmt.Sprintf("%s  %-*s | %s", indent, column, call, src.Line(call)), Widest))
	}
	p.Prose(indent, a.Note)
}
