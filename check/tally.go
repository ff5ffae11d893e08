package check

import (
	"github.com/forepass/forepass/internal/engine/fieldname"
	"github.com/forepass/forepass/internal/engine/heap"
	"github.com/forepass/forepass/internal/engine/replay"
	"github.com/forepass/forepass/trace"
)

// maxFindings is the number of distinct causes kept for one check.
const maxFindings = 100

// A tally collects the outcome of one check.
type tally struct {
	name      Name
	examined  bool // the trace gave it something to look at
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
	field, _ = fieldname.Split(field)
	return site{op: op, field: field}
}

func writeSite(w *heap.Write) site {
	if w == nil {
		return site{}
	}
	return siteOf(w.Pos, w.Op, w.Loc.Field())
}

// eventViolation returns the violation of a thread's event at l, after the write
// loss, which may be nil.
func eventViolation(loss *heap.Write, l heap.Loc, th *replay.Thread, e *trace.Event) violation {
	return violation{e.Thread, l, cause{writeSite(loss), siteOf(e.Pos, th.Call.Op, e.Field)}}
}

// add counts a violation at time t. It calls describe only if the cause is new.
func (ty *tally) add(t int64, v violation, describe func() Finding) {
	if ty.byCause == nil {
		ty.byCause = map[cause]int{}
		ty.counted = map[violation]bool{}
	}
	if ty.now != t {
		ty.now = t
		clear(ty.counted)
	}
	if ty.counted[v] {
		return
	}
	ty.counted[v] = true
	ty.violations++
	if i, ok := ty.byCause[v.cause]; ok {
		ty.findings[i].Count++
	} else if len(ty.findings) < maxFindings {
		f := describe()
		f.Check = ty.name
		f.T = t
		f.Count = 1
		ty.byCause[v.cause] = len(ty.findings)
		ty.findings = append(ty.findings, f)
	}
}

func (ty *tally) outcome() Outcome {
	o := Outcome{Violations: ty.violations, Findings: ty.findings}
	switch {
	case ty.violations > 0:
		o.Status = Fail
	case ty.undecided:
		o.Status = Unknown
	case ty.examined:
		o.Status = Pass
	default:
		o.Status = Empty
	}
	return o
}
