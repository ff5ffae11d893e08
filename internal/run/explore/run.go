package explore

import (
	"slices"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/internal/explain/report"
	"github.com/forepass/forepass/internal/explain/timeline"
	"github.com/forepass/forepass/internal/run/hindsight"
	"github.com/forepass/forepass/internal/run/judge"
	"github.com/forepass/forepass/internal/run/sched"
	"github.com/forepass/forepass/internal/run/workload"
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

	// These are set if the subject has a judge.
	calls     []judge.Call
	wrong     *judge.Wrong // may be nil
	wrongCall judge.Call   // that it blames
	waits     bool         // it ended with calls that are rightly blocked

	// Readers says what came of the readers that were tried in hindsight.
	Readers Readers
	// withReaders, if not nil, is this run again with readers that make it fail. Runs
	// that leave this package have none: that run takes their place.
	withReaders *Run
	plan        readerPlan // that found them; it is off if the run failed by itself

	// unforced is set if shrinking found that a body fails when left to itself.
	unforced bool
	drawn    bool // it took a random number, so another seed makes another run

	// A run that was played in full has a Record.
	Record

	// A run that has been explained has these too, if it has a Result.
	Report *report.Report
	Trace  timeline.Trace
	legend string
}

// Readers counts lookups that were tried in hindsight.
type Readers struct {
	Tried int
	// Unconfirmed counts those that seemed to go wrong, and did not as real threads.
	Unconfirmed int
	// Obstacle, if not nil, kept some lookup from being tried to its end.
	Obstacle *hindsight.Obstacle
	// Partial is as in [hindsight.Findings].
	Partial bool
}

// reported returns the run that shows r's failure.
func (r *Run) reported() *Run {
	if r.withReaders != nil {
		return r.withReaders
	}
	return r
}

// Failure names what went wrong: the check that its report leads with, or else
// the kind of trouble. It is empty if nothing did.
func (r *Run) Failure() string {
	if r.failsInHindsight() {
		return string(check.Hindsight)
	}
	if f := r.firstFinding(); f != nil {
		return string(f.Check)
	}
	if r.Trouble != nil {
		return string(r.Trouble.Kind)
	}
	return ""
}

// firstFinding returns the finding that a report of the result leads with, or nil.
func (r *Run) firstFinding() *check.Finding {
	if r.Result == nil || r.Result.OK() {
		return nil
	}
	if faults := report.New("", r.Result).Faults; len(faults) > 0 {
		return &faults[0].Finding
	}
	return nil
}

// failsInHindsight reports whether added readers give a wrong answer, panic or
// never end.
func (r *Run) failsInHindsight() bool {
	r = r.reported()
	wrong := r.hasWrongAnswer() || r.has(sched.Panic) || r.has(sched.Livelock)
	return wrong && r.Scenario.HasAdded()
}

// hasWrongAnswer reports whether the run has no linearization.
func (r *Run) hasWrongAnswer() bool {
	return r.Result != nil && r.Result.Checks[check.Linearizable].Status == check.Fail
}

// isWrong reports whether there is a wrong answer or an added reader to explain.
func (r *Run) isWrong() bool { return r.Result != nil && (r.hasWrongAnswer() || r.failsInHindsight()) }

// has reports whether the run ended in that kind of trouble.
func (r *Run) has(kind sched.Kind) bool { return r.Trouble != nil && r.Trouble.Kind == kind }

// onOneThread reports whether only thread 0 had a turn.
func (r *Run) onOneThread() bool {
	return !slices.ContainsFunc(r.Turns, func(t sched.Turn) bool { return t.Thread != 0 })
}

// isBlocked reports whether the run ended with threads that wait, by spinning or not.
func (r *Run) isBlocked() bool { return r.has(sched.Deadlock) || r.has(sched.Livelock) }

// onlyLoops reports whether the run was cut off as a livelock, and has no finding.
func (r *Run) onlyLoops() bool { return r.has(sched.Livelock) && r.firstFinding() == nil }
