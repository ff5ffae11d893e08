package replay

import (
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"slices"

	"github.com/forepass/forepass/trace"
)

// Read adds the events of in up to the time until, and returns a warning if it
// finds the trace cut off. It decodes them on a goroutine of its own.
//
// It returns early, with no error, when ctx ends. A read of in may still be
// under way if it returns before the end of the trace.
func (r *Replay) Read(ctx context.Context, in *trace.Reader, until int64) (warnings []string, err error) {
	free, full := make(chan *batch, batches), make(chan *batch, batches)
	defer close(free)
	for range batches {
		free <- new(batch)
	}
	go decode(in, free, full)
	buffer := make([]trace.Event, unpackedAtOnce)
	for ctx.Err() == nil {
		select {
		case <-ctx.Done():
		case b := <-full:
			passed, err := r.addUntil(b.unpack(buffer), until)
			switch {
			case passed || err != nil:
				return nil, err
			case errors.Is(b.err, io.EOF):
				return r.truncate(in.Truncation()), nil
			case b.err != nil:
				return nil, b.err
			}
			free <- b
		}
	}
	return nil, nil
}

const (
	// The slower side has to wake the other for each batch, so they are as large as
	// lets them stay in the cache. There are enough to even out the bursts of either side.
	batches, batchSize = 24, 768
	// So many events fit the nearest cache.
	unpackedAtOnce = 64
)

// A batch is what one read of a trace gave.
type batch struct {
	parcel
	err error
}

// decode fills free batches, until there is an error or no more will come. The channel
// full must have room for all of them.
func decode(in *trace.Reader, free <-chan *batch, full chan<- *batch) {
	events := make([]trace.Event, batchSize)
	for b := range free {
		n, err := in.Read(events)
		b.pack(events[:n])
		b.err = err
		full <- b
		if err != nil {
			return
		}
	}
}

// addUntil adds the events up to a time, and reports whether it came to a later one.
func (r *Replay) addUntil(chunks iter.Seq[[]trace.Event], until int64) (passed bool, err error) {
	for events := range chunks {
		if events[len(events)-1].T > until {
			late := slices.IndexFunc(events, func(e trace.Event) bool { return e.T > until })
			return true, r.Add(events[:late]...)
		}
		if err := r.Add(events...); err != nil {
			return false, err
		}
	}
	return false, nil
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
