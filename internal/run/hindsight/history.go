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
	"unsafe"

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
	calling []int // by thread: one more than the index of its open call, or 0
	// first and last are the instants between which a reader can be added.
	first, last int
	started     bool

	reads         []read
	readByUpdates map[unsafe.Pointer]bool // made when it is needed
	memory

	// These only keep space from one search to the next.
	spareReaders []Reader
	spareLegs    []Leg
	trial        trial
}

// A call is an operation of the run.
type call struct {
	kind             *mapop.Kind // nil for maintenance
	thread, key      int
	called, returned int // steps; returned is -1 while it is open
	arg, old, result trace.Value
}

func (c *call) isLookup() bool { return c.kind != nil && c.kind.Change == mapop.Keep }

// A span is some bytes of memory.
type span struct {
	addr unsafe.Pointer
	size uintptr
}

func (s span) overlaps(t span) bool {
	return uintptr(s.addr) < uintptr(t.addr)+t.size && uintptr(t.addr) < uintptr(s.addr)+s.size
}

type read struct {
	span
	step, thread int
}

// Reset empties h, but for its space, and makes it the history of a run under s.
func (h *History) Reset(s *sched.Scheduler) {
	// Nothing of the last run may be kept alive.
	clear(h.reads)
	clear(h.writes)
	clear(h.calling)
	*h = History{
		Scheduler:    s,
		calls:        h.calls[:0],
		calling:      h.calling,
		reads:        h.reads[:0],
		memory:       memory{writes: h.writes[:0], byAddr: h.byAddr[:0]},
		spareReaders: h.spareReaders,
		spareLegs:    h.spareLegs,
		trial:        h.trial,
	}
}

// Step implements [journal.Scheduler].
func (h *History) Step(a journal.Access) {
	h.Scheduler.Step(a)
	if !h.started || a.Effect != journal.Reads && a.Effect != journal.Updates {
		return
	}
	thread := h.Running()
	if c := h.open(thread); h.KeepLookups || c == nil || !c.isLookup() {
		h.reads = append(h.reads, read{span{a.Addr, a.Size}, h.Steps(), thread})
	}
}

// Saving implements [journal.Historian].
func (h *History) Saving() bool { return h.started }

// Save implements [journal.Historian].
func (h *History) Save(w journal.Write) {
	h.writes = append(h.writes, write{span{w.Addr, w.Size}, w.Undo, h.Steps(), h.Running()})
}

// open returns the call that a thread is in, or nil.
func (h *History) open(thread int) *call {
	if thread >= len(h.calling) || h.calling[thread] == 0 {
		return nil
	}
	return &h.calls[h.calling[thread]-1]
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
	c := call{thread: thread, called: h.Steps(), returned: -1, arg: e.Arg, old: e.Old}
	if key, ok := e.Key.AsInt(); ok {
		c.kind = mapop.Named(e.Op)
		c.key = int(key)
	}
	h.calls = append(h.calls, c)
	for len(h.calling) <= thread {
		h.calling = append(h.calling, 0)
	}
	h.calling[thread] = len(h.calls)
}

func (h *History) ret(e *trace.Event) {
	c := h.open(int(e.Thread))
	if c == nil {
		return
	}
	c.returned = h.Steps()
	c.result = e.Val
	h.calling[c.thread] = 0
	if c.thread != 0 {
		h.last = c.returned
	}
}

// Covers reports whether readers can be added before a step.
func (h *History) Covers(step int) bool { return h.started && h.first < step && step <= h.last }

// updatesRead reports whether anything but a lookup read a span in the run.
func (h *History) updatesRead(at span) bool {
	if h.readByUpdates == nil {
		h.readByUpdates = map[unsafe.Pointer]bool{}
		for _, r := range h.reads {
			h.readByUpdates[r.addr] = true
		}
	}
	return h.readByUpdates[at.addr]
}
