// Package report presents results as text for people and as JSON for programs.
package report

import (
	"cmp"
	"slices"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/internal/explain/source"
	"github.com/forepass/forepass/trace"
)

// A Report is the result for one trace, arranged for presentation.
type Report struct {
	Name   string
	Result *check.Result
	Faults []*Fault // causes before consequences, and then the earliest first
	Notes  []*Fault // the side effects

	// These are known only of a run that this process made.
	Source *source.Index
	Asides []trace.Event    // the accesses that are no part of the trace, on its clock
	Roles  map[int64]string // of threads that are not the scenario's own: "added", "go list.go:70"
	// Trouble says, in a few lines, why the run did not come to its end.
	Trouble []string

	faultOf map[*check.Finding]*Fault // for each finding in Result.Checks
}

// The numbers of faults and notes that are graded, and spelled out as text.
const mostFaults, mostNotes = 10, 3

// remoteness says how far a check's findings are from the writes at fault.
var remoteness = map[check.Name]int{
	check.StrongForepassed: 1,
	check.Traversal:        2,
	check.TraversalField:   2,
	check.Linearizable:     3,
}

// New returns the report of a result for the trace of that name. Findings of
// several checks about the same two events make one fault.
func New(name string, result *check.Result) *Report {
	r := &Report{Name: name, Result: result, faultOf: map[*check.Finding]*Fault{}}
	byPair := map[pair]*Fault{}
	for _, f := range ordered(result) {
		p, paired := pairOf(f)
		fault := byPair[p]
		if paired && fault != nil && fault.Check != f.Check {
			if !slices.Contains(fault.Also, f.Check) {
				fault.Also = append(fault.Also, f.Check)
			}
		} else {
			fault = newFault(*f, result)
			byPair[p] = fault
			r.Faults = append(r.Faults, fault)
		}
		r.faultOf[f] = fault
	}
	for _, f := range result.SideEffects {
		r.Notes = append(r.Notes, newFault(f, result))
	}
	return r
}

// ordered returns the findings of all checks in the order of [Report.Faults].
func ordered(result *check.Result) []*check.Finding {
	var all []*check.Finding
	for _, name := range check.All() {
		findings := result.Checks[name].Findings
		for i := range findings {
			all = append(all, &findings[i])
		}
	}
	slices.SortStableFunc(all, func(f, g *check.Finding) int {
		return cmp.Or(remoteness[f.Check]-remoteness[g.Check], cmp.Compare(f.T, g.T))
	})
	return all
}

// A pair identifies the two events of a finding, and the location it is about.
type pair struct {
	cause, effect eventID
	at            check.Location
}

type eventID struct {
	t, thread  int64
	kind       trace.Kind
	obj, field string
}

// pairOf reports false for a finding that has only one event.
func pairOf(f *check.Finding) (pair, bool) {
	if f.Cause == nil {
		return pair{}, false
	}
	id := func(e *trace.Event) eventID { return eventID{e.T, e.Thread, e.Kind, e.Obj, e.Field} }
	return pair{id(&f.Cause.Event), id(&f.Effect.Event), f.Location}, true
}

// Shown returns the faults and notes that a text report spells out. A wrong
// answer is always among them.
func (r *Report) Shown() []*Fault {
	var shown []*Fault
	wrong := slices.IndexFunc(r.Faults, func(f *Fault) bool { return f.Check == check.Linearizable })
	for i, f := range r.Faults {
		if i < mostFaults || i == wrong {
			shown = append(shown, f)
		}
	}
	return append(shown, r.Notes[:min(len(r.Notes), mostNotes)]...)
}
