package explore

import (
	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/internal/explain/report"
	"github.com/forepass/forepass/internal/explain/timeline"
	"github.com/forepass/forepass/internal/run/sched"
	"github.com/forepass/forepass/internal/run/workload"
	"github.com/forepass/forepass/trace"
)

// A Case is all that determines a run.
type Case struct {
	Scenario workload.Scenario `json:"scenario"`
	Turns    []sched.Turn      `json:"turns"`
}

// A Run is a case that has been played.
type Run struct {
	Case
	// These three are as in [sched.Outcome].
	Steps     int
	Overruled bool
	Trouble   *sched.Trouble
	// Result can be nil, but only if there was trouble.
	Result *check.Result

	// A run that was played in full has its events with their positions, the
	// thread of each step, and the step of each event. A livelock's are cut short.
	Events     []trace.Event
	Order      []int
	eventSteps []int

	// A run that has been explained has these too, if it has a Result.
	Report *report.Report
	Trace  timeline.Trace
	legend string
}

// Failure names what went wrong: the check that its report leads with, or else
// the kind of trouble. It is empty if nothing did.
func (r *Run) Failure() string {
	if r.Result != nil && !r.Result.OK() {
		if faults := report.New("", r.Result).Faults; len(faults) > 0 {
			return string(faults[0].Check)
		}
	}
	if r.Trouble != nil {
		return string(r.Trouble.Kind)
	}
	return ""
}

// shows reports whether the run has a failure of that name.
func (r *Run) shows(failure string) bool {
	if r.Result != nil && r.Result.Checks[check.Name(failure)].Status == check.Fail {
		return true
	}
	return r.has(sched.Kind(failure))
}

// has reports whether the run ended in that kind of trouble.
func (r *Run) has(kind sched.Kind) bool { return r.Trouble != nil && r.Trouble.Kind == kind }
