package check

import (
	"fmt"

	"github.com/forepass/forepass/internal/engine/extend"
	"github.com/forepass/forepass/internal/engine/heap"
	"github.com/forepass/forepass/internal/engine/keys"
	"github.com/forepass/forepass/trace"
)

// maxFindings is the number of distinct causes kept for one check.
const maxFindings = 100

// A tally collects the outcome of one check.
type tally struct {
	name      Name
	on        bool
	examined  bool
	undecided bool

	violations int
	findings   []Finding
	byCause    map[cause]int // index into findings
	// counted holds the violations at time now, since several traversals may
	// trip on one write.
	now     int64
	counted map[violation]bool
}

// A violation identifies one failure among those at one time.
type violation struct {
	thread int64
	loc    heap.Loc
	cause  cause
}

// A cause is the pair of places in the program that a violation comes from.
type cause struct{ first, second site }

// A site is a source position or, failing that, an operation and a field.
type site struct{ pos, op, field string }

func siteOf(pos, op, field string) site {
	if pos != "" {
		return site{pos: pos}
	}
	field, _ = extend.SplitIndex(field)
	return site{op: op, field: field}
}

func writeSite(w *heap.Write) site {
	if w == nil {
		return site{}
	}
	return siteOf(w.Pos, w.Op, w.Loc.Field())
}

// add counts a violation at time t. It calls describe only if the cause is new.
func (y *tally) add(t int64, v violation, describe func() Finding) {
	if y.byCause == nil {
		y.byCause, y.counted = map[cause]int{}, map[violation]bool{}
	}
	if y.now != t {
		y.now = t
		clear(y.counted)
	}
	if y.counted[v] {
		return
	}
	y.counted[v] = true
	y.violations++
	if i, ok := y.byCause[v.cause]; ok {
		y.findings[i].Count++
	} else if len(y.findings) < maxFindings {
		f := describe()
		f.Check, f.T, f.Count = y.name, t, 1
		y.byCause[v.cause] = len(y.findings)
		y.findings = append(y.findings, f)
	}
}

func (y *tally) outcome() Outcome {
	o := Outcome{Violations: y.violations, Findings: y.findings}
	switch {
	case !y.on:
		o.Status = Skipped
	case y.violations > 0:
		o.Status = Fail
	case y.undecided:
		o.Status = Unknown
	case y.examined:
		o.Status = Pass
	default:
		o.Status = Empty
	}
	return o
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
	e := trace.Event{T: w.T, Thread: w.Thread, Kind: trace.Write, Obj: l.Obj, Field: l.Field, Val: w.New(), Pos: w.Pos, Origin: w.Origin}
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

// label names a location together with the key of its object.
func (k *kind) label(l heap.Loc) string {
	if l.Obj == nil || !l.Obj.Field(k.Reach.KeyField).IsKey() {
		return l.String()
	}
	return fmt.Sprintf("%v (key %v)", l, l.Obj.Field(k.Reach.KeyField))
}
