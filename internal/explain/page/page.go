// Package page writes one self-contained HTML page that shows a run: its
// threads on a timeline, its heap at any time, and its findings.
//
// Go decides what is true and what to show, and the page only draws it. Times
// and keys go to it as text or as indexes, since JavaScript would round them.
package page

import (
	_ "embed" // for the page's parts
	"html/template"
	"io"
	"math"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/internal/explain/report"
	"github.com/forepass/forepass/internal/explain/timeline"
)

var (
	//go:embed page.html
	markup string
	//go:embed page.css
	style string
	//go:embed heap.js
	heapScript string
	//go:embed layout.js
	layoutScript string
	//go:embed timeline.js
	timelineScript string
	//go:embed page.js
	pageScript string
)

type document struct {
	Title   string   `json:"-"`
	Verdict string   `json:"-"`
	Remarks []string `json:"-"` // on the run as a whole
	Links   links    `json:"links"`
	Scenes  []*scene `json:"scenes"`
}

// A text is a string that may hold names from the trace. The page gets it with
// the escapes of a text report.
type text string

func (t text) MarshalText() ([]byte, error) { return []byte(report.Clean(string(t))), nil }

func newDocument(r *report.Report) document {
	doc := document{Title: report.Clean(r.Name), Verdict: report.Clean(r.Verdict() + " (spec " + r.Result.Spec + ")")}
	for _, remark := range append(r.Warnings(), r.Maintenance()) {
		if remark != "" {
			doc.Remarks = append(doc.Remarks, report.Clean(remark))
		}
	}
	return doc
}

// Write writes the page of a report. It reads the trace again, twice.
func Write(w io.Writer, tr timeline.Trace, r *report.Report) error {
	faults := r.Shown()
	until := int64(math.MinInt64)
	for _, f := range faults {
		until = max(until, f.T)
	}
	tl, err := timeline.Read(tr, until)
	if err != nil {
		return err
	}
	if len(faults) == 0 {
		faults = []*report.Fault{nil}
	}
	c := newCollector(faults, r.Result.Stats.Events)
	if err := c.collect(tl); err != nil {
		return err
	}
	if r.Result.Checks[check.Linearizable].Status == check.Unknown {
		clear(c.points) // they may rest on calls that cannot be judged
	}
	doc := newDocument(r)
	doc.Links = linksOf(tl.Def)
	for i, f := range faults {
		s, err := newScene(tl, f, c.windows[i].events, c.points)
		if err != nil {
			return err
		}
		doc.Scenes = append(doc.Scenes, s)
	}
	// The template escapes the document for the script element that holds it.
	return template.Must(template.New("page").Parse(markup)).Execute(w, struct {
		Document document
		Style    template.CSS
		Script   template.JS
	}{doc, template.CSS(style), template.JS(heapScript + layoutScript + timelineScript + pageScript)})
}
