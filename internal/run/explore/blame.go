package explore

// This file names the two writes behind a wrong answer, in the words of a report.

import (
	"fmt"
	"slices"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/internal/engine/mapop"
	"github.com/forepass/forepass/internal/explain/report"
	"github.com/forepass/forepass/internal/run/hindsight"
	"github.com/forepass/forepass/internal/run/sched"
	"github.com/forepass/forepass/internal/run/workload"
	"github.com/forepass/forepass/trace"
)

// blame gives the run's first wrong answer its two writes, unless a condition on writes
// has named them. If the reader was added, that fault is hindsight's, and comes first.
func (p *player) blame(run *Run) error {
	f := run.wrongAnswer()
	if f == nil || !run.failsInHindsight() && f != run.Report.Faults[0] {
		return nil
	}
	if run.failsInHindsight() {
		others := slices.DeleteFunc(run.Report.Faults, func(g *report.Fault) bool { return g == f })
		run.Report.Faults = slices.Insert(others, 0, f)
		f.Check = check.Hindsight
		f.Evidence = "The lookup was found in hindsight, and confirmed by running it: the run below has it as a real thread."
	}
	answer := f.Effect
	var why hindsight.Explanation
	script := &sched.Script{Turns: run.Turns}
	_, err := p.perform(run.Scenario, script, true, func(_ *Run, in *workload.Instance, h *hindsight.History) {
		lookup, ok := lookupOf(in, 0)
		if kind := mapop.Named(answer.Op); slices.Contains(in.Lookups(), kind) {
			lookup = lookupOfKind(in, kind)
		}
		if ok {
			why, _ = h.Explain(lookup, int(answer.Event.Thread), run.stepAt(answer.Event.T))
		}
	})
	run.tell(f, why)
	return err
}

// wrongAnswer returns the report's first fault of linearizability. For an added reader
// that has no answer it makes one, and otherwise it returns nil.
func (r *Run) wrongAnswer() *report.Fault {
	for _, f := range r.Report.Faults {
		if f.Check == check.Linearizable {
			return f
		}
	}
	for _, e := range slices.Backward(r.All()) {
		n := int(e.Thread) - 1
		if n < 0 || n >= len(r.Scenario.Threads) || !r.Scenario.Threads[n][0].Added || e.Kind == trace.Return {
			continue
		}
		op := r.Scenario.Threads[n][0]
		outcome := "never ends"
		if r.has(sched.Panic) {
			outcome = "panics"
		}
		return &report.Fault{Grade: report.Observed, Finding: check.Finding{
			T: e.T, Count: 1, Summary: fmt.Sprintf("%v %s", op, outcome),
			Why:    "A lookup must come to an answer, whenever it runs and however long it stalls.",
			Effect: check.Access{Event: e, Op: op.Name, Key: trace.Of(op.Key), Note: "That is the last that it did."},
		}}
	}
	return nil
}

// tell puts an explanation into a fault, if the record has both its writes.
func (r *Run) tell(f *report.Fault, why hindsight.Explanation) {
	all := r.All()
	first, ok1 := r.accessIn(all, why.First, trace.Write)
	second, ok2 := r.accessIn(all, why.Second, trace.Write)
	if why.Kind == 0 || !ok1 || !ok2 {
		return
	}
	reader := mapop.Format(f.Effect.Op, f.Effect.Key)
	seen := fmt.Sprintf("%s saw this at t=%d.", reader, r.timeAt(why.Read))
	if read, ok := r.accessIn(all, why.Read, trace.Read); ok {
		seen = fmt.Sprintf("%s read this at t=%d, at %s.", reader, read.Event.T, read.Event.Pos)
	}
	cutOff := fmt.Sprintf("This took %s off the path of a lookup of %v.", report.Location(&second.Event), f.Effect.Key)
	var reason string
	switch why.Kind {
	case hindsight.OffPath:
		first.Note, second.Note = cutOff, seen
		reason = "A lookup that is on its way to a place when that leaves the path still reads it, and sees what is written there later."
	case hindsight.Mixed:
		first.Note, second.Note = fmt.Sprintf("This changed what %s had read.", reader), seen
		reason = "The lookup put together what it read before the first write and after the second, which belong to no one state."
	case hindsight.Lost:
		first.Note, second.Note = cutOff, "This went to a place that no lookup of the key comes to any more."
		reason = "An update that writes to a place which has left the path is lost."
	case hindsight.Between:
		first.Note, second.Note = seen, "This came after the lookup had read the place."
		reason = "A lookup that runs between these two writes sees a change that is half made."
	}
	f.Blame(first, second, reason)
}

// accessIn returns the last event of a kind that a step logged, with the operation
// that its thread was in.
func (r *Run) accessIn(events []trace.Event, step int, kind trace.Kind) (a check.Access, ok bool) {
	calls := map[int64]trace.Event{}
	values := map[check.Location]trace.Value{}
	for _, e := range events {
		if r.stepAt(e.T) > step {
			break
		}
		at := check.Location{Obj: e.Obj, Field: e.Field}
		if e.Kind == kind && r.stepAt(e.T) == step {
			a = check.Access{Event: e, Old: values[at], Op: calls[e.Thread].Op, Key: calls[e.Thread].Key}
			ok = true
		}
		switch e.Kind {
		case trace.Call:
			calls[e.Thread] = e
		case trace.Write:
			values[at] = e.Val
		case trace.New:
			for _, field := range e.Fields {
				values[check.Location{Obj: e.Obj, Field: field.Name}] = field.Val
			}
		default:
		}
	}
	if a.Event.Obj == "" {
		a.Old = a.Event.Old // an aside knows it
	}
	return a, ok
}
