package judge

import (
	"time"

	"github.com/anishathalye/porcupine"

	"github.com/forepass/forepass/internal/run/workload"
	"github.com/forepass/forepass/trace"
)

// A Model is the [Judge] that asks a Porcupine model. It is not safe for concurrent use.
type Model struct {
	model   porcupine.Model
	input   func(workload.Op) any
	results map[outcome][]any
}

type outcome struct {
	name string
	text trace.Value
}

// NewModel returns the judge that gives the model what input makes of each call, and its
// results as a []any. The output of a call that was left blocked is nil.
func NewModel(model porcupine.Model, input func(workload.Op) any) *Model {
	return &Model{model: model, input: input, results: map[outcome][]any{}}
}

// See must be told the results behind each text that a call returns.
func (m *Model) See(op workload.Op, text trace.Value, results []any) {
	m.results[outcome{op.Name, text}] = results
}

// Judge implements [Judge].
func (m *Model) Judge(calls []Call) Verdict {
	result, open := m.check(calls, len(calls))
	switch {
	case result != porcupine.Illegal:
		return Verdict{Undecided: result == porcupine.Unknown}
	case open:
		return Verdict{Waits: true}
	}
	// The model cannot say what a call does whose result is unknown. So a history is cut
	// only where no call is open, and the last to return in the first wrong part is blamed.
	last := 0
	for n := 1; n < len(calls); n++ {
		if calls[last].Returned < calls[n].Called && !calls[len(calls)-1].Added {
			if result, _ := m.check(calls, n); result == porcupine.Illegal {
				break
			}
		}
		if calls[n].Returned > calls[last].Returned || calls[n].Added {
			last = n
		}
	}
	c := calls[last]
	return Verdict{Wrong: &Wrong{Call: last, Class: "model", Words: func() (summary, note, why string) {
		return "the calls up to " + c.String() + " fit no order", "The fault may be that of an earlier or overlapping call.",
			"In no order that respects their times does the model accept these calls with these results."
	}}}
}

// Beside implements [Judge].
func (m *Model) Beside(calls []Call) func([]Call) bool { return besideAnew(m, calls) }

// check checks the first n calls, and reports whether one of them never returned. Those that
// did not are put after all others.
func (m *Model) check(calls []Call, n int) (_ porcupine.CheckResult, open bool) {
	history := make([]porcupine.Operation, n)
	for i, c := range calls[:n] {
		history[i] = porcupine.Operation{Input: m.input(c.Op), Call: c.Called, Return: c.Returned}
		if c.Returned == Never {
			history[i].Call = Never
			open = true
		} else {
			history[i].Output = m.results[outcome{c.Name, c.Result}]
		}
	}
	const budget = 10 * time.Second
	return porcupine.CheckOperationsTimeout(m.guarded(), history, budget), open
}

// guarded returns the model with a Step that refuses a blocked call if it panics on one. A
// model of calls that never block need not think of them.
func (m *Model) guarded() porcupine.Model {
	model := m.model
	model.Step = func(state, input, output any) (ok bool, next any) {
		if output == nil {
			defer func() { _ = recover() }()
		}
		return m.model.Step(state, input, output)
	}
	return model
}
