package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/forepass/forepass/reach"
	"github.com/forepass/forepass/trace"
)

// A Search is the path for one key through one state of a trace.
type Search struct {
	Name, Spec string
	State      *reach.State
	Key        trace.Value
	Path       []reach.Visit
	All        bool // shorten nothing
}

// A list of more than mostRows keeps only those within nearRows of one that matters.
const mostRows, nearRows = 40, 4

// A row is a line of a list.
type row struct {
	text, note string
	matters    bool
}

// Text prints the path and the abstract map.
func (s *Search) Text(p *Printer) {
	p.Line("%s at t=%d (spec %s)", s.Name, s.State.T, s.Spec)
	for _, warning := range s.State.Warnings {
		p.Prose("  ", "warning: "+warning)
	}
	p.Line("")
	p.Line("Search path for k = %v under %s, %s:", s.Key, s.State.Predicate, Count(len(s.Path), "location"))
	s.list(p, pathRows(s.Path))
	p.Line("")
	entries, ok := s.State.Map()
	if !ok {
		p.Line("The spec has no abstraction, so there is no abstract map.")
		return
	}
	place, present := slices.BinarySearchFunc(entries, s.Key, func(e reach.Entry, k trace.Value) int {
		return e.Key.Compare(k)
	})
	verb := "lacks"
	if present {
		verb = "has"
	}
	if len(entries) == 0 {
		p.Line("The abstract map is empty.")
		return
	}
	rows := mapRows(entries)
	rows[min(place, len(rows)-1)].matters = true
	p.Line("Abstract map, which %s %v, in %s:", verb, s.Key, Count(len(entries), "object"))
	s.list(p, rows)
}

// pathRows returns a row for each visit, with a note wherever the search does
// anything but go on to the next row.
func pathRows(path []reach.Visit) []row {
	// The path is in depth-first order. The branch leads from the root to the
	// present visit, so a step to a location on it closes a cycle.
	var branch []reach.Visit
	onBranch := map[reach.Location]bool{}
	place := map[reach.Location]int{} // null has none
	for i, v := range path {
		place[v.Location] = i
	}
	rows := make([]row, len(path))
	for i, v := range path {
		for len(branch) > 0 && !slices.Contains(branch[len(branch)-1].Next, v.Location) {
			delete(onBranch, branch[len(branch)-1].Location)
			branch = branch[:len(branch)-1]
		}
		var notes []string
		if n := len(branch); n > 0 && branch[n-1].Location != path[i-1].Location {
			notes = append(notes, fmt.Sprint("from ", branch[n-1].Location))
		}
		branch = append(branch, v)
		onBranch[v.Location] = true

		if len(v.Next) == 0 {
			notes = append(notes, "ends: no rule leads on")
		} else if len(v.Next) > 1 {
			notes = append(notes, "forks to "+join(v.Next))
		}
		for _, next := range v.Next {
			j, listed := place[next]
			switch {
			case onBranch[next]:
				notes = append(notes, fmt.Sprint("goes round to ", next))
				rows[i].matters = true
			case len(v.Next) > 1: // the fork names it
			case !listed:
				notes = append(notes, "ends at null")
			case j < i:
				notes = append(notes, fmt.Sprint("joins the path above at ", next))
			}
		}
		rows[i].text = fmt.Sprintf("%v = %v", v.Location, v.Location.Value())
		rows[i].note = strings.Join(notes, "; ")
	}
	// The first end is where a search that takes each first choice stops.
	if i := slices.IndexFunc(path, func(v reach.Visit) bool { return len(v.Next) == 0 }); i >= 0 {
		rows[i].matters = true
	}
	return rows
}

func join(locations []reach.Location) string {
	names := make([]string, len(locations))
	for i, l := range locations {
		names[i] = l.String()
	}
	return strings.Join(names, ", ")
}

func mapRows(entries []reach.Entry) []row {
	rows := make([]row, len(entries))
	for i, e := range entries {
		rows[i] = row{text: e.Key.String(), note: "in " + e.Obj}
		if !e.Value.IsNull() {
			rows[i].text += ": " + e.Value.String()
		}
		if i > 0 && entries[i-1].Key == e.Key {
			rows[i].note += " as well"
			rows[i].matters = true
		}
	}
	return rows
}

// list prints rows in two columns. A long list keeps its two ends, and the
// surroundings of the first few rows that matter.
func (s *Search) list(p *Printer, rows []row) {
	kept := make([]bool, len(rows))
	column, places := 0, 0
	for i, r := range rows {
		atEnd := i == 0 || i == len(rows)-1
		if !s.All && len(rows) > mostRows && !atEnd && (!r.matters || places > mostRows/nearRows) {
			continue
		}
		places++
		for j := max(0, i-nearRows); j <= min(i+nearRows, len(rows)-1); j++ {
			kept[j] = true
			column = max(column, len(Clean(rows[j].text)))
		}
	}
	skipped := 0
	for i, r := range rows {
		if !kept[i] {
			skipped++
			continue
		}
		if skipped > 0 {
			p.Line("  ... %s, which --all shows", Count(skipped, "more line"))
			skipped = 0
		}
		p.Line("  %-*s  %s", min(column, width/2), Clean(r.text), r.note)
	}
}
