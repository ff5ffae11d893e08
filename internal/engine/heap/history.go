package heap

import (
	"math"
	"slices"
	"sort"

	"github.com/forepass/forepass/trace"
)

// history is what a heap knows of its past.
type history struct {
	log       []*Write // the changes that have not been forgotten
	ghosts    map[Loc]ghostWrites
	forgetful bool
}

// ghostWrites has the times of the last two steps that wrote a ghost.
type ghostWrites struct{ last, previous int64 }

// KeepNoHistory makes a write valid only until the next step.
func (h *Heap) KeepNoHistory() { h.forgetful = true }

func (h *Heap) noteGhost(w *Write) {
	if h.ghosts == nil {
		h.ghosts = map[Loc]ghostWrites{}
	}
	times, ok := h.ghosts[w.Loc]
	if !ok {
		times.last = math.MinInt64
	}
	h.ghosts[w.Loc] = ghostWrites{last: w.T, previous: times.last}
}

// GhostWritten reports whether the ghost at l was written after the time from,
// up to the time to. That must be no earlier than just before the last step.
func (h *Heap) GhostWritten(l Loc, from, to int64) bool {
	times, ok := h.ghosts[l]
	if times.last > to {
		return ok && times.previous > from
	}
	return ok && times.last > from
}

// Held reports whether l held v at some time from first to last. It cannot see
// what [Heap.Forget] has dropped.
func (h *Heap) Held(l Loc, v trace.Value, first, last int64) bool {
	value := l.Value()
	for _, w := range slices.Backward(After(h.log, first)) {
		if w.Loc != l {
			continue
		}
		if w.T <= last && value == v {
			return true
		}
		value = w.Old()
	}
	return value == v
}

// LastWrite returns the last change to l that has not been forgotten, or nil.
func (h *Heap) LastWrite(l Loc) *Write {
	for _, w := range slices.Backward(h.log) {
		if w.Loc == l {
			return w
		}
	}
	return nil
}

// Forget drops what is known of the states before time t.
func (h *Heap) Forget(t int64) { h.log = slices.Delete(h.log, 0, len(h.log)-len(After(h.log, t))) }

// Recycle is Forget, and uses the space of the forgotten writes again unless they have
// been retained.
func (h *Heap) Recycle(t int64) {
	for _, w := range h.log[:len(h.log)-len(After(h.log, t))] {
		if !w.retained {
			h.spareWrites.Put(w)
		}
	}
	h.Forget(t)
}

// After returns the end of a list of writes in order: those after time t.
func After(writes []*Write, t int64) []*Write {
	return writes[sort.Search(len(writes), func(i int) bool { return writes[i].T > t }):]
}
