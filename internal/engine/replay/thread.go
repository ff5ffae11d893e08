package replay

import (
	"maps"

	"github.com/forepass/forepass/internal/engine/heap"
	"github.com/forepass/forepass/internal/engine/spare"
	"github.com/forepass/forepass/trace"
)

// A Thread is what one thread of the trace is in the middle of.
type Thread struct {
	ID   int64
	Call heap.Call // zero outside an operation

	calling  bool
	calledAt int64
	walking  bool
	walk     Walk // kept between traversals for its space
}

func (th *Thread) idle() bool { return !th.calling && !th.walking }

// threads holds the threads that are busy, and some that have been.
type threads struct {
	byID   map[int64]*Thread
	recent [64]*Thread // by id, modulo its length
	busy   int         // those in an operation or a traversal

	spareThreads spare.List[Thread]
}

// maxThreads is the number of threads that may be busy at once, far above real use.
const maxThreads = 1 << 16

func (ts *threads) thread(id int64) *Thread {
	slot := &ts.recent[uint64(id)%uint64(len(ts.recent))]
	if *slot == nil || (*slot).ID != id {
		*slot = ts.find(id)
	}
	return *slot
}

func (ts *threads) find(id int64) *Thread {
	if th := ts.byID[id]; th != nil {
		return th
	}
	// A program may well use each id once, so idle threads are dropped.
	if len(ts.byID) > 1024+2*ts.busy {
		maps.DeleteFunc(ts.byID, func(_ int64, th *Thread) bool { return th.idle() })
		clear(ts.recent[:])
	}
	th := ts.spareThreads.Get()
	*th = Thread{ID: id, walk: Walk{reached: th.walk.reached.emptied()}}
	ts.byID[id] = th
	return th
}

// engage notes that th is about to begin something with the event e.
func (r *Replay) engage(th *Thread, e *trace.Event) error {
	if !e.Key.IsNull() {
		if err := r.Heap.NoteKey(e.Key); err != nil {
			return Invalid(e, "%w", err)
		}
	}
	if th.idle() {
		r.busy++
	}
	if r.busy > maxThreads {
		return Invalid(e, "more than the limit of %d threads are in an operation or a traversal at once", maxThreads)
	}
	return nil
}

func (r *Replay) call(th *Thread, e *trace.Event) error {
	if th.calling {
		return Invalid(e, "thread %d calls %q inside the %q it called at t=%d", th.ID, e.Op, th.Call.Op, th.calledAt)
	}
	if th.walking {
		return Invalid(e, "thread %d calls %q inside the traversal it began at t=%d", th.ID, e.Op, th.walk.After)
	}
	if err := r.engage(th, e); err != nil {
		return err
	}
	r.Stats.Operations++
	th.Call = heap.Call{Op: e.Op, Key: e.Key}
	th.calling = true
	th.calledAt = e.T
	return runHooks(r.On.Call, th, e)
}

func (r *Replay) ret(th *Thread, e *trace.Event) error {
	if !th.calling {
		return Invalid(e, "a return with no call on thread %d", th.ID)
	}
	if th.walking {
		return Invalid(e, "thread %d returns without ending the traversal it began at t=%d", th.ID, th.walk.After)
	}
	err := runHooks(r.On.Return, th, e)
	r.busy--
	th.Call = heap.Call{}
	th.calling = false
	return err
}

func runHooks(hooks []func(*Thread, *trace.Event) error, th *Thread, e *trace.Event) error {
	for _, hook := range hooks {
		if err := hook(th, e); err != nil {
			return err
		}
	}
	return nil
}

func (r *Replay) read(th *Thread, e *trace.Event) error {
	r.Stats.Reads++
	l, err := r.Heap.Read(e)
	if err != nil {
		return Invalid(e, "%w", err)
	}
	for _, hook := range r.On.Read {
		hook(th, l, e)
	}
	// There is no telling where garbage from freed memory leads.
	if !th.walking || l.Obj.Freed != nil && l.Value() != e.Val {
		return nil
	}
	if err := r.follow(&th.walk, l, e); err != nil {
		return Invalid(e, "%w", err)
	}
	return nil
}

func (r *Replay) free(th *Thread, e *trace.Event) error {
	o, err := r.Heap.Object(e.Obj)
	if err != nil {
		return Invalid(e, "%w", err)
	}
	for _, hook := range r.On.Free {
		hook(th, o, e)
	}
	r.Heap.Free(o, e, th.Call)
	return nil
}
