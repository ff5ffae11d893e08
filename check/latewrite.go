package check

// This file has what the three forepassed conditions share: each is about a
// change that comes in or after a step that made something unreachable.

import (
	"slices"

	"github.com/forepass/forepass/internal/engine/flow"
	"github.com/forepass/forepass/internal/engine/heap"
	"github.com/forepass/forepass/internal/engine/keys"
	"github.com/forepass/forepass/internal/engine/replay"
)

// A claim says which reductions make a change late.
type claim struct {
	// madeBy reports whether a kind of traversal makes the claim at all.
	madeBy func(*replay.Kind) bool
	// of returns, for a change to l, the location that matters and for which keys.
	of func(s *replay.Scope, l heap.Loc) (keys.Set, heap.Loc)
}

// writtenLocation is the claim about the very location that is changed.
var writtenLocation = claim{
	madeBy: func(*replay.Kind) bool { return true },
	of:     func(s *replay.Scope, l heap.Loc) (keys.Set, heap.Loc) { return s.Keys, l },
}

// A lateWrite is a change, with the last write of the scope to have reduced a
// location for some keys.
type lateWrite struct {
	*replay.Scope
	write   *heap.Write
	reduced heap.Loc
	loss    flow.Loss
}

// onLateWrite calls f for each change that is late under the claim.
func (in *inspection) onLateWrite(c claim, f func(lateWrite)) {
	in.On.Step = append(in.On.Step, func(step *heap.Step) {
		for _, k := range in.Kinds {
			if len(step.Changes) > 0 && k.Active() && c.madeBy(k) {
				in.examined = true
				c.find(k, step, f)
			}
		}
	})
}

func (c claim) find(k *replay.Kind, step *heap.Step, f func(lateWrite)) {
	concerns := func(s *replay.Scope) bool {
		return slices.ContainsFunc(step.Changes, func(w *heap.Write) bool {
			claimed, reduced := c.of(s, w.Loc)
			return !claimed.Empty() && s.Index.WasReduced(reduced)
		})
	}
	for s := range k.Scopes(concerns) {
		for _, w := range step.Changes {
			claimed, reduced := c.of(s, w.Loc)
			if claimed.Empty() {
				continue
			}
			for _, loss := range s.Reductions(reduced, claimed) {
				f(lateWrite{s, w, reduced, loss})
			}
		}
	}
}

func (late lateWrite) violation() violation {
	w := late.write
	return violation{w.Thread, w.Loc, cause{writeSite(late.loss.Cause), writeSite(w)}}
}

// when returns the word for how the change stands to the reduction.
func (late lateWrite) when() string {
	if late.write.T == late.loss.Cause.T {
		return "in the same step as"
	}
	return "after"
}

// finding returns a finding with the two writes, and no words but the note on
// the second.
func (late lateWrite) finding(note string) Finding {
	return Finding{
		Traversal: late.Kind.Name,
		Keys:      keysOf(late.loss.Keys),
		Location:  locationOf(late.write.Loc),
		Cause:     reduction(late.loss.Cause, late.reduced, late.loss.Keys),
		Effect:    writeAccess(late.write, note),
	}
}
