package heap

import "github.com/forepass/forepass/trace"

// A Write is what one step did to one location. Those that made a location
// unreachable are kept for good, so it is small.
type Write struct {
	T, Thread int64
	Loc       Loc
	Pos       string
	Origin    trace.Origin
	Op        string // of the thread; empty if it was in none

	key, old, stored cell
	retained         bool
}

// Retain exempts w from [Heap.Recycle].
func (w *Write) Retain() { w.retained = true }

// setEvent says when, where and by whom the write was made.
func (w *Write) setEvent(e *trace.Event, call Call) {
	w.T, w.Thread = e.T, e.Thread
	w.Pos, w.Origin = e.Pos, e.Origin
	w.Op, w.key = call.Op, scalar(call.Key)
}

// Old returns the value before the step.
func (w *Write) Old() trace.Value { return valueOf(w.old) }

// OldTarget returns the object that the location pointed at then, or nil.
func (w *Write) OldTarget() *Object { return targetOf(w.old).whole() }

// New returns the value after the step.
func (w *Write) New() trace.Value { return valueOf(w.stored) }

// changes reports whether the two differ. Pointers with one id do if the object
// was freed in between.
func (w *Write) changes() bool {
	old, stored := targetOf(w.old), targetOf(w.stored)
	return old != nil && stored != nil && old.serial != stored.serial || w.Old() != w.New()
}

// Call returns the operation that made the write.
func (w *Write) Call() Call { return Call{w.Op, valueOf(w.key)} }

// A Call is an operation. The zero Call is none.
type Call struct {
	Op  string
	Key trace.Value
}
