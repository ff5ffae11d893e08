package explore

import (
	"strings"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/internal/engine/mapop"
	"github.com/forepass/forepass/internal/run/sched"
	"github.com/forepass/forepass/trace"
)

// A symptom tells one failure from another, so that shrinking does not slip from the bug
// that was found to one that is easier to show. It has nothing in it that shrinking
// should change, such as a key, a thread or an object. That of a pass is zero.
type symptom struct {
	failure string // as [Run.Failure] names it

	// Of a condition on writes: the fields of its two accesses, without indexes.
	cause, effect string
	// Of a wrong answer: what the operation does to its key, and whether it answered
	// false or nothing.
	change mapop.Change
	denies bool
	// Of a wrong answer that a judge found: its class.
	class string
	// Of a panic or an assertion: where it was raised.
	place string
}

func (r *Run) symptom() symptom {
	s := symptom{failure: r.Failure()}
	r = r.reported()
	f := r.firstFinding()
	if s.failure == string(check.Hindsight) {
		f = nil // the conditions on writes may fail beside it
		if r.hasWrongAnswer() {
			f = &r.Result.Checks[check.Linearizable].Findings[0]
		}
	}
	switch {
	case f != nil && f.Check == check.Linearizable && r.wrong != nil:
		s.class = r.wrong.Class
	case f != nil && f.Check == check.Linearizable:
		answer := f.Effect.Event.Val
		s.change = mapop.Named(f.Effect.Op).Change
		s.denies = answer.IsNull() || answer == trace.Bool(false)
	case f != nil:
		s.effect, _, _ = strings.Cut(f.Effect.Event.Field, "[")
		if f.Cause != nil {
			s.cause, _, _ = strings.Cut(f.Cause.Event.Field, "[")
		}
	case r.has(sched.Panic) && len(r.Trouble.Stack) > 0:
		s.place = r.Trouble.Stack[0]
	case r.has(sched.Assertion):
		s.place, _, _ = strings.Cut(r.Trouble.Stack[0], ": ")
	}
	return s
}
