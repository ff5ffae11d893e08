package judge

import (
	"slices"
	"sync/atomic"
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

	panicked atomic.Pointer[error]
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
	verdict := m.verdict(calls)
	if err := m.panicked.Load(); err != nil {
		return Verdict{Err: *err}
	}
	return verdict
}

func (m *Model) verdict(calls []Call) Verdict {
	if result := m.check(calls); result != porcupine.Illegal {
		return Verdict{Undecided: result == porcupine.Unknown}
	}
	returned := slices.DeleteFunc(slices.Clone(calls), isOpen)
	if len(returned) < len(calls) {
		if result := m.check(returned); result != porcupine.Illegal {
			return Verdict{Waits: result == porcupine.Ok, Undecided: result == porcupine.Unknown}
		}
	}
	c := m.blame(returned)
	return Verdict{Wrong: &Wrong{Call: slices.Index(calls, c), Class: "model", Words: func() (summary, note, why string) {
		return "the calls up to " + c.String() + " fit no order", "The fault may be that of an earlier or overlapping call.",
			"In no order that respects their times does the model accept these calls with these results."
	}}}
}

// blame returns an added call, or else the last to return in the first wrong part of a history.
// The model cannot say what a call does whose result is unknown, so the history is cut only
// where no call is open.
func (m *Model) blame(calls []Call) Call {
	last := calls[0]
	if added := calls[len(calls)-1]; added.Added {
		return added
	}
	for n, c := range calls {
		if last.Returned < c.Called && m.check(calls[:n]) == porcupine.Illegal {
			break
		}
		if c.Returned > last.Returned {
			last = c
		}
	}
	return last
}

// Beside implements [Judge].
func (m *Model) Beside(calls []Call) (wrong func([]Call) bool, done func()) {
	return besideAnew(m, calls)
}

// check puts the calls that never returned after all others.
func (m *Model) check(calls []Call) porcupine.CheckResult {
	history := make([]porcupine.Operation, len(calls))
	for i, c := range calls {
		history[i] = porcupine.Operation{Input: m.input(c.Op), Call: Never, Return: Never}
		if !isOpen(c) {
			history[i].Call, history[i].Return = c.Called, c.Returned
			history[i].Output = m.results[outcome{c.Name, c.Result}]
		}
	}
	const budget = 10 * time.Second
	return porcupine.CheckOperationsTimeout(m.guarded(), history, budget)
}
