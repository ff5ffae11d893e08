package check

import (
	"fmt"

	"github.com/forepass/forepass/internal/engine/heap"
	"github.com/forepass/forepass/internal/engine/replay"
	"github.com/forepass/forepass/trace"
)

// Extend fails if a traversal reads a location to which its relation has not led
// it. It is reported once for each traversal.
const Extend Name = "extend"

var extendCheck = &definition{
	name: Extend,
	start: func(in *inspection) {
		in.On.Stray = append(in.On.Stray, func(w *replay.Walk, l heap.Loc, e *trace.Event) {
			in.add(e.T, eventViolation(nil, l, w.Thread, e), func() Finding { return extendFinding(w, l, e) })
		})
		in.finish = func(*Result) { in.examined = in.TraversalReads > 0 }
	},
}

func extendFinding(w *replay.Walk, l heap.Loc, e *trace.Event) Finding {
	note := fmt.Sprintf("No rule of %q leads here from what this traversal had read, for %v.", w.Kind.Extend.Name, w.Keys)
	return Finding{
		Summary: fmt.Sprintf("a %s read %s without having stepped there", w.Kind.Name, w.Kind.Label(l)),
		Why: "The code takes a step that the spec does not describe, so the other checks say nothing about it. " +
			"Either the code or the relation is wrong.",
		Traversal: w.Kind.Name,
		Keys:      keysOf(w.Keys),
		Location:  locationOf(l),
		Effect:    accessOf(e, w.Thread.Call, note),
	}
}
