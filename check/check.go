// Package check tests a recorded run of a concurrent search structure against
// the conditions that make lock-free lookups correct.
//
// The conditions on writes are tested for every key and every reader that
// could have run, so they can fail in a run where no lookup went wrong. A pass
// speaks of the run that was checked, and is no proof of the algorithm.
//
// Call [Trace] for a trace file, or feed events to a [Checker]. Package explain
// prints and grades the [Result].
package check

import (
	"context"
	"errors"
	"math"
	"slices"
	"time"

	"github.com/forepass/forepass/internal/engine/replay"
	"github.com/forepass/forepass/internal/engine/spec"
	"github.com/forepass/forepass/trace"
)

// Options configure a check. The zero Options are the defaults.
type Options struct {
	// Spec is the spec to check against. If it is nil, the header's is loaded
	// by [LoadSpec], so a file is looked for in the working directory.
	Spec *Spec
	// Checks lists the checks to run. If it is empty, they are all but those
	// that the spec skips.
	Checks []Name
	// Budget is the time that Linearizable may spend on hard searches before it
	// is Unknown. Zero means 20 seconds.
	Budget time.Duration
	// Linearized, if set, is told each operation's linearization point, in no
	// particular order. If it is told twice, the later point replaces the first.
	Linearized func(Point)
}

// Trace checks all events of r. It decodes them on a goroutine of its own.
//
// If ctx ends first, the result is for the events so far, and has Interrupted
// set. A read of r may then still be under way.
func Trace(ctx context.Context, r *trace.Reader, opts Options) (*Result, error) {
	c, err := newChecker(r.Header(), opts, ctx.Done())
	if err != nil {
		return nil, &trace.Error{Origin: r.Origin(), Err: err}
	}
	c.origin = r.Origin()
	warnings, err := c.replay.Read(ctx, r, math.MaxInt64)
	if err != nil {
		return nil, err
	}
	if ctx.Err() != nil { // what the spec names may be yet to come
		if err := c.replay.Flush(); err != nil {
			return nil, err
		}
		result := c.result(warnings)
		result.interrupt()
		return result, nil
	}
	result, err := c.Finish()
	if err != nil {
		return nil, err
	}
	result.Warnings = append(warnings, result.Warnings...)
	return result, nil
}

// A Checker checks a stream of events. Its methods must not be called
// concurrently.
//
// An error from a Checker means that the events are not a valid trace for the
// spec. It is a [*trace.Error], and every later call returns it again.
type Checker struct {
	replay      *replay.Replay
	calls       *callSurvey
	inspections []inspection
	origin      trace.Origin // of the header
	err         error
}

// New returns a Checker for a trace with the header h.
func New(h trace.Header, opts Options) (*Checker, error) { return newChecker(h, opts, nil) }

// newChecker is New for a checker whose budgets run out when stop is closed.
func newChecker(h trace.Header, opts Options, stop <-chan struct{}) (*Checker, error) {
	if opts.Spec == nil {
		if h.Spec == "" {
			return nil, errors.New("no spec: the header names none, and none was given")
		}
		named, err := LoadSpec(h.Spec)
		if err != nil {
			return nil, err
		}
		opts.Spec = named
	}
	s := spec.DefinitionOf(opts.Spec)
	chosen, err := choose(opts.Checks, s)
	if err != nil {
		return nil, err
	}
	needsPast := slices.ContainsFunc(chosen, func(d *definition) bool { return d.needsPast })
	r := replay.New(s, h.Roots, needsPast)
	r.Packing = replay.PackWhenDue
	c := &Checker{replay: r, calls: surveyCalls(r), inspections: make([]inspection, len(chosen))}
	for i, d := range chosen {
		c.inspections[i] = inspection{Replay: r, tally: tally{name: d.name}, opts: &opts, calls: c.calls, stop: stop}
		d.start(&c.inspections[i])
	}
	return c, nil
}

// Add checks the next events. It does not keep the slice. An error in an event
// may show only in a later call, once all events with its T are known.
func (c *Checker) Add(events ...trace.Event) error {
	if c.err == nil {
		c.err = c.replay.Add(events...)
	}
	return c.err
}

// Finish ends the trace and returns the result. Operations and traversals may
// still be open, which it warns of.
func (c *Checker) Finish() (*Result, error) {
	if c.err != nil {
		return nil, c.err
	}
	warnings, err := c.replay.Finish(c.origin)
	if err != nil {
		c.err = err
		return nil, err
	}
	c.err = &trace.Error{Origin: c.origin, Err: errFinished}
	result := c.result(warnings)
	c.replay.Release()
	c.replay, c.inspections = nil, nil
	return result, nil
}

// result asks each check for its outcome. It can be called once.
func (c *Checker) result(warnings []string) *Result {
	r := &Result{
		Spec:        c.replay.Spec.Name,
		Checks:      make(map[Name]Outcome, len(definitions)),
		Maintenance: c.calls.maintenance,
		Stats:       Stats(c.replay.Stats),
		Warnings:    append(warnings, c.calls.warnings()...),
	}
	for _, d := range definitions {
		r.Checks[d.name] = Outcome{Status: Skipped}
	}
	for i := range c.inspections {
		in := &c.inspections[i]
		if in.finish != nil {
			in.finish(r)
		}
		r.Checks[in.name] = in.outcome()
	}
	return r
}

var errFinished = errors.New("the checker has finished")
