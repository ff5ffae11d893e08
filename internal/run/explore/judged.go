package explore

// This file runs a subject that has a judge of its own, which then stands in for the
// check linearizable: on the calls of each run, and on its readers in hindsight.

import (
	"slices"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/internal/engine/spec"
	"github.com/forepass/forepass/internal/explain/report"
	"github.com/forepass/forepass/internal/run/hindsight"
	"github.com/forepass/forepass/internal/run/journal"
	"github.com/forepass/forepass/internal/run/judge"
	"github.com/forepass/forepass/internal/run/sched"
	"github.com/forepass/forepass/internal/run/workload"
	"github.com/forepass/forepass/trace"
)

// A verifier is the sink of a run's events.
type verifier struct {
	checker *check.Checker // nil if the judge makes the only check
	calls   *judge.Calls   // nil without a judge
}

func (s *Subject) newVerifier(scenario workload.Scenario) (*verifier, error) {
	v := new(verifier)
	names, judges := s.traceChecks()
	if judges {
		v.calls = judge.NewCalls(scenario)
	}
	if judges && len(names) == 0 {
		return v, nil
	}
	var err error
	v.checker, err = check.New(trace.Header{}, check.Options{Spec: s.Spec, Checks: names})
	return v, err
}

// Add implements [journal.Sink].
func (v *verifier) Add(events ...trace.Event) error {
	if v.calls != nil {
		v.calls.Add(events...)
	}
	if v.checker == nil {
		return nil
	}
	return v.checker.Add(events...)
}

// finish gives a run its result, and the calls that are yet to be judged.
func (v *verifier) finish(run *Run) (err error) {
	if v.calls != nil {
		run.calls = v.calls.List
	}
	if v.checker == nil {
		run.Result = &check.Result{Spec: spec.None.Name(), Checks: map[check.Name]check.Outcome{}}
		return nil
	}
	run.Result, err = v.checker.Finish()
	return err
}

// rule puts the judge's verdict on the calls of a run into its result.
func (p *player) rule(run *Run) error {
	calls := run.calls
	if run.Scenario.HasAdded() {
		calls = slices.Clone(calls)
		slices.SortStableFunc(calls, func(a, b judge.Call) int { return addedLast(a) - addedLast(b) })
	}
	verdict := p.referee.Judge(calls)
	outcome := check.Outcome{Status: check.Pass}
	switch {
	case verdict.Err != nil:
		return verdict.Err
	case verdict.Undecided:
		outcome.Status = check.Unknown
		run.Trouble = nil
	case verdict.Wrong != nil:
		run.wrong = verdict.Wrong
		run.wrongCall = calls[run.wrong.Call]
		finding := wrongResult(run.wrongCall, run.wrong)
		outcome = check.Outcome{Status: check.Fail, Violations: 1, Findings: []check.Finding{finding}}
	case verdict.Waits:
		run.Trouble.Stack = append(run.Trouble.Stack, p.describeWaits(calls)...)
	case slices.ContainsFunc(calls, neverReturned):
		run.Trouble = nil // they have to wait
		run.waits = true
	}
	run.Result.Checks[check.Linearizable] = outcome
	return nil
}

func neverReturned(c judge.Call) bool { return c.Returned == judge.Never }

// describeWaits returns a line about the methods that are blocked, if any are.
func (s *Subject) describeWaits(calls []judge.Call) []string {
	var open []string
	for _, c := range calls {
		if neverReturned(c) && c.Args != "" {
			open = append(open, c.Op.String())
		}
	}
	if open == nil {
		return nil
	}
	where := "on a new instance"
	switch {
	case s.Judge != nil:
		where = "in the model"
	case s.Reference != nil:
		where = "on the reference"
	}
	return []string{"No order of the calls, one at a time " + where + ", leaves " + report.List(open, len(open)) + " blocked."}
}

func addedLast(c judge.Call) int {
	if c.Added {
		return 1
	}
	return 0
}

func wrongResult(call judge.Call, wrong *judge.Wrong) check.Finding {
	summary, note, why := wrong.Words()
	returned := trace.Event{T: call.Returned, Thread: int64(call.Thread), Kind: trace.Return, Val: call.Result}
	answer := check.Access{Event: returned, Op: call.Name + call.Args, Key: call.Operand(), Note: note}
	return check.Finding{Check: check.Linearizable, T: call.Returned, Count: 1, Summary: summary, Why: why, Effect: answer}
}

// lookupOfOps returns the lookup that runs the operation with a number.
func lookupOfOps(in *workload.Instance, ops []workload.Op) hindsight.Lookup {
	return hindsight.Lookup{Run: func(t *journal.Thread, i int) trace.Value { return in.Run(t, ops[i]) }}
}

// playJudged is play for a subject with a judge.
func (p *player) playJudged(scenario workload.Scenario, strategy sched.Strategy) (*Run, error) {
	wide := !p.readers.narrow && (p.Unmapped == nil || isUnmapped(scenario))
	ops := p.referee.Readers(scenario, p.readers.keysOf(scenario), p.readers.round, wide)
	var found []hindsight.Candidates
	var calls []judge.Call // on the clock of the candidates
	run, err := p.perform(scenario, strategy, false, func(run *Run, in *workload.Instance, h *hindsight.History) {
		if run.Trouble != nil || !run.Result.OK() {
			return
		}
		found, run.Readers.Obstacle = h.Candidates(lookupOfOps(in, ops), len(ops), p.readers.options())
		const roomForReaders = 8
		calls = append(make([]judge.Call, 0, len(run.calls)+roomForReaders), run.calls...)
		for i, times := range h.Times(len(scenario.Threads)) {
			calls[i].Called, calls[i].Returned = times[0], times[1]
		}
	})
	if err != nil || found == nil || run.Failure() != "" || !run.Result.OK() {
		return run, err
	}
	wrong, done := p.referee.Beside(calls)
	defer done()
	for i, candidates := range found {
		run.Readers.Tried += candidates.Tried
		for _, suspects := range suspectsAmong(candidates, ops[i], wrong) {
			if p.confirmReaders(run, slices.Repeat(ops[i:i+1], len(suspects)), suspects) {
				return run, nil
			}
		}
	}
	return run, nil
}

// suspectsAmong returns sets of readers of one operation: the fewest that are wrong, and one
// that is broken.
func suspectsAmong(found hindsight.Candidates, op workload.Op, wrongCalls func([]judge.Call) bool) (sets [][]hindsight.Reader) {
	op.Added = true
	wrong := func(readers []hindsight.Candidate) bool {
		calls := make([]judge.Call, len(readers))
		for i, r := range readers {
			calls[i] = judge.Call{Op: op, Thread: -1 - i, Called: r.Called, Returned: r.Returned, Result: r.Result}
		}
		return wrongCalls(calls)
	}
	if len(found.Answers) > 0 && wrong(found.Answers) {
		var readers []hindsight.Reader
		for _, c := range hindsight.Fewest(found.Answers, wrong) {
			readers = append(readers, c.Reader)
		}
		sets = append(sets, readers)
	}
	if found.Broken != nil {
		sets = append(sets, []hindsight.Reader{*found.Broken})
	}
	return sets
}
