package check

import (
	"fmt"
	"maps"

	"github.com/forepass/forepass/internal/engine/heap"
	"github.com/forepass/forepass/internal/engine/keys"
	"github.com/forepass/forepass/internal/engine/mapop"
	"github.com/forepass/forepass/internal/text/suggest"
	"github.com/forepass/forepass/trace"
)

// A thread is what one thread of the trace is in the middle of.
type thread struct {
	id       int64
	call     heap.Call // zero outside an operation
	calledAt int64
	calling  bool
	walking  bool
	walk     walk

	// These place an operation on a key in that key's history.
	entry  *entry
	op     *mapop.Kind
	handle int
}

// A walk is a traversal in progress. Its scope starts at its begin.
type walk struct {
	scope
	thread *thread
	key    trace.Value // null if it has none
	start  heap.Loc
	// earliest is the least that the base time can be.
	earliest int64
	reached  reached
	place    int // in kind.open

	// A traversal that has gone wrong goes on doing so, and is reported once.
	strayed, astray bool
	baseless        bool
}

func (w *walk) forked() bool { return w.view != w.kind.whole.view }

func (w *walk) fork(singleStep bool) {
	k := w.kind
	w.view = &view{Index: w.view.Fork(k.Reach, w.keys, w.after, w.earliest), pred: k.Reach}
	if singleStep && len(k.Extra.Rules) > 0 {
		w.steps = newDemands(k.Extra, w.view)
	}
}

// maxThreads is the number of threads that may be in an operation or a
// traversal at once, far above real use.
const maxThreads = 1 << 16

func (c *Checker) thread(id int64) *thread {
	slot := &c.recent[uint64(id)%uint64(len(c.recent))]
	if *slot == nil || (*slot).id != id {
		*slot = c.findThread(id)
	}
	return *slot
}

func (c *Checker) findThread(id int64) *thread {
	if c.threads[id] == nil {
		// A program may well use each id once, so idle threads are dropped.
		if len(c.threads) > 1024+2*c.busy {
			maps.DeleteFunc(c.threads, func(_ int64, th *thread) bool { return th.idle() })
			clear(c.recent[:])
		}
		c.threads[id] = &thread{id: id}
	}
	return c.threads[id]
}

func (th *thread) idle() bool { return !th.calling && !th.walking }

// engage notes that th is about to begin something.
func (c *Checker) engage(th *thread, e *trace.Event) error {
	if th.idle() {
		if c.busy++; c.busy > maxThreads {
			return invalid(e, "more than the limit of %d threads are in an operation or a traversal at once", maxThreads)
		}
	}
	return nil
}

// unfinished returns a warning if the trace ends with threads at work.
func (c *Checker) unfinished() []string {
	if c.busy == 0 {
		return nil
	}
	return []string{fmt.Sprintf("the trace ends with an operation or a traversal still open on %d of its threads, so it may have been cut off", c.busy)}
}

func (c *Checker) callOf(id int64) heap.Call { return c.thread(id).call }

// observe handles an event other than a write, in the state after its step.
func (c *Checker) observe(e *trace.Event) error {
	switch e.Kind {
	case trace.New, trace.Write:
		return nil
	case trace.Read:
		return c.read(c.thread(e.Thread), e)
	case trace.Begin:
		return c.begin(c.thread(e.Thread), e)
	case trace.End:
		return c.end(c.thread(e.Thread), e)
	case trace.Call:
		return c.call(c.thread(e.Thread), e)
	case trace.Return:
		return c.ret(c.thread(e.Thread), e)
	case trace.Free:
		return c.free(c.thread(e.Thread), e)
	default:
		return invalid(e, "the event has no valid kind")
	}
}

func (c *Checker) read(th *thread, e *trace.Event) error {
	c.stats.Reads++
	l, err := c.heap.Read(e)
	if err == nil && l.Obj.Freed != nil {
		if c.reportFreed(l.Obj, accessOf(e, th.call, "What it read may belong to something else.")); l.Value() != e.Val {
			return nil
		}
	}
	if err == nil && th.walking {
		err = c.advance(&th.walk, l, e)
	}
	if err != nil {
		return invalid(e, "%w", err)
	}
	return nil
}

func (c *Checker) begin(th *thread, e *trace.Event) error {
	if th.walking {
		return invalid(e, "thread %d begins a traversal inside the one it began at t=%d", th.id, th.walk.after)
	}
	t := c.spec.Traversal(e.Traversal)
	if t == nil {
		var names []string
		for _, k := range c.kinds {
			names = append(names, k.Name)
		}
		return invalid(e, "spec %s has no traversal %q%s", c.spec.Name, e.Traversal, suggest.Hint(e.Traversal, names))
	}
	start, err := c.heap.Loc(e.Obj, t.Reach.KeyField)
	if err != nil {
		return invalid(e, "%w", err)
	}
	k, w := c.kinds[t.ID], &th.walk
	*w = walk{scope: k.whole, thread: th, key: e.Key, start: start, earliest: e.T, reached: w.reached.emptied()}
	w.after = e.T
	if !e.Key.IsNull() {
		if err := c.heap.NoteKey(e.Key); err != nil {
			return invalid(e, "%w", err)
		}
		w.keys = k.searchKey(e.Key)
	} else if t.Keyed() {
		return invalid(e, `the traversal %q needs a "key"`, t.Name)
	}
	if t.FromOperation && th.calling {
		w.earliest = th.calledAt
	}
	if err := c.engage(th, e); err != nil {
		return err
	}
	th.walking = true
	c.stats.Traversals++
	if t.PerTraversal {
		w.place, k.open = len(k.open), append(k.open, w)
		c.checkFirstState(w, e)
	}
	w.reached.add(start)
	c.checkBase(w, e)
	return nil
}

// at returns the traversal's search key. Without one, any key will do.
func (w *walk) at() keys.Cut { return w.keys[0] }

func (c *Checker) end(th *thread, e *trace.Event) error {
	if !th.walking {
		return invalid(e, "an end with no begin on thread %d", th.id)
	}
	if th.walking = false; th.idle() {
		c.busy--
	}
	if k := th.walk.kind; k.PerTraversal {
		last := k.open[len(k.open)-1]
		last.place, k.open[th.walk.place] = th.walk.place, last
		k.open = k.open[:len(k.open)-1]
	}
	return nil
}

func (c *Checker) call(th *thread, e *trace.Event) error {
	switch {
	case th.calling:
		return invalid(e, "thread %d calls %q inside the %q it called at t=%d", th.id, e.Op, th.call.Op, th.calledAt)
	case th.walking:
		return invalid(e, "thread %d calls %q inside the traversal it began at t=%d", th.id, e.Op, th.walk.after)
	case !e.Key.IsNull():
		if err := c.heap.NoteKey(e.Key); err != nil {
			return invalid(e, "%w", err)
		}
	}
	if err := c.engage(th, e); err != nil {
		return err
	}
	th.call, th.calledAt, th.calling = heap.Call{Op: e.Op, Key: e.Key}, e.T, true
	c.stats.Operations++
	if c.linearizable.on && !e.Key.IsNull() {
		return c.noteCall(th, e)
	}
	return nil
}

func (c *Checker) ret(th *thread, e *trace.Event) error {
	switch {
	case !th.calling:
		return invalid(e, "a return with no call on thread %d", th.id)
	case th.walking:
		return invalid(e, "thread %d returns without ending the traversal it began at t=%d", th.id, th.walk.after)
	}
	c.busy--
	if th.call, th.calling = (heap.Call{}), false; th.entry != nil {
		return th.noteReturn(e)
	}
	return nil
}
