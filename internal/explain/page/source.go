package page

import (
	"github.com/forepass/forepass/internal/explain/report"
	"github.com/forepass/forepass/internal/explain/source"
)

const (
	// sourceRadius is the number of lines shown on each side of a position.
	sourceRadius = 5
	longestLine  = 200
)

// An excerpt is a [source.Excerpt] for the page.
type excerpt struct {
	First int    `json:"first"`
	At    int    `json:"at"`
	Lines []text `json:"lines"`
}

// addSource adds the lines around the positions of a scene, and no others: a page is
// passed on more freely than the code that it is about.
func (doc *document) addSource(s *scene, index *source.Index) {
	for i := range s.events {
		for _, call := range source.Calls(s.events[i].Pos) {
			key := report.Clean(call)
			found, ok := index.Around(call, sourceRadius)
			if _, added := doc.Source[key]; added || !ok {
				continue
			}
			e := excerpt{First: found.First, At: found.At}
			for _, line := range found.Lines {
				e.Lines = append(e.Lines, text(report.Clip(line, longestLine)))
			}
			doc.Source[key] = e
		}
	}
}
