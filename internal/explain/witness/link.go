package witness

// This file decides whether a wrong answer comes from a fault. It does if the
// operation read what the fault wrote, or if it truly reports a state that the
// fault left wrong.
//
// Take head → a(10) → b(20), where a is unlinked and insert(15) then links c
// behind a. A later contains(15) = false reads neither write. But it reports the
// state that the second write left, and is wrong only because that insert
// returned true, so it comes from the fault. A wrong contains(20) does not.

import (
	"slices"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/internal/engine/linear"
	"github.com/forepass/forepass/internal/explain/timeline"
)

// explains reports whether the wrong answer of one of the run's operations comes
// from the fault.
func (h *history) explains(wrong *linear.Op) bool {
	f := h.fault
	i := slices.IndexFunc(h.calls, func(c *timeline.Call) bool {
		return c.Thread == wrong.Thread && c.Call == wrong.Call && c.Return == wrong.Return
	})
	call := h.calls[i]
	if h.write == nil {
		return call == h.culprit()
	}
	misleading := f.Check == check.Forepassed || f.Check == check.FieldForepassed
	if misleading && call.Call < f.Start() && slices.Contains(call.Saw, h.write) {
		return true
	}
	return h.leftWrong(wrong)
}

// explainsLookup reports whether the wrong answer of an added lookup comes from
// the fault. If the lookup waits, it does so at the fault's location and until its time.
func (h *history) explainsLookup(l *lookup) bool {
	if h.write == nil {
		return l.astray // it repeats the read at fault
	}
	if !l.waited && h.leftWrong(&l.op, &l.op) {
		return true
	}
	if l.op.Return != h.fault.T {
		return false // a later write may be to blame
	}
	plan := l.plan
	plan.undone = h.write
	spared := h.look(plan)
	return spared != nil && h.window.Refutes(&spared.op) == nil
}

// culprit returns the operation on the key in which the check failed, or nil.
func (h *history) culprit() *timeline.Call {
	effect := &h.fault.Effect
	for _, c := range h.calls {
		during := c.Thread == effect.Event.Thread && c.Call <= effect.Event.T && effect.Event.T <= c.Return
		if during && c.Name == effect.Op && c.Key == effect.Key {
			return c
		}
	}
	return nil
}

// leftWrong reports whether an operation's answer is that of the state in which
// the fault's write left the key, and is wrong because of that write. Either the
// write changed the key for an operation that did not name it, or it was part of
// an update of the key that never showed. Added has the operation again if it
// is not one of the run.
func (h *history) leftWrong(wrong *linear.Op, added ...*linear.Op) bool {
	t := h.fault.T
	if h.tl.Def.Abstraction == nil || wrong.Return < t {
		return false
	}
	left := h.state(t)
	if !h.allows(left, wrong) {
		return false
	}
	update := h.culprit()
	if update == nil {
		return !h.allows(h.state(t-1), wrong) && h.stays(left, wrong.Call)
	}
	// The update may yet show by a later write of its own.
	shownBy := max(wrong.Call, min(update.Return, wrong.Return))
	if h.state(t-1) != left || !h.stays(left, shownBy) {
		return false
	}
	return h.windowOf(update, wrong.Return).Refutes(added...) == nil
}

// allows reports whether op gives its result in the state.
func (h *history) allows(s linear.State, op *linear.Op) bool {
	return h.solver.Window(nil, s, op.Call, op.Return).Refutes(op) == nil
}

// stays reports whether the key is known to keep a state from the fault up to
// the time end.
func (h *history) stays(s linear.State, end int64) bool {
	const mostWrites = 256
	writes := h.tl.Between(h.fault.T, max(h.fault.T, end))
	if len(writes) > mostWrites {
		return false
	}
	for _, w := range writes {
		if h.state(w.T) != s {
			return false
		}
	}
	return true
}
