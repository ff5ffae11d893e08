// Package hindsight tries, after a run, the lookups that could have been in it.
//
// A lookup that writes nothing cannot change a run, so any number can be added
// afterwards, and the run is still one that could have happened. A [History]
// keeps what each write overwrote. It then calls the structure's own lookup
// again and again, moving memory back and forth underneath it so that each read
// sees some version no older than those before (reader.go), and asks whether the
// answers fit the run (search.go). Nothing here knows what a node is.
//
// What it finds is only a suspicion, since a write may have gone unseen. The
// caller confirms it by playing the run again with the readers as real threads.
//
// Time is counted in the scheduler's steps. The instant n lies after step n and
// before the next.
package hindsight

import (
	"slices"

	"github.com/forepass/forepass/internal/engine/mapop"
	"github.com/forepass/forepass/internal/run/journal"
	"github.com/forepass/forepass/internal/run/sched"
	"github.com/forepass/forepass/trace"
)

// A History is the [journal.Historian] of one run of a scenario. It takes thread 0
// for the one that runs alone before and after the others, and keeps nothing of
// memory until another has called an operation.
type History struct {
	*sched.Scheduler
	// KeepLookups keeps the reads of lookups too, which [History.Explain] needs.
	KeepLookups bool

	calls   []call
	threads []progress
	// first and last are the instants between which a reader can be added.
	first, last int
	started     bool

	reads         []read
	readByUpdates spanIndex // made when it is needed
	readsIndexed  bool
	memory

	// These only keep space from one search to the next.
	reading *reading
	trial   trial
}

// A call is an operation of the run.
type call struct {
	kind             *mapop.Kind // nil unless it is an operation of a map on one key
	clears           bool        // every key
	thread, key      int
	called, returned int // steps; returned is -1 while it is open
	arg, old, result trace.Value
}

func (c *call) isLookup() bool { return c.kind != nil && c.kind.Change == mapop.Keep }

type read struct {
	span
	step, thread int
	// bumps is set if it only serves to write the same place, as in hits++.
	bumps bool
	// swaps is set if the same step may write the place, as a compare-and-swap does.
	swaps bool
}

// A progress is where a thread is. Each number is one more than an index, or 0 for none.
type progress struct {
	call int // that is open
	read int // that was its last access

	looksUp bool // the open call is a lookup
}

// Reset empties h, but for its space, and makes it the history of a run under s.
func (h *History) Reset(s *sched.Scheduler) {
	// Nothing of the last run may be kept alive.
	clear(h.reads)
	clear(h.writes)
	clear(h.threads)
	*h = History{
		Scheduler:     s,
		calls:         h.calls[:0],
		threads:       h.threads,
		readByUpdates: h.readByUpdates[:0],
		reads:         h.reads[:0],
		memory:        memory{writes: h.writes[:0], changes: h.changes[:0]},
		reading:       h.reading,
		trial:         h.trial,
	}
}

// Step implements [journal.Scheduler].
func (h *History) Step(a *journal.Access) {
	h.Scheduler.Step(a)
	if h.started {
		h.note(span{a.Addr, a.Size}, a.Effect)
	}
}

// note keeps the running thread's access, if it is a read that is needed.
func (h *History) note(at span, effect journal.Effect) {
	thread := h.Running()
	p := h.progress(thread)
	bumps := effect >= journal.Writes && p.read > 0 && h.reads[p.read-1].span == at
	if bumps {
		h.reads[p.read-1].bumps = true
	}
	p.read = 0
	if effect != journal.Reads && effect != journal.Updates {
		return
	}
	if h.KeepLookups || !p.looksUp {
		h.reads = append(withRoom(h.reads), read{at, h.Steps(), thread, bumps, effect == journal.Updates})
		p.read = len(h.reads)
	}
}

// withRoom doubles a list that is full. To let append grow a long one would copy it five times.
func withRoom[E any](list []E) []E {
	if len(list) < cap(list) {
		return list
	}
	return slices.Grow(list, len(list))
}

func (h *History) progress(thread int) *progress {
	for len(h.threads) <= thread {
		h.threads = append(h.threads, progress{})
	}
	return &h.threads[thread]
}

// Saving implements [journal.Historian].
func (h *History) Saving() bool { return h.started }

// Save implements [journal.Historian].
func (h *History) Save(w journal.Write) {
	h.writes = append(withRoom(h.writes), write{span{w.Addr, w.Size}, w.Undo, h.Steps(), h.Running()})
}

// open returns the call that a thread is in, or nil.
func (h *History) open(thread int) *call {
	n := h.progress(thread).call
	if n == 0 {
		return nil
	}
	return &h.calls[n-1]
}

// Watch must be shown each event of the run.
func (h *History) Watch(e *trace.Event) {
	switch e.Kind {
	case trace.Call:
		h.call(e)
	case trace.Return:
		h.ret(e)
	default:
	}
}

func (h *History) call(e *trace.Event) {
	thread := int(e.Thread)
	if thread != 0 && !h.started {
		h.started = true
		h.first = h.Steps() - 1
	}
	c := call{thread: thread, called: h.Steps(), returned: -1, arg: e.Arg, old: e.Old, clears: e.Op == mapop.Clear.Name}
	if key, ok := e.Key.AsInt(); ok {
		c.kind = mapop.Named(e.Op)
		c.key = int(key)
	}
	h.calls = append(h.calls, c)
	*h.progress(thread) = progress{call: len(h.calls), looksUp: c.isLookup()}
}

func (h *History) ret(e *trace.Event) {
	c := h.open(int(e.Thread))
	if c == nil {
		return
	}
	c.returned = h.Steps()
	c.result = e.Val
	h.threads[c.thread] = progress{}
	if c.thread != 0 {
		h.last = c.returned
	}
}

// Covers reports whether readers can be added before a step.
func (h *History) Covers(step int) bool { return h.started && h.first < step && step <= h.last }

// appendReads appends the indexes of the reads that overlap a span, but for bumps.
func (h *History) appendReads(list []int, at span) []int {
	if !h.readsIndexed {
		h.readsIndexed = true
		for i, r := range h.reads {
			if !r.bumps {
				h.readByUpdates.add(r.span, i)
			}
		}
		h.readByUpdates.sort()
	}
	return h.readByUpdates.appendOverlapping(list, at)
}
