// Package explain prints, grades and draws a [check.Result], as forepass check does.
//
// A check streams, and keeps too little to say what a finding leads to. So [Events] and
// [File] take the trace again, with its result.
package explain

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/internal/explain/page"
	"github.com/forepass/forepass/internal/explain/report"
	"github.com/forepass/forepass/internal/explain/timeline"
	"github.com/forepass/forepass/internal/explain/tracefile"
	"github.com/forepass/forepass/internal/explain/witness"
	"github.com/forepass/forepass/trace"
)

// A Report is a result with its findings graded.
type Report struct {
	report *report.Report
	open   opener
}

// An opener returns a trace, and the function to call when done with it.
type opener func() (_ timeline.Trace, done func(), _ error)

// Events returns the report, under a name, of the result of checking events. The header and
// the spec are those that the checker was given, so a nil spec is the one that the header
// names. The events must not change while the report is in use.
func Events(name string, h trace.Header, events []trace.Event, spec *check.Spec, result *check.Result) (*Report, error) {
	if spec == nil && h.Spec != "" {
		var err error
		spec, err = check.LoadSpec(h.Spec)
		if err != nil {
			return nil, err
		}
	}
	tr := timeline.Of(spec, events)
	tr.Roots = h.Roots
	return newReport(name, result, func() (timeline.Trace, func(), error) { return tr, func() {}, nil })
}

// File is [Events] for a trace file, which is never held in memory whole. It is read again
// by [Report.WritePage], and so cannot be a pipe.
func File(path string, spec *check.Spec, result *check.Result) (*Report, error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, err
	}
	if !info.Mode().IsRegular() || path == "-" {
		return nil, fmt.Errorf("%s is not a file that can be read again", path)
	}
	return newReport(path, result, func() (timeline.Trace, func(), error) {
		ctx := context.Background()
		src, err := tracefile.Open(nil, path)
		if err != nil {
			return timeline.Trace{}, nil, err
		}
		if err := src.Resume(ctx, spec, result); err != nil {
			src.Close()
			return timeline.Trace{}, nil, err
		}
		return src.Trace(ctx), src.Close, nil
	})
}

func newReport(name string, result *check.Result, open opener) (*Report, error) {
	if result == nil {
		return nil, errors.New("there is no result to explain")
	}
	tr, done, err := open()
	if err != nil {
		return nil, err
	}
	defer done()
	if err := belongs(result, tr); err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	r := report.New(name, result)
	if _, err := witness.Grade(tr, result, r.Shown()); err != nil {
		return nil, err
	}
	return &Report{r, open}, nil
}

// belongs returns an error if a result is plainly that of another trace or spec.
func belongs(result *check.Result, tr timeline.Trace) error {
	if tr.Spec == nil {
		return errors.New("no spec was given, and the header names none")
	}
	if name := tr.Spec.Name(); name != result.Spec {
		return fmt.Errorf("the result is for the spec %s, and not for %s", result.Spec, name)
	}
	var n counter
	if err := tr.Play(&n); err != nil {
		return err
	}
	if checked := result.Stats.Events; int(n) < checked || int(n) > checked && !result.Interrupted {
		return fmt.Errorf("the result is for %s, and the trace has %s", report.Count(checked, "event"), report.Number(int(n)))
	}
	return nil
}

// A counter counts events.
type counter int

func (c *counter) Add(events ...trace.Event) error {
	*c += counter(len(events))
	return nil
}

// String returns the text that forepass check prints.
func (r *Report) String() string {
	var p report.Printer
	r.report.Text(&p)
	return p.String()
}

// WriteJSON writes the line that forepass check --format json prints.
func (r *Report) WriteJSON(w io.Writer) error { return r.report.JSON(w) }

// WritePage writes the HTML page of forepass check --html.
func (r *Report) WritePage(w io.Writer) error {
	tr, done, err := r.open()
	if err != nil {
		return err
	}
	defer done()
	return page.Write(w, tr, r.report)
}

// A Grade says how much a finding is known to matter.
type Grade string

// The grades, which are also their names in JSON.
const (
	Observed Grade = "observed" // it made an operation of the run give a wrong answer
	Possible Grade = "possible" // it would make an added lookup give one
	Broken   Grade = "broken"   // only the condition is known to be broken
)

// A Finding is one of the result's, with its grade.
type Finding struct {
	check.Finding
	// Also lists the other checks that the same two events fail.
	Also  []check.Name
	Grade Grade
	// Evidence is a sentence that backs the grade.
	Evidence string
}

// Findings returns those of all checks, causes before their consequences. Wrong answers are
// looked for only for the first ten, which the text spells out.
func (r *Report) Findings() []Finding {
	var all []Finding
	for _, f := range r.report.Faults {
		all = append(all, Finding{f.Finding, f.Also, Grade(f.Grade), f.Evidence})
	}
	return all
}
