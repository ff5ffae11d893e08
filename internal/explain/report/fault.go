package report

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/trace"
)

// A Fault is a finding with what has been shown of its consequences.
type Fault struct {
	check.Finding
	// Also lists the other checks that the same two events fail, so that one
	// cause is told once.
	Also []check.Name

	// Answer is the return of a wrong answer whose Cause and Effect are the writes
	// behind it. It is nil for any other fault.
	Answer *check.Access
	// Seen has the times of the reads that the notes on those writes speak of.
	Seen []int64

	Grade    Grade
	Evidence string // a sentence that backs the grade

	// Witness has the events of readers that the run could have had. If Astray
	// is set, one of them fails traversal or traversal-field.
	Witness []trace.Event
	Astray  bool
	// Predicted is the key of the witness's lookup that has a wrong answer.
	Predicted trace.Value
}

// A Grade says how much a finding is known to matter. A wrong answer counts only
// if it comes from the finding's own events.
type Grade string

// The grades, which are also their names in JSON.
const (
	Observed Grade = "observed" // an operation of the run gave a wrong answer
	Possible Grade = "possible" // an added lookup would give one
	Broken   Grade = "broken"   // only the condition is known to be broken
)

// newFault returns a finding of the result with the grade that it has before
// anything is tried.
func newFault(finding check.Finding, result *check.Result) *Fault {
	f := &Fault{Finding: finding, Grade: Broken, Evidence: "No wrong answer was shown."}
	if f.Check == check.Linearizable {
		f.Grade = Observed
		f.Evidence = "A wrong answer was observed."
	} else if result.Checks[check.Linearizable].Status == check.Fail {
		f.Evidence = "No wrong answer was shown to come from this, though the run has one."
	}
	return f
}

// Start returns the time of the fault's first event.
func (f *Fault) Start() int64 {
	switch {
	case f.Cause != nil:
		return f.Cause.Event.T
	case f.Answer != nil:
		return f.Effect.Event.T
	default:
		return f.T
	}
}

// Accesses returns the fault's one to three events, in the order of time.
func (f *Fault) Accesses() []*check.Access {
	all := slices.DeleteFunc([]*check.Access{f.Cause, &f.Effect, f.Answer}, func(a *check.Access) bool { return a == nil })
	slices.SortStableFunc(all, func(a, b *check.Access) int { return cmp.Compare(a.Event.T, b.Event.T) })
	return all
}

// Blame makes two writes the Cause and the Effect of a fault that is a wrong answer.
// The first is nil if the second is enough.
func (f *Fault) Blame(first *check.Access, second check.Access, why string) {
	f.Answer = new(f.Effect)
	f.Cause = first
	f.Effect = second
	f.Why = why
}

// Observe records that the fault made an operation of the run, given with its
// result, return a wrong answer at time t.
func (f *Fault) Observe(op string, thread, t int64) {
	f.Grade = Observed
	f.Evidence = fmt.Sprintf("A wrong answer was observed: on thread %d at t=%d, %s fits no order of the "+
		"operations on its key.", thread, t, op)
}

// Predict records that a lookup of the key, made up from the spec, would be wrong.
func (f *Fault) Predict(what string, key trace.Value) {
	f.Grade = Possible
	f.Predicted = key
	f.Evidence = "A wrong answer is possible: by the spec's steps, " + what + ", which no order of the operations allows."
}

// Confirm records that the structure's own lookup was run, and was wrong.
func (f *Fault) Confirm(what string) {
	f.Grade = Possible
	f.Evidence = "A wrong answer is possible, and was confirmed by running it: " + what +
		", which no order of the operations allows."
}

// Withdraw records that the structure's own lookup did not bear out a prediction.
// The witness keeps its steps, and loses its answer.
func (f *Fault) Withdraw() {
	f.Grade = Broken
	f.Evidence = fmt.Sprintf("No wrong answer was shown. The spec's steps predict one for key %v, but the real "+
		"lookup gave none when it was tried.", f.Predicted)
	f.Witness = slices.DeleteFunc(f.Witness, func(e trace.Event) bool {
		return e.Kind == trace.Call || e.Kind == trace.Return
	})
}
