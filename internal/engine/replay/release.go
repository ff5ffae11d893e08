package replay

import (
	"slices"
	"sync"

	"github.com/forepass/forepass/internal/engine/heap"
)

// released has replays with no spec, and with the space that an earlier one took.
var released = sync.Pool{New: func() any {
	return &Replay{Heap: new(heap.Heap), threads: threads{byID: map[int64]*Thread{}}}
}}

// emptied returns no hooks, in the space of h.
func (h *Hooks) emptied() Hooks {
	return Hooks{
		Write: h.Write[:0], Step: h.Step[:0], Read: h.Read[:0], Free: h.Free[:0],
		Call: h.Call[:0], Return: h.Return[:0], Begin: h.Begin[:0], End: h.End[:0],
		Fork: h.Fork[:0], Arrive: h.Arrive[:0], FieldRead: h.FieldRead[:0], Stray: h.Stray[:0],
	}
}

// Release lets a later replay have the space of r, which spares a short one most of its
// allocations. It must follow a Finish that succeeded. After it, nothing that came from r
// may be used: no object, write, index or set of keys.
func (r *Replay) Release() {
	const mostEvents = 1 << 12 // a longer trace leaves more than a short one could use
	if r.Stats.Events > mostEvents {
		return
	}
	for _, ix := range slices.Backward(r.indexes) { // so that each gets the same predicate again
		r.spareIndexes.Put(ix)
	}
	for _, th := range r.byID {
		r.spareThreads.Put(th)
	}
	clear(r.byID)
	*r = Replay{
		Heap:         r.Heap,
		On:           r.On.emptied(),
		indexes:      r.indexes[:0],
		spareIndexes: r.spareIndexes,
		moments:      moments{held: r.held[:0]},
		threads:      threads{byID: r.byID, spareThreads: r.spareThreads},
	}
	released.Put(r)
}
