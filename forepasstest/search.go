package forepasstest

import (
	"context"
	"errors"
	"io"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/internal/explain/page"
	"github.com/forepass/forepass/internal/explain/report"
	"github.com/forepass/forepass/internal/run/explore"
	"github.com/forepass/forepass/trace"
)

// Search is [Explore] for a program that wants the outcome as a value. It reads and writes
// no saved schedules. An error means that the search could not be made. Instrumented code
// gets one worker.
//
// If ctx ends first, the outcome is that of the runs so far, and is not OK.
func Search(ctx context.Context, s Subject, opts Options) (*Outcome, error) {
	search, err := opts.search()
	if err != nil {
		return nil, err
	}
	subject, release, err := s.prepare(opts.Keys, scenariosOf(search)...)
	if err != nil {
		return nil, err
	}
	defer release()
	result, err := explore.Search(ctx, subject, search)
	if err != nil {
		return nil, err
	}
	return outcomeOf(result), nil
}

// An Outcome is what a search came to.
type Outcome struct {
	Summary
	// OK is set if there is no failure but known ones, no check was left undecided, the
	// search was not interrupted, and it had something to look at.
	OK   bool
	Seed uint64
	// Failures has one for each cause, in the order that they were found. Without KeepGoing
	// only the last can be new.
	Failures []Failure
	// Gone has the lines of Options.Known that no failure matches. It is empty if the search
	// ended early.
	Gone []string

	result *explore.Result
}

// A Failure is a run that shows a bug, shrunk.
type Failure struct {
	// Kind is the name of the check that failed, or "deadlock", "livelock", "panic",
	// "assertion", "stuck" or "nondeterminism". The last two show no bug, but say why the
	// code cannot be checked.
	Kind string
	// Cause is the line for Options.Known, and Known is set if that has it.
	Cause string
	Known bool
	// Events is the trace of the run, and Result what the checks made of it. That is nil if
	// the run got stuck or does not repeat.
	Events []trace.Event
	Result *check.Result

	run *explore.Run
}

func outcomeOf(r *explore.Result) *Outcome {
	o := &Outcome{Summary: Summary{r.Schedules, r.Complete}, OK: r.OK(), Seed: r.Options.Seed, result: r}
	for _, f := range r.Failures {
		o.Failures = append(o.Failures, Failure{
			Kind: f.Failure(), Cause: string(f.Cause()), Known: f.Known, Events: f.Events, Result: f.Result, run: f.Run,
		})
	}
	for _, cause := range r.Gone {
		o.Gone = append(o.Gone, string(cause))
	}
	return o
}

// String returns the report that [Explore] prints.
func (o *Outcome) String() string {
	var p report.Printer
	o.result.Text(&p)
	return p.String()
}

// MarshalJSON returns what forepass explore --format json prints.
func (o *Outcome) MarshalJSON() ([]byte, error) { return o.result.MarshalJSON() }

// String returns the report of the run: what went wrong, and the interleaving.
func (f Failure) String() string { return f.run.String() }

// Schedule returns the file that [Explore] would save, and replays from testdata/forepass.
func (f Failure) Schedule() ([]byte, error) { return f.run.Save() }

// WritePage writes the HTML page on which one can step through the run.
func (f Failure) WritePage(w io.Writer) error {
	if f.run.Report == nil {
		return errors.New("a run that is stuck or does not repeat has no page")
	}
	return page.Write(w, f.run.Trace, f.run.Report)
}
