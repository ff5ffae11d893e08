// Package journal is the engine under package record: it puts the accesses of
// several threads into one log, in the order that they happened.
//
// Under real goroutines an access and its entry are made under one lock, which
// makes the order true on any processor. Under a [Scheduler] only one thread
// runs at a time.
package journal

import (
	"cmp"
	"strconv"
	"sync"

	"github.com/forepass/forepass/trace"
)

// A Sink takes the events of a journal. It must not keep the slice.
type Sink interface {
	Add(events ...trace.Event) error
}

// A Buffer is a sink that keeps the events.
type Buffer []trace.Event

// Add appends the events.
func (b *Buffer) Add(events ...trace.Event) error {
	*b = append(*b, events...)
	return nil
}

// Options configure a journal.
type Options struct {
	// Scheduler decides which thread runs. If it is nil, the Go runtime does.
	Scheduler Scheduler
	// OneByOne promises that no two threads overlap, but for those that the structure starts.
	OneByOne bool
	// Jitter makes real goroutines yield often, so that short runs interleave.
	Jitter bool
	// NoPositions leaves out source positions, which are most of the cost.
	NoPositions bool
	// Watch, if set, is shown each event as it is logged.
	Watch func(*trace.Event)
	// Started, if set, is told of each thread that another starts, and where.
	Started func(thread int64, pos string)
	// Lines, if not nil, is given the line that each position stands for. It needs a
	// Scheduler.
	Lines map[string]Line
}

// The most events that are handed to the sink at a time, under real goroutines and under
// a scheduler. A short run has fewer than the second, so that its sink does not work on the
// stack of a thread, which would have to grow.
const batch, scheduledBatch = 256, 1024

// A Journal is the log of one run.
type Journal struct {
	// Chance is set before the run, which may add to it.
	Chance Chance
	// Drawn is set once instrumented code has taken a random number.
	Drawn bool

	opts      Options
	historian Historian          // the scheduler, if it is one
	observer  Observer           // likewise
	reader    Reader             // likewise
	aside     func(*trace.Event) // may be nil

	mu      sync.Mutex
	sink    Sink
	events  []trace.Event // not yet handed to the sink
	now     int64         // the time of the last event
	threads int64         // made so far
	objects int           // given an id so far
	closed  bool
	err     error // the first; the sink gets no events after it
}

var buffers = sync.Pool{New: func() any { return new([scheduledBatch]trace.Event) }}

// New returns an empty journal.
func New(sink Sink, opts Options) *Journal {
	historian, _ := opts.Scheduler.(Historian)
	observer, _ := opts.Scheduler.(Observer)
	return &Journal{opts: opts, historian: historian, observer: observer, sink: sink, events: buffers.Get().(*[scheduledBatch]trace.Event)[:0]}
}

// NewReader returns the thread of a lookup that runs in hindsight: after the run,
// against its history, and with nothing logged. It has positions if lines is not nil.
func NewReader(r Reader, lines map[string]Line) *Thread {
	opts := Options{Scheduler: r, NoPositions: lines == nil, Lines: lines}
	j := &Journal{opts: opts, historian: r, reader: r, closed: true}
	return j.Thread()
}

// WatchAsides shows f, from now on, the events that are no part of the trace. It
// needs a Scheduler.
func (j *Journal) WatchAsides(f func(*trace.Event)) { j.aside = f }

// Close hands the remaining events to the sink, and returns the first error of
// the run. Later events are dropped.
func (j *Journal) Close() error {
	j.mu.Lock()
	defer j.mu.Unlock()
	if !j.closed {
		j.flush()
		buffers.Put((*[scheduledBatch]trace.Event)(j.events[:scheduledBatch]))
		j.events = nil
		j.closed = true
	}
	return j.err
}

// full reports whether it is time to flush. A real program may die at any time, so at
// most a sixteenth of its log is held back.
func (j *Journal) full() bool {
	if j.opts.Scheduler != nil {
		return len(j.events) >= scheduledBatch
	}
	return len(j.events) >= batch || int64(len(j.events)) > j.now/16
}

func (j *Journal) flush() {
	if j.err == nil {
		j.err = j.sink.Add(j.events...)
	}
	// Flushing each batch leaves a readable trace if the program dies.
	if f, ok := j.sink.(interface{ Flush() error }); ok {
		err := f.Flush()
		j.err = cmp.Or(j.err, err)
	}
	j.events = j.events[:0]
}

// smallIDs spares short runs the allocation of their ids.
var smallIDs = func() (ids [64]string) {
	for i := range ids {
		ids[i] = "n" + strconv.Itoa(i)
	}
	return ids
}()

func (j *Journal) newID() string {
	j.objects++
	if j.objects < len(smallIDs) {
		return smallIDs[j.objects]
	}
	return "n" + strconv.Itoa(j.objects)
}
