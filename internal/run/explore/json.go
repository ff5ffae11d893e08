package explore

// The types in this file are a public format, which docs/results.md describes. Members may
// be added, but never renamed or removed.

import (
	"github.com/forepass/forepass/internal/explain/report"
)

type jsonResult struct {
	OK          bool           `json:"ok"`
	Seed        uint64         `json:"seed"`
	Schedules   int            `json:"schedules"`
	Complete    bool           `json:"complete"`
	Interrupted bool           `json:"interrupted,omitempty"`
	Undecided   int            `json:"undecided,omitempty"`
	Blind       bool           `json:"blind,omitempty"`
	Readers     *jsonReaders   `json:"readers,omitempty"`
	Coverage    []jsonCoverage `json:"coverage,omitempty"`
	Failures    []jsonFailure  `json:"failures"`
	Gone        []Cause        `json:"gone,omitempty"`
	Warnings    []string       `json:"warnings,omitempty"`
}

type jsonReaders struct {
	Tried       int `json:"tried"`
	Unconfirmed int `json:"unconfirmed"`
}

type jsonCoverage struct {
	Package    string   `json:"package"`
	Statements int      `json:"statements"`
	Beside     int      `json:"beside"`
	Never      []string `json:"never,omitempty"`
}

type jsonFailure struct {
	Kind      string          `json:"kind"`
	Cause     Cause           `json:"cause"`
	Known     bool            `json:"known,omitempty"`
	Schedules int             `json:"schedules"`
	Findings  []*report.Fault `json:"findings,omitempty"`
	Trouble   []string        `json:"trouble,omitempty"`
	Schedule  Saved           `json:"schedule"`
	Text      string          `json:"text"`
}

// MarshalJSON implements [encoding/json.Marshaler].
func (r *Result) MarshalJSON() ([]byte, error) {
	out := jsonResult{
		OK: r.OK(), Seed: r.Options.Seed, Schedules: r.Schedules, Complete: r.Complete, Interrupted: r.Interrupted,
		Undecided: r.Undecided, Blind: r.IsBlind(), Failures: []jsonFailure{}, Gone: r.Gone, Warnings: r.warnings(),
	}
	if r.Readers != nil {
		out.Readers = &jsonReaders{r.Readers.Tried, r.Readers.Unconfirmed}
	}
	for _, c := range r.Coverage {
		out.Coverage = append(out.Coverage, jsonCoverage{c.Package, c.Statements, c.Beside, c.Never})
	}
	for _, f := range r.Failures {
		out.Failures = append(out.Failures, jsonFailure{
			Kind: f.Failure(), Cause: f.Cause(), Known: f.Known, Schedules: f.Schedules,
			Findings: f.shown(), Trouble: f.describeTrouble(), Schedule: f.saved(), Text: f.String(),
		})
	}
	return report.Marshal(out)
}
