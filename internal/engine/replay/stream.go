package replay

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/forepass/forepass/trace"
)

// Read adds the events of in up to the time until, and returns a warning if it
// finds the trace cut off. It decodes them on a goroutine of its own.
//
// It returns early, with no error, when ctx ends. A read of in may still be
// under way if it returns before the end of the trace.
func (r *Replay) Read(ctx context.Context, in *trace.Reader, until int64) (warnings []string, err error) {
	// The slower side has to wake the other for each batch, so they are as large as
	// lets them stay in the cache. There are enough to even out the bursts of either side.
	const batches, size = 6, 768
	free, full := make(chan []trace.Event, batches), make(chan batch, batches)
	defer close(free)
	for range batches {
		free <- nil
	}
	go decode(in, size, free, full)
	for ctx.Err() == nil {
		select {
		case <-ctx.Done():
		case b := <-full:
			if n := len(b.events); n > 0 && b.events[n-1].T > until {
				late := slices.IndexFunc(b.events, func(e trace.Event) bool { return e.T > until })
				return nil, r.Add(b.events[:late]...)
			}
			if err := r.Add(b.events...); err != nil {
				return nil, err
			}
			if errors.Is(b.err, io.EOF) {
				return r.truncate(in.Truncation()), nil
			}
			if b.err != nil {
				return nil, b.err
			}
			free <- b.events
		}
	}
	return nil, nil
}

type batch struct {
	events []trace.Event
	err    error
}

// decode fills free slices with that many events, until there is an error or no
// more slices will come. The channel full must have room for all of them.
func decode(in *trace.Reader, size int, free <-chan []trace.Event, full chan<- batch) {
	for events := range free {
		events = slices.Grow(events[:0], size)[:size]
		n, err := in.Read(events)
		full <- batch{events[:n], err}
		if err != nil {
			return
		}
	}
}

// truncate drops a step that the end of the file has cut, and words the warning.
func (r *Replay) truncate(cut *trace.Truncation) (warnings []string) {
	if cut == nil {
		return nil
	}
	warning := fmt.Sprintf("%v: the trace is cut off here, and was checked as far as it goes", cut.Origin)
	if cut.InStep {
		r.Stats.Events -= len(r.held)
		r.held = nil
		warning += fmt.Sprintf(", less the incomplete step at t=%d", r.now)
	}
	return []string{warning}
}
