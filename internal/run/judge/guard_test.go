package judge

import (
	"fmt"
	"strings"
	"testing"

	"github.com/anishathalye/porcupine"

	"github.com/forepass/forepass/internal/run/workload"
	"github.com/forepass/forepass/trace"
)

// judgedBy returns the verdict of a model, which is given each call's name.
func judgedBy(model porcupine.Model, calls ...Call) Verdict {
	m := NewModel(model, func(op workload.Op) any { return op.Name })
	for _, c := range calls {
		m.See(c.Op, c.Result, []any{c.Result})
	}
	return m.Judge(calls)
}

func TestAPanicInAModelIsAnError(t *testing.T) {
	// The two orders of the first calls lead to states that Porcupine has to compare.
	calls := []Call{
		{Op: call("Accepted"), Called: 1, Returned: 2},
		{Op: call("Accepted"), Called: 1, Returned: 2},
		{Op: call("Refused"), Called: 3, Returned: 4, Result: trace.Int(1)},
	}
	for want, spoil := range map[string]func(*porcupine.Model){
		"needs an Equal": func(m *porcupine.Model) { m.Init = func() any { return []int{} } },
		"Init panics":    func(m *porcupine.Model) { m.Init = func() any { panic("no") } },
		"Step panics":    func(m *porcupine.Model) { m.Step = func(_, _, _ any) (bool, any) { panic("no") } },
		"Equal panics":   func(m *porcupine.Model) { m.Equal = func(_, _ any) bool { panic("no") } },
		"Hash panics":    func(m *porcupine.Model) { m.Hash = func(any) uint64 { panic("no") } },
		"Partition panics": func(m *porcupine.Model) {
			m.Partition = func([]porcupine.Operation) [][]porcupine.Operation { panic("no") }
		},
	} {
		model := porcupine.Model{
			Init: func() any { return 0 },
			Step: func(state, input, _ any) (bool, any) { return input == "Accepted", state },
		}
		spoil(&model)
		if v := judgedBy(model, calls...); !strings.Contains(fmt.Sprint(v.Err), want) {
			t.Errorf("got %+v, want an error with %q", v, want)
		}
	}
}

// Such a model has a StepContext, which Porcupine prefers to its Step.
func TestANondeterministicModelIsGuardedToo(t *testing.T) {
	model := &porcupine.NondeterministicModel{
		Init: func() []any { return []any{0} },
		Step: func(state, input, _ any) []any {
			if input == "Odd" {
				panic("no")
			}
			return []any{state}
		},
	}
	if v := judgedBy(model.ToModel(), Call{Op: call("Put"), Returned: Never}); !v.Waits {
		t.Errorf("a call that never returns gives %+v", v)
	}
	if v := judgedBy(model.ToModel(), Call{Op: call("Odd"), Returned: 1}); v.Err == nil {
		t.Errorf("a panic gives %+v", v)
	}
}
