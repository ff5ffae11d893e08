package trial

// The members in this file are a public format, which docs/results.md describes. They may be
// added to, but never renamed or removed.

import (
	"bytes"
	"slices"

	"github.com/forepass/forepass/internal/explain/report"
)

// A Summary is what a trial came to, as far as it got.
type Summary struct {
	Package string
	Choice  *Choice  // nil if no test was drafted
	Outcome *Outcome // nil if there is no verdict
	Error   string
}

type jsonSummary struct {
	Package string   `json:"package"`
	Type    string   `json:"type,omitempty"`
	MadeBy  string   `json:"made-by,omitempty"`
	As      string   `json:"as,omitempty"`
	Methods []string `json:"methods,omitempty"`
	Lossy   bool     `json:"lossy,omitempty"`
	Ordered bool     `json:"ordered,omitempty"`
	Notes   []string `json:"notes,omitempty"`
	Others  []string `json:"others,omitempty"`
	Page    string   `json:"page,omitempty"`
	Error   string   `json:"error,omitempty"`
}

// MarshalJSON returns one object, with the members of the search after its own.
func (s Summary) MarshalJSON() ([]byte, error) {
	out := jsonSummary{Package: s.Package, Error: s.Error}
	if c := s.Choice; c != nil {
		out = jsonSummary{
			Package: s.Package, Type: c.Type, MadeBy: c.Call(), As: "methods", Methods: c.Methods(), Lossy: c.Lossy,
			Ordered: c.Ordered, Notes: slices.Concat(c.Notes, c.Rejected), Others: c.Others, Error: s.Error,
		}
		if c.IsMap {
			out.As = "map"
		}
	}
	search := []byte(`{"ok":false,"failures":[]}`)
	if s.Outcome != nil {
		out.Page = s.Outcome.Page
		search = s.Outcome.Result
	}
	own, err := report.Marshal(out)
	if err != nil {
		return nil, err
	}
	return slices.Concat(bytes.TrimSuffix(own, []byte("}\n")), []byte(","), bytes.TrimPrefix(search, []byte("{"))), nil
}
