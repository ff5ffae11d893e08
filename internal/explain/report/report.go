// Package report presents results as text for people and as JSON for programs.
package report

import (
	"slices"

	"github.com/forepass/forepass/check"
)

// A Report is the result for one trace, arranged for presentation.
type Report struct {
	Name   string
	Result *check.Result
	Faults []*Fault // causes before consequences, and then the earliest first
	Notes  []*Fault // the side effects
}

// The numbers of faults and notes that are graded, and spelled out as text.
const mostFaults, mostNotes = 10, 3

// remoteness says how far a check's findings are from the writes at fault.
var remoteness = map[check.Name]int{check.StrongForepassed: 1, check.Traversal: 2, check.TraversalField: 2, check.Linearizable: 3}

// New returns the report of a result for the trace of that name.
func New(name string, result *check.Result) *Report {
	r := &Report{Name: name, Result: result}
	for _, f := range result.Findings() {
		i := slices.IndexFunc(r.Faults, func(g *Fault) bool { return g.Check != f.Check && g.covers(&f) })
		if i < 0 {
			r.Faults = append(r.Faults, newFault(f))
		} else if also := &r.Faults[i].Also; !slices.Contains(*also, f.Check) {
			*also = append(*also, f.Check)
		}
	}
	slices.SortStableFunc(r.Faults, func(f, g *Fault) int { return remoteness[f.Check] - remoteness[g.Check] })
	for _, f := range result.SideEffects {
		r.Notes = append(r.Notes, newFault(f))
	}
	return r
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
