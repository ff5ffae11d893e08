package check

import (
	"fmt"

	"github.com/forepass/forepass/internal/engine/heap"
	"github.com/forepass/forepass/trace"
)

// checkBase tests that a traversal has a base time: that its start was
// reachable when it began, or else earlier in its operation.
func (c *Checker) checkBase(w *walk, e *trace.Event) {
	c.traversal.examined = true
	if !c.historical || w.view.HadSince(w.start, w.at(), w.earliest) {
		return
	}
	w.baseless = true
	when := "when it began"
	if w.earliest < w.after {
		when = "at any time since its operation was called"
	}
	c.goAstray(w, w.start, w.start, e, func() (summary, note string) {
		return fmt.Sprintf("a %s started at %s, which was not reachable", w.kind.Name, w.kind.label(w.start)),
			fmt.Sprintf("%v was not reachable for %v %s.", w.start, w.keys, when)
	})
}

// base returns the traversal's base time.
func (w *walk) base() int64 {
	if w.earliest < w.after {
		first := w.after
		for start := range w.view.Spans(w.start, w.at(), w.earliest) {
			first = min(first, start)
		}
		return first
	}
	return w.after
}

// arrive takes the traversal from one location to another by its read e, and
// tests that the new one has been reachable since the base time.
func (c *Checker) arrive(w *walk, from, to heap.Loc, e *trace.Event) {
	w.reached.add(to)
	// The base time is never after the begin, and costs more to find.
	if !c.traversal.on || w.astray || w.view.HadSince(to, w.at(), w.after) || w.view.HadSince(to, w.at(), w.base()) {
		return
	}
	c.goAstray(w, from, to, e, func() (summary, note string) {
		return fmt.Sprintf("a %s reached %s, which was never reachable while it ran", w.kind.Name, w.kind.label(to)),
			fmt.Sprintf("This led to %v, which was unreachable for %v from t=%d until now.", to, w.keys, w.base())
	})
}

func (c *Checker) goAstray(w *walk, from, to heap.Loc, e *trace.Event, words func() (summary, note string)) {
	if w.astray = true; !c.traversal.on {
		return
	}
	loss := w.view.LastLoss(from, w.at())
	v := violation{e.Thread, to, cause{writeSite(loss), siteOf(e.Pos, w.thread.call.Op, e.Field)}}
	c.traversal.add(e.T, v, func() Finding {
		summary, note := words()
		return Finding{
			Summary:   summary,
			Traversal: w.kind.Name, Keys: keysOf(w.keys), Location: locationOf(from),
			Cause:  reduction(loss, from, w.keys),
			Effect: accessOf(e, w.thread.call, note),
			Why: "What the traversal concludes from there describes no state that the structure was in while it ran, " +
				"so it can miss a key that is present or find one that is not.",
		}
	})
}
