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
	Faults []Fault
}

// A Fault is a finding together with the other checks that the same two events
// fail, so that one cause is told once.
type Fault struct {
	check.Finding
	Also []check.Name
}

// New returns the report of a result for the trace of that name.
func New(name string, result *check.Result) *Report {
	r := &Report{Name: name, Result: result}
	for _, f := range result.Findings() {
		i := slices.IndexFunc(r.Faults, func(g Fault) bool { return g.covers(&f) })
		if i < 0 {
			r.Faults = append(r.Faults, Fault{Finding: f})
		} else if also := &r.Faults[i].Also; !slices.Contains(*also, f.Check) {
			*also = append(*also, f.Check)
		}
	}
	return r
}

func (g *Fault) covers(f *check.Finding) bool {
	return g.Check != f.Check && g.T == f.T && g.Location == f.Location && g.Effect.Event.Thread == f.Effect.Event.Thread &&
		g.Cause != nil && f.Cause != nil && g.Cause.Event.T == f.Cause.Event.T
}
