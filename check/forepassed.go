package check

import (
	"fmt"

	"github.com/forepass/forepass/internal/engine/flow"
	"github.com/forepass/forepass/internal/engine/heap"
)

// Forepassed fails if a location that a write has made unreachable for a key is
// changed to lead to something that has not been reachable for it since.
const Forepassed Name = "forepassed"

var forepassedCheck = &definition{
	name:      Forepassed,
	needsPast: true,
	start: func(in *inspection) {
		in.onLateWrite(writtenLocation, func(late lateWrite) {
			// The last reduction is the binding one: it leaves the least time for a
			// new target to have been reachable.
			for to, guard := range heap.Successors(heap.Now{}, late.Kind.Extend, late.write.Loc) {
				stepping := late.loss.Keys.Passing(guard)
				bad := late.Claimed(late.Index.MissingSince(to, stepping, late.loss.Cause.T))
				if bad.Empty() {
					continue
				}
				broken := late
				broken.loss = flow.Loss{Keys: bad, Cause: late.loss.Cause}
				in.add(late.write.T, late.violation(), func() Finding { return forepassedFinding(broken, to) })
			}
		})
	},
}

func forepassedFinding(late lateWrite, to heap.Loc) Finding {
	k, w, loss := late.Kind, late.write, late.loss
	f := late.finding(fmt.Sprintf("Now it leads to %s, which has been unreachable for %v since before t=%d.",
		k.Label(to), loss.Keys, loss.Cause.T))
	f.Summary = fmt.Sprintf("%s was redirected %s it became unreachable", k.Label(w.Loc), late.when())
	f.Why = fmt.Sprintf("A %s that got to %v just before t=%d and reads it at t=%d is sent to a place that has not been "+
		"on its path, so it can miss a key that is present or find one that is not.", k.Name, w.Loc, loss.Cause.T, w.T)
	return f
}
