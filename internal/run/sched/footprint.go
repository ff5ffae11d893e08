package sched

// This file says what a step did, and which steps commute.
//
// Two steps commute if either order leads to the same state and looks the same to the
// checks. For the state it is enough that they do not touch one place, with one of them
// changing it. The checks see more: see [Order]. Quiet accesses are left out, since they
// race with nothing, and so have the order of the others.

import (
	"unsafe"

	"github.com/forepass/forepass/internal/run/journal"
	"github.com/forepass/forepass/trace"
)

// An Order says what the checks can tell of the order of steps that touch different places.
// Whether a call comes before or after a return always counts, since that makes the history.
type Order struct {
	// Writes is that of two writes. What is reachable in each state depends on it.
	Writes bool
	// Calls is that of a write and a call or a return. Where a reader in hindsight fits
	// among the operations depends on it.
	Calls bool
	// Reads is that of a write and the events of a traversal. Whether that is correct
	// depends on it.
	Reads bool
}

// marks say what a step did that is about no one place.
type marks uint8

const (
	calls marks = 1 << iota
	returns
	writes
	traverses
	// rests is for a step after which its thread is left alone, and for its next. When that
	// can be taken depends on what all the others do.
	rests
	steps // is on every step
)

// against returns the marks of the steps that do not commute with one that has m.
func (o Order) against(m marks) (others marks) {
	pair := func(a, b marks) {
		if m&a != 0 {
			others |= b
		}
		if m&b != 0 {
			others |= a
		}
	}
	pair(calls, returns)
	pair(steps, rests)
	if o.Writes {
		pair(writes, writes)
	}
	if o.Calls {
		pair(writes, calls|returns)
	}
	if o.Reads {
		pair(writes, traverses)
	}
	return others
}

// uses are ways to touch a place.
type uses uint8

const (
	loads uses = 1 << iota
	stores
	locks // or does anything else to a lock, but to release it
	releases
)

// clashes reports whether the two may fail to commute on one place.
func (u uses) clashes(v uses) bool {
	const syncs = locks | releases
	return u&stores != 0 && v&(loads|stores) != 0 || u&loads != 0 && v&stores != 0 || u&syncs != 0 && v&syncs != 0
}

// An access is a use of some bytes. Its pointer keeps them from being used again.
type access struct {
	addr unsafe.Pointer
	size uintptr
	uses
	mayFail bool // it is a compare-and-swap
	mayWait bool
}

func accessOf(a *journal.Access) access {
	use := loads
	switch a.Effect {
	case journal.Writes, journal.Adds, journal.Updates:
		use = stores
	case journal.Announces, journal.Syncs:
		use = locks
	case journal.Releases:
		use = releases
	default:
	}
	return access{a.Addr, max(a.Size, 1), use, a.Effect == journal.Updates, a.Ready != nil}
}

func (a *access) clashesWith(b *access) bool {
	return a.clashes(b.uses) && uintptr(a.addr) < uintptr(b.addr)+b.size && uintptr(b.addr) < uintptr(a.addr)+a.size
}

// A step is all that a thread does from one decision to the next.
type step struct {
	thread   int
	from, to int // its accesses
	marks    marks
	against  marks
	// announced is set if its thread was paused before its first access.
	announced bool
	// clock has, for each thread, one more than the index of its last step that must come
	// before this one or is this one.
	clock [mostThreads]int32
}

func (r *Reduced) accessesOf(st *step) []access { return r.accesses[st.from:st.to] }

func (r *Reduced) openStep(n *node, t *Thread) {
	r.open = n
	n.from = len(r.accesses)
	n.announced = t.next.Addr != nil && !t.next.Quiet
	n.marks = steps
	if t.rested {
		n.marks |= rests
	}
}

func (r *Reduced) closeStep() {
	n := r.open
	if n == nil {
		return
	}
	r.open = nil
	n.to = len(r.accesses)
	for i := n.from; i < n.to && n.marks&writes == 0; i++ {
		if a := &r.accesses[i]; a.mayFail {
			a.uses = loads
		}
	}
	if r.scheduler.threads[n.thread].rested {
		n.marks |= rests
	}
	n.against = r.Order.against(n.marks)
}

// note adds an access of the running thread to its step.
func (r *Reduced) note(a *journal.Access) {
	switch {
	case r.open == nil || a.Quiet:
	case !a.Confined && (a.What != "" || a.Ready != nil):
		r.Unfit = true
	case a.Addr != nil:
		r.accesses = append(r.accesses, accessOf(a))
	}
}

func (r *Reduced) mark(m marks) {
	if r.open != nil {
		r.open.marks |= m
	}
}

// Watch must be shown each event of a run.
func (r *Reduced) Watch(e *trace.Event) {
	switch e.Kind {
	case trace.Call:
		r.mark(calls)
	case trace.Return:
		r.mark(returns)
	case trace.Write, trace.Free:
		r.mark(writes)
	case trace.Begin, trace.Read, trace.End:
		r.mark(traverses)
	default:
	}
}

func (r *Reduced) commute(a, b *step) bool {
	if a.against&b.marks != 0 {
		return false
	}
	for i := a.from; i < a.to; i++ {
		for j := b.from; j < b.to; j++ {
			if r.accesses[i].clashesWith(&r.accesses[j]) {
				return false
			}
		}
	}
	return true
}

// An outline is what holds of a step in any run that comes to it. Addresses differ from
// one run to the next, so only that of the access before which a thread is paused is known.
type outline struct {
	marks              marks
	announced, further uses
}

func (r *Reduced) outlineOf(st *step) outline {
	o := outline{marks: st.marks}
	for i, a := range r.accessesOf(st) {
		if i == 0 && st.announced {
			o.announced = a.uses
		} else {
			o.further |= a.uses
		}
	}
	return o
}

// wakes reports whether a step may fail to commute with the next of a sleeping thread.
func (r *Reduced) wakes(st *step, t *Thread, next outline) bool {
	first := accessOf(t.next)
	first.uses = next.announced
	for _, a := range r.accessesOf(st) {
		if a.clashes(next.further) || a.clashesWith(&first) {
			return true
		}
	}
	return st.against&next.marks != 0
}
