package report

import (
	"bytes"
	"encoding/json"
	"io"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/trace"
)

// The types in this file are a public format, which docs/results.md describes.
// Members may be added, but never renamed or removed.

type jsonReport struct {
	Trace       string                     `json:"trace"`
	OK          bool                       `json:"ok"`
	Interrupted bool                       `json:"interrupted,omitempty"`
	Error       string                     `json:"error,omitempty"`
	Spec        string                     `json:"spec,omitempty"`
	Checks      map[check.Name]jsonOutcome `json:"checks"`
	Stats       jsonStats                  `json:"stats,omitzero"`
	SideEffects []jsonFinding              `json:"side-effects,omitempty"`
	Maintenance []string                   `json:"maintenance,omitempty"`
	Warnings    []string                   `json:"warnings,omitempty"`
}

type jsonStats struct {
	Events     int `json:"events"`
	Objects    int `json:"objects"`
	Writes     int `json:"writes"`
	Reductions int `json:"reductions"`
	Reads      int `json:"reads"`
	Traversals int `json:"traversals"`
	Operations int `json:"operations"`
}

type jsonOutcome struct {
	Status   check.Status  `json:"status"`
	Count    int           `json:"count,omitempty"`
	First    *jsonFinding  `json:"first,omitempty"`
	Findings []jsonFinding `json:"findings,omitempty"`
}

type jsonFinding struct {
	T         int64          `json:"t"`
	Count     int            `json:"count"`
	Summary   string         `json:"summary"`
	Why       string         `json:"why"`
	Grade     Grade          `json:"grade"`
	Evidence  string         `json:"evidence"`
	Traversal string         `json:"traversal,omitempty"`
	Keys      []jsonInterval `json:"keys"`
	Obj       string         `json:"obj,omitempty"`
	Field     string         `json:"field,omitempty"`
	Cause     *jsonAccess    `json:"cause,omitempty"`
	Effect    *jsonAccess    `json:"effect"`
}

type jsonInterval struct {
	Lo     trace.Value `json:"lo"`
	Hi     trace.Value `json:"hi"`
	LoOpen bool        `json:"lo-open"`
	HiOpen bool        `json:"hi-open"`
}

type jsonAccess struct {
	T      int64        `json:"t"`
	Thread int64        `json:"th"`
	Kind   string       `json:"ev"`
	Obj    string       `json:"obj,omitempty"`
	Field  string       `json:"field,omitempty"`
	Val    trace.Value  `json:"val"`
	Old    *trace.Value `json:"old,omitempty"`
	Op     string       `json:"op,omitempty"`
	Key    trace.Value  `json:"key,omitzero"`
	Pos    string       `json:"pos,omitempty"`
	File   string       `json:"file,omitempty"`
	Line   int          `json:"line,omitempty"`
	Note   string       `json:"note"`
}

// JSON writes the report as one line.
func (r *Report) JSON(w io.Writer) error {
	out := jsonReport{
		Trace:       r.Name,
		OK:          r.Result.OK(),
		Interrupted: r.Result.Interrupted,
		Spec:        r.Result.Spec,
		Checks:      map[check.Name]jsonOutcome{},
		Stats:       jsonStats(r.Result.Stats),
		Maintenance: r.Result.Maintenance,
		Warnings:    r.Result.Warnings,
	}
	for name, o := range r.Result.Checks {
		outcome := jsonOutcome{Status: o.Status, Count: o.Violations}
		for i := range o.Findings {
			f := &o.Findings[i]
			outcome.Findings = append(outcome.Findings, finding(f, r.faultOf[f]))
			outcome.First = &outcome.Findings[0]
		}
		out.Checks[name] = outcome
	}
	for _, f := range r.Notes {
		out.SideEffects = append(out.SideEffects, finding(&f.Finding, f))
	}
	return WriteJSON(w, &out)
}

// MarshalJSON gives a fault as a report has its finding, with the check and the wrong
// answer that its writes led to.
func (f *Fault) MarshalJSON() ([]byte, error) {
	return Marshal(struct {
		Check check.Name `json:"check"`
		jsonFinding
		Answer *jsonAccess `json:"answer,omitempty"`
	}{f.Check, finding(&f.Finding, f), access(f.Answer)})
}

// ErrorJSON writes the line for a trace that could not be checked.
func ErrorJSON(w io.Writer, name string, err error) error {
	return WriteJSON(w, &jsonReport{Trace: name, Error: err.Error(), Checks: map[check.Name]jsonOutcome{}})
}

// Marshal returns what [WriteJSON] writes.
func Marshal(v any) ([]byte, error) {
	var text bytes.Buffer
	err := WriteJSON(&text, v)
	return text.Bytes(), err
}

// WriteJSON writes a value as one line that is safe for a terminal.
func WriteJSON(w io.Writer, v any) error {
	e := json.NewEncoder(CleanJSON(w))
	e.SetEscapeHTML(false)
	return e.Encode(v)
}

// finding returns f with the grade of its fault.
func finding(f *check.Finding, fault *Fault) jsonFinding {
	out := jsonFinding{
		Grade: fault.Grade, Evidence: fault.Evidence,
		T: f.T, Count: f.Count, Summary: f.Summary, Why: f.Why, Traversal: f.Traversal,
		Obj: f.Location.Obj, Field: f.Location.Field, Cause: access(f.Cause), Effect: access(&f.Effect),
	}
	for _, in := range f.Keys {
		out.Keys = append(out.Keys, jsonInterval(in))
	}
	return out
}

func access(a *check.Access) *jsonAccess {
	if a == nil {
		return nil
	}
	e := &a.Event
	out := &jsonAccess{
		T: e.T, Thread: e.Thread, Kind: e.Kind.String(), Obj: e.Obj, Field: e.Field, Val: e.Val,
		Op: a.Op, Key: a.Key, Pos: e.Pos, File: e.Origin.File, Line: e.Origin.Line, Note: a.Note,
	}
	if e.Kind == trace.Write {
		out.Old = &a.Old
	}
	return out
}
