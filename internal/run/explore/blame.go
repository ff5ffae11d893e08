package explore

// This file names the two writes behind a wrong answer, in the words of a report.

import (
	"fmt"
	"slices"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/internal/engine/mapop"
	"github.com/forepass/forepass/internal/explain/report"
	"github.com/forepass/forepass/internal/run/hindsight"
	"github.com/forepass/forepass/internal/run/journal"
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
		f.Evidence = run.describeAdded()
	}
	var why explanation
	script := &sched.Script{Turns: run.Turns}
	_, err := p.perform(run.Scenario, script, true, func(_ *Run, in *workload.Instance, h *hindsight.History) {
		if op := run.opOf(f); op.IsWide() || op.Args != "" {
			why = run.explainCall(f, op, in, h)
		} else {
			why = run.explainKey(f, in, h)
		}
	})
	run.tell(f, why)
	return err
}

// An explanation has with it the words for the reader that was run alone, and its key.
type explanation struct {
	hindsight.Explanation
	reader string
	key    trace.Value
}

// opOf returns the operation of a wrong answer, if a judge found it or it was added.
func (r *Run) opOf(f *report.Fault) workload.Op {
	if thread := f.Effect.Event.Thread; r.wrong == nil && slices.Contains(r.addedThreads(), thread) {
		return r.Scenario.Threads[thread-1][0]
	}
	return r.wrongCall.Op
}

// explainKey explains the wrong answer of an operation on one key.
func (r *Run) explainKey(f *report.Fault, in *workload.Instance, h *hindsight.History) explanation {
	answer := f.Effect
	lookup, ok := lookupOf(in, 0)
	if !ok {
		return explanation{}
	}
	if kind := mapop.Named(answer.Op); slices.Contains(in.Lookups(), kind) {
		lookup = lookupOfKind(in, kind)
	}
	why, found := h.Explain(lookup, int(answer.Event.Thread), r.stepAt(answer.Event.T))
	// Of two readers that disagree, the last to return may be the one that is right.
	for _, thread := range r.addedThreads() {
		if !found {
			why, found = h.Explain(lookup, int(thread), r.Steps)
		}
	}
	return explanation{why, mapop.Format(lookup.Kind.Name, answer.Key), answer.Key}
}

// explainCall explains that of an operation on many keys, or of a type's own method. Only
// one that is known to write nothing is run alone.
func (r *Run) explainCall(f *report.Fault, op workload.Op, in *workload.Instance, h *hindsight.History) explanation {
	thread, step := int(f.Effect.Event.Thread), r.stepAt(f.Effect.Event.T)
	if !op.Added && (op.Args != "" || op.Name == mapop.Clear.Name) {
		why, _ := h.ExplainCall(thread, step)
		return explanation{Explanation: why}
	}
	view := hindsight.View{
		Run: func(t *journal.Thread, _ int) trace.Value { return in.Run(t, op) },
		Of:  func(result trace.Value) trace.Value { return result },
	}
	if r.wrong != nil && r.wrong.Key != 0 {
		view.Key = r.wrong.Key
		view.Of = func(result trace.Value) trace.Value { return in.PartOf(result, view.Key) }
	}
	why, _ := h.ExplainView(view, thread, step)
	return explanation{why, op.String(), trace.Of(view.Key)}
}

// nounOf returns what a report calls an operation that only reads.
func nounOf(op workload.Op) string {
	switch {
	case op.Args == "" && op.Name == mapop.Range.Name:
		return "scan"
	case op.Args != "" || op.IsWide():
		return "call"
	default:
		return "lookup"
	}
}

func (r *Run) describeAdded() string {
	var threads []string
	for _, thread := range r.addedThreads() {
		threads = append(threads, fmt.Sprint(thread))
	}
	noun := nounOf(r.Scenario.Threads[r.addedThreads()[0]-1][0])
	if len(threads) == 1 {
		return "The " + noun + " on thread " + threads[0] + " was found in hindsight, and confirmed by running it."
	}
	return "The " + noun + "s on threads " + report.List(threads, len(threads)) + " were found in hindsight, and confirmed by running them."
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
			Why:    "A " + nounOf(op) + " must come to an answer, whenever it runs and however long it stalls.",
			Effect: check.Access{Event: e, Op: op.Name + op.Args, Key: op.Operand(), Note: "That is the last that it did."},
		}}
	}
	return nil
}

// tell puts an explanation into a fault, if the record has its writes.
func (r *Run) tell(f *report.Fault, why explanation) {
	if why.Kind == 0 {
		return
	}
	all := r.All()
	first, hasFirst := r.accessIn(all, why.First, trace.Write)
	second, hasSecond := r.accessIn(all, why.Second, trace.Write)
	if !hasSecond || !hasFirst && why.First != 0 {
		return
	}
	reader, noun := why.reader, nounOf(r.opOf(f))
	update := "update"
	if r.opOf(f).Args != "" {
		update = "call" // nothing says that it is one
	}
	staled := func() string {
		who, when := r.describeRead(f, all, why.Earlier)
		return fmt.Sprintf("This changed what %s had read %s.", who, when)
	}
	seen := func() string {
		who, when := r.describeRead(f, all, why.Read)
		return fmt.Sprintf("This was read by %s %s.", who, when)
	}
	cutOff := fmt.Sprintf("After this, a new %s no longer reads %s.", reader, report.Location(&second.Event))
	var reason string
	switch why.Kind {
	case hindsight.OffPath:
		first.Note = cutOff
		second.Note = seen()
		reason = "A " + noun + " that is on its way to a place when that leaves its path still reads it, and sees what is written there later."
	case hindsight.Mixed:
		first.Note = staled()
		second.Note = seen()
		if why.First == 0 {
			second.Note = first.Note + " " + second.Note
		}
		reason = "The " + noun + " put together values that belong to no one state."
	case hindsight.Between:
		first.Note = fmt.Sprintf("After this, a %s that runs alone returns %v.", reader, why.Before)
		second.Note = fmt.Sprintf("After this, a %s that runs alone returns %v.", reader, why.After)
		reason = "A " + noun + " that runs between these two writes sees a change that is half made."
	case hindsight.Undone:
		first.Note = fmt.Sprintf("After this, a %s that runs alone returns %v.", reader, why.Before)
		second.Note = fmt.Sprintf("This changed what a %s that runs alone returns, from %v to %v.", reader, why.Before, why.After)
		reason = fmt.Sprintf("The write at t=%d is no part of an update of key %v, and yet changed that key.", second.Event.T, why.key)
	case hindsight.Lost:
		first.Note = cutOff
		second.Note = fmt.Sprintf("No new %s sees this.", reader)
		reason = "The update began before the first write, and went on to change a place that had left its key's path."
	case hindsight.Early:
		first.Note = seen()
		second.Note = fmt.Sprintf("Only after this does a %s that runs alone return %v.", reader, why.After)
		reason = "Between these two writes, one operation has seen the change and a " + noun + " does not yet."
	case hindsight.Overwritten:
		first.Note = staled()
		second.Note = "This overwrote it, without having read the place again."
		reason = "The " + update + " acted on a value that was out of date."
	case hindsight.Refused:
		first.Note = staled()
		second.Note = "This swap failed, and the operation returned without trying the place again."
		reason = "The " + update + " changed nothing after its swap had failed, and answered all the same."
	case hindsight.Straddled:
		first.Note = seen()
		second.Note = staled()
		reason = "The " + noun + " read one place before this update, and another after it."
	case hindsight.Stale:
		first.Note = staled()
		second.Note = "This went ahead, without having read that place again."
		reason = "The " + update + " went on from a value that was out of date, which may be the cause."
	case hindsight.Restored:
		first.Note = staled()
		second.Note = "This swap went ahead, though the place had changed more than once since that read."
		reason = "A compare-and-swap does not notice changes that end with the value which it expects."
	}
	if r.wrong != nil && r.wrongCall.Args == "" {
		reason += " " + f.Why // the promise, which differs from one map to another
	}
	if why.First == 0 {
		f.Blame(nil, second, reason)
		return
	}
	f.Blame(&first, second, reason)
}

// describeRead says who read in a step, and when and where. It notes that the fault
// speaks of that read.
func (r *Run) describeRead(f *report.Fault, events []trace.Event, step int) (who, when string) {
	read, ok := r.accessIn(events, step, trace.Read)
	if !ok {
		read, ok = r.accessIn(events, step, trace.Write) // a swap reads too
	}
	if !ok {
		return "an operation", fmt.Sprintf("just after t=%d", r.timeAt(step-1))
	}
	e := &read.Event
	f.Seen = append(f.Seen, e.T)
	return fmt.Sprintf("the %s of thread %d", mapop.Format(read.Op, read.Key), e.Thread), fmt.Sprintf("at t=%d (%s)", e.T, e.Pos)
}

// accessIn returns the first event of a kind that a step logged, with the operation
// that its thread was in. What follows it in an atomic group is most often a ghost.
func (r *Run) accessIn(events []trace.Event, step int, kind trace.Kind) (check.Access, bool) {
	calls := map[int64]trace.Event{}
	values := map[check.Location]trace.Value{}
	for _, e := range events {
		if r.stepAt(e.T) > step {
			break
		}
		at := check.Location{Obj: e.Obj, Field: e.Field}
		if e.Kind == kind && r.stepAt(e.T) == step {
			a := check.Access{Event: e, Old: values[at], Op: calls[e.Thread].Op, Key: calls[e.Thread].Key}
			if e.Obj == "" {
				a.Old = e.Old // an aside knows it
			}
			return a, true
		}
		switch e.Kind {
		case trace.Call:
			calls[e.Thread] = e
		case trace.Return:
			delete(calls, e.Thread)
		case trace.Write:
			values[at] = e.Val
		case trace.New:
			for _, field := range e.Fields {
				values[check.Location{Obj: e.Obj, Field: field.Name}] = field.Val
			}
		default:
		}
	}
	return check.Access{}, false
}
