package check

import (
	"fmt"

	"github.com/forepass/forepass/internal/engine/heap"
	"github.com/forepass/forepass/internal/engine/keys"
	"github.com/forepass/forepass/trace"
)

// This file puts what the engine knows into the public form of a finding.

func keysOf(set keys.Set) Keys {
	var s Keys
	for _, r := range set.Ranges() {
		s = append(s, Interval(r))
	}
	return s
}

func locationOf(l heap.Loc) Location {
	if l.Obj == nil {
		return Location{}
	}
	return Location{l.Obj.ID, l.Field()}
}

func accessOf(e *trace.Event, call heap.Call, note string) Access {
	return Access{Event: *e, Op: call.Op, Key: call.Key, Note: note}
}

func writeAccess(w *heap.Write, note string) Access {
	l := locationOf(w.Loc)
	e := trace.Event{
		T: w.T, Thread: w.Thread, Kind: trace.Write,
		Obj: l.Obj, Field: l.Field, Val: w.New(),
		Pos: w.Pos, Origin: w.Origin,
	}
	if w.Loc.Obj == nil {
		e.Kind = trace.New
	}
	a := accessOf(&e, w.Call(), note)
	a.Old = w.Old()
	return a
}

// reduction describes the write w that made l unreachable for some keys. It
// returns nil if w is nil.
func reduction(w *heap.Write, l heap.Loc, lost keys.Set) *Access {
	if w == nil {
		return nil
	}
	a := writeAccess(w, fmt.Sprintf("This made %v unreachable for %v.", l, lost))
	return &a
}
