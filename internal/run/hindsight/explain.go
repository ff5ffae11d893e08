package hindsight

// This file names the writes behind a wrong answer.
//
// It has the predicate of the paper with no spec: a place is on the path for a
// key, in a state, if a lookup of the key that runs alone in that state reads it.
// A write is late if an earlier one took its place off the path.
//
// Either no state during the operation gives its answer, and it came by that through
// stalling, or the state itself is wrong. Each reason belongs to one of these cases,
// and asks for enough that what a report says of it is true. If none fits, no write
// is named.

import (
	"slices"

	"github.com/forepass/forepass/internal/engine/mapop"
	"github.com/forepass/forepass/internal/run/journal"
	"github.com/forepass/forepass/trace"
)

// An Explanation is two writes, by their steps, and how they stand to an operation.
type Explanation struct {
	Kind Reason
	// First is 0 if the second write is the whole cause.
	First, Second int
	// Read is the step in which one of the writes was seen, and Earlier that of a read which
	// one of them made stale. Each is set if the reason speaks of such a read.
	Read, Earlier int
	// Before and After are, for Between, Undone and Early, what a lookup alone returns on each
	// side of the second write.
	Before, After trace.Value
}

// A Reason is a way in which two writes make an answer wrong.
type Reason uint8

// The reasons. The first two are those of a lookup that stalled.
const (
	// OffPath: the first write took a place off the path while a lookup was on its
	// way there, and the lookup then saw what the second put in it.
	OffPath Reason = iota + 1
	// Mixed: the first write changed what a lookup had read, and the lookup went on
	// to see the second.
	Mixed
	// Between: a lookup alone has the wrong answer from the first write on, and until
	// the second, which the same operation makes.
	Between
	// Undone: the second write changed the key's answer, though it is no part of an
	// update of that key. The first gave the answer before that.
	Undone
	// Lost: the first write took a place off the path for good while an update of the
	// key was under way on another thread, which then made the second there.
	Lost
	// Early: another operation on the key acted on the first write and returned, while
	// a lookup alone sees the change only from the second, which the same update makes.
	Early
	// Overwritten: an update read a place on the path, another thread made the first
	// write there, and the update then made the second without having seen that.
	Overwritten
	// Refused: an update read a place, another thread made the first write there, and
	// the update's last access to it, which stands for the second, was a swap that failed.
	Refused
	// Stale: a call read a place, another thread made the first write there, and the call
	// made the second elsewhere without having seen that.
	Stale
	// Straddled: one update made both writes. A lookup saw the first, and had read the place
	// of the second before it was made.
	Straddled
	// Restored: a call read a place, other threads made the first write and at least one more
	// there, and the call's next access to it, which made the second, was a swap.
	Restored
)

// mostPaths bounds the lookups that are run to explain one answer.
const mostPaths = 2000

// Explain explains the wrong answer of the last operation on a key that a thread
// called by a step. The run must have kept its lookups, and not have been unwound.
// If the operation is a lookup, it must be the one given.
// It reports false if it finds no write to name.
func (h *History) Explain(lookup Lookup, thread, step int) (Explanation, bool) {
	x := inquiry{History: h, kind: lookup.Kind, op: h.lastCall(thread, step, func(c *call) bool { return c.kind != nil })}
	if x.op == nil || !x.runAlone(lookup) {
		return Explanation{}, false
	}
	if x.stalled() {
		return firstOf(x.offPath, x.mixed)
	}
	return firstOf(x.otherLookups, x.between, x.undone, x.lost, x.early, x.overwritten, x.refused)
}

// A View takes an operation that only reads for a lookup.
type View struct {
	// Run runs the operation, whatever key it is given.
	Run func(t *journal.Thread, key int) trace.Value
	// Key is what the result is wrong about, and Of returns what a result says of that key.
	// If no one key is to blame, Key is 0 and Of returns the result.
	Key int
	Of  func(result trace.Value) trace.Value
}

// ExplainView is [History.Explain] for a scan or any other reader that is no lookup of a key.
func (h *History) ExplainView(v View, thread, step int) (Explanation, bool) {
	op := h.lastCall(thread, step, anyCall)
	if op == nil {
		return Explanation{}, false
	}
	op.kind, op.key, op.result = mapop.Get, v.Key, v.Of(op.result)
	lookup := Lookup{Kind: mapop.Get, Run: func(t *journal.Thread, key int) trace.Value { return v.Of(v.Run(t, key)) }}
	if v.Key != 0 {
		return h.Explain(lookup, thread, step)
	}
	x := inquiry{History: h, kind: lookup.Kind, op: op, keyless: true}
	switch {
	case !x.runAlone(lookup):
		return Explanation{}, false
	case x.stalled():
		return firstOf(x.offPath, x.mixed)
	default:
		return firstOf(x.between, x.overwritten, x.stale)
	}
}

// ExplainCall is [History.Explain] for a call of which nothing is known but its accesses.
func (h *History) ExplainCall(thread, step int) (Explanation, bool) {
	x := inquiry{History: h, op: h.lastCall(thread, step, anyCall), keyless: true}
	if x.op == nil || !h.started {
		return Explanation{}, false
	}
	h.withMemory(newReading(h, Lookup{}, Options{}), func() {}) // which drops the writes that changed nothing
	return firstOf(x.refused, x.overwritten, x.restored, x.mixed, x.stale)
}

func anyCall(*call) bool { return true }

// lastCall returns the last of some calls that a thread made by a step, or nil.
func (h *History) lastCall(thread, step int, among func(*call) bool) *call {
	for i := range slices.Backward(h.calls) {
		if c := &h.calls[i]; c.thread == thread && c.called <= step && among(c) {
			return c
		}
	}
	return nil
}

func firstOf(reasons ...func() Explanation) (Explanation, bool) {
	for _, reason := range reasons {
		if e := reason(); e.Kind != 0 {
			return e, true
		}
	}
	return Explanation{}, false
}

// An inquiry is what is known about the key of an operation with a wrong answer.
type inquiry struct {
	*History
	op   *call
	kind *mapop.Kind // of the lookup that is run alone
	// keyless is set if the answer is about no one key. Every call then counts as an update,
	// and every place as on the path.
	keyless bool

	late   []lateWrite
	path   []span  // in the last state
	phases []phase // in order
}

// A lateWrite is a write, by its index, with the write that took its place off the path.
type lateWrite struct{ write, cutOff int }

// A phase is a time in which a lookup alone has one answer.
type phase struct {
	write  int // that began it, or -1
	from   int // an instant
	answer trace.Value
}

// end returns the step at which the operation returned, or the run's last.
func (x *inquiry) end() int {
	if x.op.returned < 0 {
		return x.Steps()
	}
	return x.op.returned
}

// runAlone follows the key's path through the run, and reports whether that is complete.
func (x *inquiry) runAlone(lookup Lookup) (complete bool) {
	if x.started {
		r := newReading(x.History, lookup, Options{Optimistic: true})
		x.withMemory(r, func() { complete = x.followPath(r) })
	}
	return complete
}

// followPath runs a lookup alone in each state that differs for it. A state in which that
// has no answer, as when it waits for a writer, takes nothing off the path. It reports
// false if it gave up before the end of the operation.
func (x *inquiry) followPath(r *reading) bool {
	type departure struct {
		span
		write int
	}
	var left []departure
	var waiting []span // what it read in the present state, if it had no answer
	look := func(write, instant int) {
		var next []span
		kept := map[span]bool{}
		r.seen = func(at span) {
			if !kept[at] {
				kept[at] = true
				next = append(next, at)
			}
		}
		reader, end := r.run(x.op.key, instant)
		if end != answered {
			waiting = next
			return
		}
		for _, at := range x.path {
			if !kept[at] {
				left = append(left, departure{at, write})
			}
		}
		x.path, waiting = next, nil
		if n := len(x.phases); n == 0 || x.phases[n-1].answer != reader.Result {
			x.phases = append(x.phases, phase{write, instant, reader.Result})
		}
	}
	look(-1, x.first)
	paths := 0
	for i, w := range x.writes {
		switch {
		case !slices.ContainsFunc(x.path, w.overlaps) && !slices.ContainsFunc(waiting, w.overlaps):
			for _, d := range slices.Backward(left) {
				if d.overlaps(w.span) {
					x.late = append(x.late, lateWrite{i, d.write})
					break
				}
			}
		case paths == mostPaths:
			return w.step > x.end()
		default:
			paths++
			look(i, w.step)
		}
	}
	return true
}

// phaseOfAnswer returns the last phase during the operation, which is a lookup, that
// agrees with its answer, or -1.
func (x *inquiry) phaseOfAnswer() int {
	for i, p := range slices.Backward(x.phases) {
		over := i+1 < len(x.phases) && x.phases[i+1].from < x.op.called
		if x.op.returned >= 0 && p.from <= x.op.returned && !over && p.answer == x.op.result {
			return i
		}
	}
	return -1
}

// stalled reports whether the operation is a lookup whose outcome no one state gives.
func (x *inquiry) stalled() bool { return x.op.isLookup() && x.phaseOfAnswer() < 0 }

// callOf returns the operation that made a write, or nil.
func (x *inquiry) callOf(write int) *call {
	w := &x.writes[write]
	for i := range slices.Backward(x.calls) {
		if c := &x.calls[i]; c.thread == w.thread && c.called <= w.step {
			return c
		}
	}
	return nil
}

// updates reports whether c, which may be nil, is an update of the key.
func (x *inquiry) updates(c *call) bool {
	return c != nil && (x.keyless || c.clears || c.kind != nil && !c.isLookup() && c.key == x.op.key)
}

// onPath reports whether a lookup alone reads a place in the last state.
func (x *inquiry) onPath(at span) bool { return x.keyless || slices.ContainsFunc(x.path, at.overlaps) }
