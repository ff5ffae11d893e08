package check

import (
	"fmt"
	"iter"

	"github.com/forepass/forepass/internal/engine/extend"
	"github.com/forepass/forepass/internal/engine/heap"
	"github.com/forepass/forepass/internal/engine/keys"
)

// checkForepassed tests a change to a location that earlier writes may have
// made unreachable. The strong condition allows no such change; the plain one
// allows it to lead to what has been reachable since.
func (c *Checker) checkForepassed(s *scope, w *heap.Write) {
	c.forepassed.examined, c.strong.examined = true, true
	if !c.forepassed.on && !c.strong.on || s.view.Losses(w.Loc) == nil {
		return
	}
	for lost, loss := range s.reductions(w.Loc, s.keys) {
		if c.strong.on {
			c.strong.add(w.T, writeViolation(loss, w), func() Finding { return s.strongFinding(loss, w, lost) })
		}
		if !c.forepassed.on {
			continue
		}
		for to, stepping := range stepsFrom(w.Loc, s.kind.Extend, lost) {
			if bad := s.claimed(s.view.MissingSince(to, stepping, loss.T)); !bad.Empty() {
				c.forepassed.add(w.T, writeViolation(loss, w), func() Finding { return s.forepassedFinding(loss, w, to, bad) })
			}
		}
	}
}

// reductions yields the keys, among those given, for which a write within the
// scope has reduced l, each with the last such write. That one is binding: it
// leaves the least time for a new target to have been reachable.
func (s *scope) reductions(l heap.Loc, among keys.Set) iter.Seq2[keys.Set, *heap.Write] {
	return func(yield func(keys.Set, *heap.Write) bool) {
		losses := s.view.Losses(l)
		if losses == nil {
			return
		}
		for lost, loss := range losses.Within(among) {
			if lost = s.claimed(lost); loss.T > s.after && !lost.Empty() && !yield(lost, loss) {
				return
			}
		}
	}
}

// stepsFrom yields each location to which r leads from l in the current state,
// with the keys, among those given, for which it does.
func stepsFrom(l heap.Loc, r *extend.Relation, among keys.Set) iter.Seq2[heap.Loc, keys.Set] {
	return func(yield func(heap.Loc, keys.Set) bool) {
		slot := &l.Obj.Shape.Plan(r).Slots[l.Slot]
		for _, turn := range slot.Turns {
			stepping := among
			if turn.If.Op != 0 {
				if !l.Value().IsKey() {
					continue
				}
				stepping = turn.If.Op.Filter(among, l.Value())
			}
			for _, to := range turn.To {
				if !stepping.Empty() && !yield(heap.Loc{Obj: l.Obj, Slot: to}, stepping) {
					return
				}
			}
		}
		for _, link := range slot.Links {
			if to, ok := l.Obj.Target(l.Slot).Loc(link.Follow); ok && !yield(to, among) {
				return
			}
		}
	}
}

func writeViolation(loss, w *heap.Write) violation {
	return violation{w.Thread, w.Loc, cause{writeSite(loss), writeSite(w)}}
}

// finding starts the finding for a write w after loss made l unreachable.
func (s *scope) finding(loss *heap.Write, l heap.Loc, w *heap.Write, lost keys.Set, note string) Finding {
	return Finding{
		Traversal: s.kind.Name, Keys: keysOf(lost), Location: locationOf(w.Loc),
		Cause: reduction(loss, l, lost), Effect: writeAccess(w, note),
	}
}

func (s *scope) forepassedFinding(loss, w *heap.Write, to heap.Loc, bad keys.Set) Finding {
	f := s.finding(loss, w.Loc, w, bad,
		fmt.Sprintf("Now it leads to %s, which has been unreachable for %v since before t=%d.", s.kind.label(to), bad, loss.T))
	f.Summary = fmt.Sprintf("%s was redirected after it became unreachable", s.kind.label(w.Loc))
	f.Why = fmt.Sprintf("A %s that got to %v before t=%d and reads it after t=%d is sent to a place that was never on its path, "+
		"so it can miss a key that is present or find one that is not.", s.kind.Name, w.Loc, loss.T, w.T)
	return f
}

func (s *scope) strongFinding(loss, w *heap.Write, lost keys.Set) Finding {
	f := s.finding(loss, w.Loc, w, lost, "This changed it afterwards.")
	f.Summary = fmt.Sprintf("%s was changed after it became unreachable", s.kind.label(w.Loc))
	f.Why = "The strong condition says that a location is frozen once it has been unreachable, since a reader may still be on it. " +
		`If the change is meant, as when a removed node points back into the structure, rely on forepassed and add "skip: [strong-forepassed]" to the spec.`
	return f
}
