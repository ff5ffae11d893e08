package judge

// This file makes sure that a history is not called wrong only because the sequential runs
// could have gone another way, as they do if a method ranges over a Go map.

import (
	"fmt"
	"slices"

	"github.com/forepass/forepass/internal/run/workload"
)

// chances is the number of further runs that must agree with one that a verdict rests on.
const chances = 16

// confirm returns an error if the misfits depend on chance. The first failure is looked into
// closely. Shrinking then makes many like it, and of those only the longest order is.
func (w *walk) confirm() error {
	misfits := w.misfits
	if w.trusted {
		misfits = misfits[:1]
	}
	for _, m := range misfits {
		ops := append(slices.Clip(m.order), w.calls[m.call].Op)
		for chance := uint64(1); chance <= chances && !m.got.steady; chance++ {
			if err := w.repeat(ops, chance); err != nil {
				return err
			}
		}
		m.got.steady = true
	}
	w.trusted = true
	return nil
}

// repeat runs calls that are in the tree again, and returns an error if one does something else.
func (r *Replay) repeat(ops []workload.Op, chance uint64) error {
	results, blocked := r.alone(chance)(ops)
	before := r.root
	for i, op := range ops {
		before = before.children[invocationOf(op)]
		if before == nil {
			return nil // the run that was to add it strayed
		}
		if now := outcomeOf(i, results, blocked); now.ending != before.ending || now.result != before.result {
			return fmt.Errorf("the calls cannot be judged by making them one at a time: on %s%s, %v %v in one run and %v in another. "+
				"If that is right, as for the order of a Go map, a random number, an address or the time, wrap the method so that "+
				"it returns only what the calls decide, or give a Model. If it is a bug, a Reference without it will show the run",
				r.what, afterCalls(ops[:i]), op, before, now)
		}
	}
	return nil
}
