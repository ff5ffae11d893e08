package explore

// This file prints the outcome of a search, and what a pass has covered.

import (
	"fmt"
	"slices"
	"strings"

	"github.com/forepass/forepass/internal/explain/report"
)

// The numbers of data races, functions, types and further packages that are named.
const mostRaces, mostFunctions, mostTypes, mostPackages = 5, 12, 4, 3

// StuckHeading stands above a run that [Run.IsStuck].
const StuckHeading = "CANNOT BE CHECKED: the search has ended, with no verdict on the code."

// Text prints the outcome of a search.
func (r *Result) Text(p *report.Printer) {
	if r.Failed != nil {
		r.printFailures(p)
		return
	}
	r.printVerdict(p)
	r.printKnown(p)
	if !r.body {
		p.Item("readers:  ", r.describeReaders())
	}
	r.Edges.print(p)
	r.printCoverage(p)
	printWarnings(p, r.warnings())
	if r.Noted != nil {
		p.Line("")
		p.Line("No check failed, but this happened:")
		p.Line("")
		r.Noted.Text(p)
	}
}

// printFailures spells out each failure that is not known, and lists the causes of a search
// that may have gone on.
func (r *Result) printFailures(p *report.Printer) {
	news := r.NewFailures()
	for i, f := range news {
		if i > 0 {
			p.Line("")
		}
		r.printFailure(p, f)
	}
	news = slices.DeleteFunc(news, Failure.IsStuck)
	if r.Options.survives() && len(news) > 0 {
		p.Line("")
		p.Heading(false, "FAIL with %s in %s:", report.Count(len(news), "new cause"), report.Count(r.Schedules, "schedule"))
		for _, f := range news {
			p.Line("  %s", f.Cause())
		}
		r.printKnown(p)
	}
	if warnings := r.codeWarnings(); len(warnings) > 0 {
		p.Line("")
		printWarnings(p, warnings)
	}
}

func (r *Result) printFailure(p *report.Printer, f Failure) {
	size := "shrunk to"
	if r.Options.NoShrink || !f.Repeats() {
		size = "in a run of"
	}
	length := report.Count(f.Scenario.Len(), "operation")
	if r.body {
		length = report.Count(len(f.Turns), "turn")
	}
	switch {
	case f.IsStuck():
		p.Heading(false, StuckHeading)
	case f.IsEarlier():
		p.Heading(false, "FAIL in a saved schedule:")
	default:
		p.Heading(false, "FAIL after %s with seed %d, %s %s:", report.Count(f.Schedules, "schedule"), r.Options.Seed, size, length)
	}
	p.Line("")
	f.Text(p)
}

func (r *Result) printKnown(p *report.Printer) {
	for _, f := range r.Failures {
		if f.Known {
			p.Line("known:    %s", f.Cause())
		}
	}
	for _, cause := range r.Gone {
		p.Line("gone:     %s", cause)
	}
}

func (r *Result) printVerdict(p *report.Printer) {
	schedules := report.Count(r.Schedules, "schedule")
	all := fmt.Sprintf("all %s with up to %s", schedules, report.Count(r.Options.Preemptions, "preemption"))
	if r.Reduced {
		all = "all schedules with any number of preemptions, by running " + report.Number(r.Schedules)
	}
	nothing := "nothing"
	if len(r.Failures) > 0 {
		nothing = "nothing new"
	}
	switch {
	case r.Interrupted:
		p.Heading(false, "INTERRUPTED, with %s found in %s", nothing, schedules)
	case r.Complete && r.body && r.Schedules == 1 && r.Sample.onOneThread():
		p.Heading(true, "ok: covered the only schedule")
	case r.Complete && r.body:
		p.Heading(true, "ok: covered %s", all)
	case r.Complete && r.Options.Scenario != nil && r.Reduced:
		p.Heading(true, "ok: covered %s, of the scenario", all)
	case r.Complete && r.Options.Scenario != nil:
		p.Heading(true, "ok: covered all %s of the scenario with up to %s", schedules, report.Count(r.Options.Preemptions, "preemption"))
	case r.Complete:
		b := r.Options.Bounds
		p.Heading(true, "ok: covered %s, of every scenario with %s of %s on %s", all,
			report.Count(b.Threads, "thread"), report.Count(b.Ops, "operation"), report.Count(b.Keys, "key"))
	case r.Options.Strategy == Exhaustive:
		p.Heading(true, "ok: %s found in %s, which is not all of them", nothing, schedules)
	default:
		p.Heading(true, "ok: %s found in %s with seed %d", nothing, schedules, r.Options.Seed)
	}
	if r.SawNothing() {
		p.Heading(false, "BUT THIS LOOKED AT NOTHING: no instrumented write or synchronisation ran beside another thread.")
		p.Prose("", "Either the structure's code is not instrumented, or no two operations of a scenario could overlap.")
	}
}

// SawNothing reports whether the subject is instrumented, and yet none of its writes
// or synchronising statements ran beside another thread.
func (r *Result) SawNothing() bool {
	return r.instrumented && !r.body && (len(r.Coverage) == 0 || r.Coverage[0].Beside == 0)
}

func (r *Result) describeReaders() string {
	readers := r.Readers
	switch {
	case readers == nil:
		return "none tried, since the check hindsight is off."
	case r.noLookup:
		return "none tried in hindsight, since the structure was given no lookup."
	}
	text := "none tried in hindsight."
	if readers.Tried > 0 {
		text = report.Number(readers.Tried) + " tried in hindsight."
	}
	if readers.Unconfirmed > 0 {
		text += fmt.Sprintf(" %s seemed to go wrong, and a real run did not confirm that.", report.Number(readers.Unconfirmed))
	}
	obstacle := readers.Obstacle
	if obstacle == nil {
		return text
	}
	why := obstacle.What
	if obstacle.Pos != "" {
		why += " at " + obstacle.Pos
	}
	if r.methods {
		return text + " Calls that lock or write were only scheduled, such as one that " + why + "."
	}
	if readers.Tried == 0 {
		return text + " The lookup " + why + ", so lookups were only scheduled like other operations."
	}
	return text + " On some paths the lookup " + why + ", and those were only scheduled like other operations."
}

// printCoverage spells out the busiest package, and gives only figures for the others.
func (r *Result) printCoverage(p *report.Printer) {
	if len(r.Coverage) == 0 {
		if r.body {
			p.Item("coverage: ", "no write or synchronising statement ran outside the test files.")
		}
		return
	}
	c := r.Coverage[0]
	text := fmt.Sprintf("%s of %s writes and synchronising statements (%d%%) ran beside another thread in %s.",
		report.Number(c.Beside), report.Number(c.Statements), 100*c.Beside/max(c.Statements, 1), c.Package)
	var others []string
	for _, c := range r.Coverage[1:] {
		others = append(others, fmt.Sprintf("%s of %s in %s", report.Number(c.Beside), report.Number(c.Statements), c.Package))
	}
	p.Item("coverage: ", text)
	functions, types := c.uncovered()
	if len(functions) > 0 {
		p.Item("          ", "Functions in which none did: "+report.List(functions, mostFunctions)+".")
	}
	if len(types) > 0 {
		p.Item("          ", "Types that were not used: "+report.List(types, mostTypes)+".")
	}
	if len(others) > 0 {
		p.Item("          ", "Elsewhere: "+report.List(others, mostPackages)+".")
	}
}

// uncovered returns c.Never, with each type that was not in use in place of its methods.
func (c Coverage) uncovered() (functions, types []string) {
	for i, name := range c.Never {
		if owner, _, isMethod := strings.Cut(name, "."); isMethod && i >= c.InUse {
			types = append(types, owner)
		} else {
			functions = append(functions, name)
		}
	}
	return functions, slices.Compact(types)
}

// warnings returns those of a search that has no failure.
func (r *Result) warnings() []string {
	warnings := r.codeWarnings()
	if r.body && r.Sample.onOneThread() {
		warnings = append(warnings, "no goroutine ran beside the body, so there was no order of goroutines to explore")
	}
	if r.Undecided > 0 {
		warnings = append(warnings, "a check was undecided in "+report.Count(r.Undecided, "schedule"))
	}
	if r.Sample != nil && r.Sample.Result != nil {
		warnings = append(warnings, r.Sample.Result.Warnings...)
	}
	return warnings
}

// codeWarnings returns the subject's own warnings, and its data races.
func (r *Result) codeWarnings() (warnings []string) {
	warnings = append(warnings, r.Warnings...)
	for _, race := range r.Races[:min(len(r.Races), mostRaces)] {
		warnings = append(warnings, fmt.Sprintf("data race between %s and %s", race[0], race[1]))
	}
	if more := len(r.Races) - mostRaces; more > 0 {
		warnings = append(warnings, report.Count(more, "more data race"))
	}
	return warnings
}

func printWarnings(p *report.Printer, warnings []string) {
	for _, warning := range warnings {
		p.Item("warning: ", warning)
	}
}
