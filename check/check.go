// Package check tests a recorded run of a concurrent search structure against
// the conditions that make lock-free lookups correct.
//
// The conditions on writes are tested for every key and every reader that
// could have run, so they can fail in a run where no lookup went wrong. A pass
// speaks of the run that was checked, and is no proof of the algorithm.
//
// Call [Trace] for a trace file, or feed events to a [Checker].
package check

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/forepass/forepass/internal/engine/heap"
	"github.com/forepass/forepass/internal/engine/linear"
	"github.com/forepass/forepass/internal/engine/spec"
	"github.com/forepass/forepass/internal/text/suggest"
	"github.com/forepass/forepass/trace"
)

// Options configure a check. The zero Options are the defaults.
type Options struct {
	// Spec is the spec to check against. If it is nil, the header's is loaded.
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

// A Checker checks a stream of events. Its methods must not be called
// concurrently.
//
// An error from a Checker means that the events are not a valid trace for the
// spec. It is a [*trace.Error], and every later call returns it again.
type Checker struct {
	spec     *spec.Spec
	origin   trace.Origin // of the header
	err      error
	warnings []string

	timeline
	replay
	histories

	extend, singleStep, forepassed, strong, field, traversal, traversalField, linearizable, useAfterFree tally
	sideEffects                                                                                          tally
}

// New returns a Checker for a trace with the header h.
func New(h trace.Header, opts Options) (*Checker, error) {
	if opts.Spec == nil {
		if h.Spec == "" {
			return nil, errors.New("no spec: the header names none, and none was given")
		}
		var err error
		if opts.Spec, err = LoadSpec(h.Spec); err != nil {
			return nil, err
		}
	}
	for _, name := range opts.Checks {
		if !slices.Contains(spec.Checks, string(name)) {
			return nil, suggest.Unknown("check", string(name), spec.Checks)
		}
	}
	c := &Checker{spec: opts.Spec.open()}
	for i, y := range c.tallies() {
		y.name = Name(spec.Checks[i])
		y.on = slices.Contains(opts.Checks, y.name) || len(opts.Checks) == 0 && !slices.Contains(c.spec.Skip, string(y.name))
	}
	c.sideEffects.name = "side-effect"
	c.heap = heap.New(c.spec, h.Roots)
	c.histories = histories{solver: linear.NewSolver(opts.Budget), linearized: opts.Linearized}
	c.prepare()
	return c, nil
}

// tallies returns the tallies in the order of [All].
func (c *Checker) tallies() []*tally {
	return []*tally{&c.extend, &c.singleStep, &c.forepassed, &c.strong, &c.field, &c.traversal, &c.traversalField, &c.linearizable, &c.useAfterFree}
}

// Add checks the next events. It does not keep the slice. An error in an event
// may show only in a later call, once all events with its T are known.
func (c *Checker) Add(events ...trace.Event) error {
	if c.err == nil {
		c.err = c.add(events)
	}
	return c.err
}

// Finish ends the trace and returns the result. Operations and traversals may
// still be open, which it warns of.
func (c *Checker) Finish() (*Result, error) {
	if c.err == nil {
		c.err = c.flush()
	}
	if c.err != nil {
		return nil, c.err
	}
	warnings, err := c.heap.Covers()
	if err != nil {
		c.err = &trace.Error{Origin: c.origin, Err: err}
		return nil, c.err
	}
	c.err = &trace.Error{Origin: c.origin, Err: errors.New("the checker has finished")}
	c.stats.Objects = c.heap.Objects()
	r := &Result{Spec: c.spec.Name, Checks: map[Name]Outcome{}, Stats: c.stats, Warnings: slices.Concat(c.warnings, c.unfinished(), warnings, c.checkLinearizable())}
	if c.stats.Operations > 0 { // without any, every change is one
		r.SideEffects = c.sideEffects.findings
	}
	for _, y := range c.tallies() {
		r.Checks[y.name] = y.outcome()
	}
	return r, nil
}

// invalid returns the error for a fault in e.
func invalid(e *trace.Event, format string, args ...any) error {
	if e.Origin == (trace.Origin{}) {
		format, args = "t=%d: "+format, append([]any{e.T}, args...)
	}
	return &trace.Error{Origin: e.Origin, Err: fmt.Errorf(format, args...)}
}
