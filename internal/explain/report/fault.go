package report

import (
	"fmt"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/trace"
)

// A Fault is a finding with what has been shown of its consequences.
type Fault struct {
	check.Finding
	// Also lists the other checks that the same two events fail, so that one
	// cause is told once.
	Also []check.Name

	Grade    Grade
	Evidence string // a sentence that backs the grade

	// Witness has the events of readers that the run could have had. If Astray
	// is set, one of them fails traversal or traversal-field.
	Witness []trace.Event
	Astray  bool
	// Predicted is the key of the witness's lookup that has a wrong answer.
	Predicted trace.Value
}

// A Grade says how much a finding is known to matter.
type Grade string

// The grades, which are also their names in JSON.
const (
	Observed Grade = "observed" // an operation of the run gave a wrong answer
	Possible Grade = "possible" // an added lookup would give one
	Broken   Grade = "broken"   // only the condition is known to be broken
)

func newFault(finding check.Finding) *Fault {
	f := &Fault{Finding: finding, Grade: Broken, Evidence: "No wrong answer was shown."}
	if f.Check == check.Linearizable {
		f.Grade, f.Evidence = Observed, "A wrong answer was observed."
	}
	return f
}

// Start returns the time of the fault's first event.
func (f *Fault) Start() int64 {
	if f.Cause != nil {
		return f.Cause.Event.T
	}
	return f.T
}

// Observe records that an operation of the run gave a wrong answer at time t.
func (f *Fault) Observe(what string, thread, t int64) {
	f.Grade, f.Evidence = Observed, fmt.Sprintf("A wrong answer was observed: on thread %d at t=%d, %s.", thread, t, what)
}

// Predict records that a lookup of the key, made up from the spec, would be wrong.
func (f *Fault) Predict(what string, key trace.Value) {
	f.Grade, f.Predicted = Possible, key
	f.Evidence = fmt.Sprintf("A wrong answer is possible: by the spec's steps, %s, which no order of the operations allows.", what)
}

// Confirm records that the structure's own lookup was run, and was wrong.
func (f *Fault) Confirm(what string) {
	f.Grade = Possible
	f.Evidence = fmt.Sprintf("A wrong answer is possible, and was confirmed by running it: %s, which no order of the operations allows.", what)
}

// Withdraw records that the structure's own lookup did not bear out a prediction.
func (f *Fault) Withdraw() {
	f.Grade = Broken
	f.Evidence = fmt.Sprintf("No wrong answer was shown. The spec's steps predict one for key %v, but the real lookup gave none when it was tried.", f.Predicted)
}

// covers reports whether g is about the same two events as f.
func (f *Fault) covers(g *check.Finding) bool {
	if f.T != g.T || f.Location != g.Location || f.Effect.Event.Thread != g.Effect.Event.Thread {
		return false
	}
	if f.Cause == nil || g.Cause == nil {
		return f.Check == g.Check && f.Summary == g.Summary
	}
	return f.Cause.Event.T == g.Cause.Event.T
}
