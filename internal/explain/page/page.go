// Package page writes one self-contained HTML page that shows a run: its
// threads on a timeline, its heap and its source at any time, and its findings.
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
	"github.com/forepass/forepass/internal/engine/spec"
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
	//go:embed steps.js
	stepsScript string
	//go:embed page.js
	pageScript string
)

type document struct {
	Title   string   `json:"-"`
	Verdict string   `json:"-"`
	Remarks []string `json:"-"` // on the run as a whole
	Links   links    `json:"links"`
	Scenes  []*scene `json:"scenes"`
	// Heap is set if the spec says enough to draw one.
	Heap bool `json:"heap"`
	// BrokeOff is set if the run did not come to its end, which is then what to show.
	BrokeOff bool `json:"brokeOff"`
	// Roles is by thread, and Source by the calls of the frames' positions.
	Roles  map[int64]text     `json:"roles"`
	Source map[string]excerpt `json:"source"`
}

// A text is a string that may hold names from the trace. The page gets it with
// the escapes of a text report.
type text string

func (t text) MarshalText() ([]byte, error) { return []byte(report.Clean(string(t))), nil }

func newDocument(tl *timeline.Timeline, r *report.Report) document {
	doc := document{
		Title:    report.Clean(r.Name),
		Verdict:  r.Verdict(),
		Links:    linksOf(tl.Def),
		Heap:     hasHeap(tl),
		BrokeOff: len(r.Trouble) > 0,
		Roles:    map[int64]text{},
		Source:   map[string]excerpt{},
	}
	if doc.Heap {
		doc.Verdict += report.Clean(" (spec " + r.Result.Spec + ")")
	}
	for thread, role := range r.Roles {
		doc.Roles[thread] = text(role)
	}
	remarks := r.Trouble // which says better than a warning why the trace ends as it does
	if len(remarks) == 0 {
		remarks = append(r.Warnings(), r.Maintenance())
	}
	for _, remark := range remarks {
		if remark != "" {
			doc.Remarks = append(doc.Remarks, report.Clean(remark))
		}
	}
	return doc
}

func hasHeap(tl *timeline.Timeline) bool { return tl.Spec != spec.None }

// Write writes the page of a report. It reads the trace again, twice.
func Write(w io.Writer, tr timeline.Trace, r *report.Report) error {
	faults := r.Shown()
	until := int64(math.MinInt64)
	for _, f := range faults {
		until = max(until, f.T, f.Effect.Event.T)
	}
	if len(r.Trouble) > 0 {
		until = math.MaxInt64
	}
	tl, err := timeline.Read(tr, until)
	if err != nil {
		return err
	}
	if len(faults) == 0 {
		faults = []*report.Fault{nil}
	}
	c := newCollector(tl, r, faults)
	if err := c.collect(tl); err != nil {
		return err
	}
	if r.Result.Checks[check.Linearizable].Status == check.Unknown {
		clear(c.points) // they may rest on calls that cannot be judged
	}
	doc := newDocument(tl, r)
	for i, f := range faults {
		s, err := newScene(tl, f, c.windows[i].events, c.points, r.Roles)
		if err != nil {
			return err
		}
		doc.Scenes = append(doc.Scenes, s)
		doc.addSource(s, r.Source)
	}
	// The template escapes the document for the script element that holds it.
	return template.Must(template.New("page").Parse(markup)).Execute(w, struct {
		Document document
		Style    template.CSS
		Script   template.JS
	}{doc, template.CSS(style), template.JS(heapScript + layoutScript + timelineScript + stepsScript + pageScript)})
}
