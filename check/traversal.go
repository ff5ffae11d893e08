package check

import (
	"fmt"

	"github.com/forepass/forepass/internal/engine/heap"
	"github.com/forepass/forepass/internal/engine/replay"
	"github.com/forepass/forepass/trace"
)

// Traversal fails if a traversal reaches a location that has been reachable in
// no state since its base time, or if it has no base time.
const Traversal Name = "traversal"

var traversalCheck = &definition{
	name:      Traversal,
	needsPast: true,
	start: func(in *inspection) {
		c := &traversals{inspection: in}
		in.On.Begin = append(in.On.Begin, c.begin)
		in.On.Arrive = append(in.On.Arrive, c.arrive)
		in.On.End = append(in.On.End, func(w *replay.Walk, _ *trace.Event) { delete(c.astray, w) })
	},
}

type traversals struct {
	*inspection
	// A traversal that has gone astray goes on doing so, and is reported once.
	astray map[*replay.Walk]bool
}

func (c *traversals) begin(w *replay.Walk, e *trace.Event) {
	c.examined = true
	if w.Based {
		return
	}
	when := "when it began"
	if w.Earliest < w.After {
		when = "at any time since its operation was called"
	}
	c.report(w, w.Start, w.Start, e,
		fmt.Sprintf("a %s started at %s, which was not reachable", w.Kind.Name, w.Kind.Label(w.Start)),
		fmt.Sprintf("%v was not reachable for %v %s.", w.Start, w.Keys, when))
}

func (c *traversals) arrive(w *replay.Walk, from, to heap.Loc, e *trace.Event) {
	// The base time is never after the begin, and costs more to find.
	if w.Index.HadSince(to, w.At(), w.After) || c.astray[w] || w.Index.HadSince(to, w.At(), w.Base()) {
		return
	}
	c.report(w, from, to, e,
		fmt.Sprintf("a %s reached %s, which had not been reachable while it ran", w.Kind.Name, w.Kind.Label(to)),
		fmt.Sprintf("This led to %v, which was unreachable for %v from t=%d until now.", to, w.Keys, w.Base()))
}

func (c *traversals) report(w *replay.Walk, from, to heap.Loc, e *trace.Event, summary, note string) {
	if c.astray == nil {
		c.astray = map[*replay.Walk]bool{}
	}
	c.astray[w] = true
	loss := w.Index.LastLoss(from, w.At())
	c.add(e.T, eventViolation(loss, to, w.Thread, e), func() Finding {
		return Finding{
			Summary: summary,
			Why: "What the traversal concludes from there need not describe any state that the structure was in " +
				"while it ran, so it can miss a key that is present or find one that is not.",
			Traversal: w.Kind.Name,
			Keys:      keysOf(w.Keys),
			Location:  locationOf(from),
			Cause:     reduction(loss, from, w.Keys),
			Effect:    accessOf(e, w.Thread.Call, note),
		}
	})
}
