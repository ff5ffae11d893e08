package heap

import (
	"fmt"
	"maps"
	"slices"

	"github.com/forepass/forepass/extend"
	"github.com/forepass/forepass/internal/text/suggest"
)

// Covers checks, at the end of a trace, that it is a trace of the spec's
// structure. If a root or a field that the relations use never appeared, the
// checks passed without seeing anything, and that is an error. If a field that
// only some checks use never appeared, it returns a warning.
func (h *Heap) Covers() (warnings []string, err error) {
	for _, p := range h.spec.Predicates() {
		if id := h.RootID(p.Root); h.find(id) == nil {
			return nil, fmt.Errorf(`the root %q of spec %s never appears: create an object with the id %q, or name one in the header's "roots"`,
				p.Root, h.spec.Name, id)
		}
	}
	for _, r := range h.spec.Rules() {
		for _, p := range []extend.Pattern{r.From, r.To, extend.Pattern(r.Follow), extend.Pattern(r.If.Field)} {
			if p != "" && h.spec.Ghosts[string(p)] == "" && !h.appeared(p) {
				return nil, fmt.Errorf("the field %q of spec %s never appears in the trace%s", p, h.spec.Name, h.hint(p))
			}
		}
	}
	for _, p := range h.optionalFields() {
		if p != "" && !h.appeared(p) {
			warnings = append(warnings,
				fmt.Sprintf("the field %q of spec %s never appears, so nothing was checked of it%s", p, h.spec.Name, h.hint(p)))
		}
	}
	return warnings, nil
}

// optionalFields returns the fields that the spec names outside its relations.
func (h *Heap) optionalFields() []extend.Pattern {
	var optional []extend.Pattern
	for _, t := range h.spec.Traversals {
		for _, f := range t.Fields {
			optional = append(optional, f.Field)
		}
	}
	if a := h.spec.Abstraction; a != nil {
		optional = append(optional, extend.Pattern(a.AbsentIf.Field), extend.Pattern(a.PresentIf.Field), extend.Pattern(a.Value))
	}
	for ghost := range h.spec.Ghosts {
		optional = append(optional, extend.Pattern(ghost))
	}
	slices.Sort(optional)
	return slices.Compact(optional)
}

func (h *Heap) appeared(p extend.Pattern) bool {
	for _, shape := range h.shapes.values {
		if slices.ContainsFunc(shape.Fields, p.Matches) {
			return true
		}
	}
	return false
}

func (h *Heap) hint(p extend.Pattern) string {
	fields := map[string]bool{}
	for _, shape := range h.shapes.values {
		for _, f := range shape.Fields {
			fields[f] = true
		}
	}
	return suggest.Hint(string(p), slices.Sorted(maps.Keys(fields)))
}
