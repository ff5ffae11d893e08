package judge

// This file makes sure that a history is not called wrong only because a call that waits has a
// place in a line, as at a fair semaphore. Sequential runs have no such call beside the others.

import (
	"fmt"
	"slices"

	"github.com/forepass/forepass/internal/run/workload"
)

// An Influence reports whether a call does what it did in its history, which is to return its
// result or to block, if it is made after an order of calls and while a waiter is blocked.
type Influence func(order []workload.Op, waiter workload.Op, call Call) bool

// refuseInfluence returns an error if a call that was waiting at the time accounts for a misfit.
func (w *walk) refuseInfluence() error {
	if w.Influence == nil {
		return nil
	}
	for _, m := range w.misfits {
		call := w.calls[m.call]
		for i, waiter := range w.calls {
			if i == m.call || waiter.imagined() || !waiter.overlaps(&call) || !w.blocksAt(m, waiter.Op) {
				continue
			}
			if w.Influence(m.order, waiter.Op, call) {
				return w.influenced(m, waiter.Op)
			}
		}
	}
	return nil
}

// blocksAt reports whether a call blocks if it is made in the place of the misfit.
func (r *Replay) blocksAt(m misfit, op workload.Op) bool {
	if m.at.children[invocationOf(op)] == nil {
		r.learn(append(slices.Clip(m.order), op))
	}
	next := m.at.children[invocationOf(op)]
	return next != nil && next.ending == blocks
}

func (w *walk) influenced(m misfit, waiter workload.Op) error {
	call := w.calls[m.call]
	did := &node{result: call.Result}
	if isOpen(call) {
		did.ending = blocks
	}
	return fmt.Errorf("the calls cannot be judged by making them one at a time: on %s%s, %v %v, but it %v while a call of %v waits. "+
		"If that is right, as where those that wait are served in turn, leave out one of the methods, or test the structure "+
		"with forepasstest.Run. If it is a bug, a Reference without it will show the run",
		w.what, afterCalls(m.order), call.Op, m.got, did, waiter)
}
