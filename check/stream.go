package check

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/forepass/forepass/trace"
)

// Trace checks all events of r. It decodes them on a goroutine of its own.
//
// If ctx ends first, the result is for the events so far, and has Interrupted
// set. A read of r may then still be under way.
func Trace(ctx context.Context, r *trace.Reader, opts Options) (*Result, error) {
	c, err := New(r.Header(), opts)
	if err != nil {
		return nil, &trace.Error{Origin: r.Origin(), Err: err}
	}
	c.origin = r.Origin()
	c.solver.StopOn(ctx.Done())
	switch err := c.consume(ctx, r); {
	case errors.Is(err, io.EOF):
		if cut := r.Truncation(); cut != nil {
			c.truncate(cut)
		}
	case err != nil:
		return nil, err
	}
	result, err := c.Finish()
	if ctx.Err() == nil || err != nil {
		return result, err
	}
	result.Interrupted = true
	for name, o := range result.Checks {
		if o.Status == Pass || o.Status == Empty {
			result.Checks[name] = Outcome{Status: Unknown}
		}
	}
	return result, nil
}

// consume adds events until there is an error, io.EOF included, or ctx ends.
func (c *Checker) consume(ctx context.Context, r *trace.Reader) error {
	// Batches are small enough to stay in the cache, and many enough to even out
	// the bursts of either side.
	const batches, size = 16, 256
	type batch struct {
		events []trace.Event
		err    error
	}
	free, full := make(chan []trace.Event, batches), make(chan batch, batches)
	defer close(free)
	for range batches {
		free <- nil
	}
	go func() {
		for events := range free {
			events = slices.Grow(events[:0], size)[:size]
			n, err := r.Read(events)
			if full <- (batch{events[:n], err}); err != nil {
				return
			}
		}
	}()
	for ctx.Err() == nil {
		select {
		case b := <-full:
			if err := c.Add(b.events...); err != nil {
				return err
			}
			if b.err != nil {
				return b.err
			}
			free <- b.events
		case <-ctx.Done():
		}
	}
	return nil
}

// truncate notes that the trace was cut off, and drops a step that it cut.
func (c *Checker) truncate(cut *trace.Truncation) {
	warning := fmt.Sprintf("%v: the trace is cut off here, and was checked as far as it goes", cut.Origin)
	if cut.InStep {
		c.stats.Events -= len(c.held)
		c.held = nil
		warning += fmt.Sprintf(", less the incomplete step at t=%d", c.now)
	}
	c.warnings = append(c.warnings, warning)
}
