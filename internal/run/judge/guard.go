package judge

// This file stands between Porcupine and the functions of a user's model. Porcupine calls
// them on goroutines of its own, where a panic would end the process, and knows nothing of
// blocked calls.

import (
	"fmt"

	"github.com/anishathalye/porcupine"
)

// guarded returns the model that Porcupine is given. It is made anew and not copied, so that
// no function of the user's gets past the guard, as a StepContext would.
func (m *Model) guarded() porcupine.Model {
	guarded := porcupine.Model{Init: m.init, Step: m.step, Equal: m.equal}
	if m.model.Hash != nil {
		guarded.Hash = m.hash
	}
	if m.model.Partition != nil {
		guarded.Partition = m.partition
	}
	return guarded
}

// catch must be deferred. It keeps the first panic, with words for what has raised it.
func (m *Model) catch(what func() string) {
	if v := recover(); v != nil {
		m.panicked.CompareAndSwap(nil, new(fmt.Errorf("%s: %v", what(), v)))
	}
}

func (m *Model) init() any {
	defer m.catch(func() string { return "the Model's Init panics" })
	return m.model.Init()
}

func (m *Model) step(state, input, output any) (ok bool, next any) {
	if output == nil {
		return m.blocks(state, input), state
	}
	defer m.catch(func() string {
		return fmt.Sprintf("the Model's Step panics in the state %v, given %v with the results %v", state, input, output)
	})
	return m.model.Step(state, input, output)
}

// blocks reports whether the model has a call wait. A model need not think of blocked calls:
// one that panics on them does not mean that they are right, and nor does one that accepts a
// call without looking at its output.
func (m *Model) blocks(state, input any) bool {
	accepts := func(output any) (ok bool) {
		defer func() { _ = recover() }()
		ok, _ = m.model.Step(state, input, output)
		return ok
	}
	return accepts(nil) && !accepts([]any{})
}

func (m *Model) equal(a, b any) bool {
	if m.model.Equal == nil {
		defer m.catch(func() string { return "the Model needs an Equal, since == panics on its states" })
		return a == b
	}
	defer m.catch(func() string { return fmt.Sprintf("the Model's Equal panics on the states %v and %v", a, b) })
	return m.model.Equal(a, b)
}

func (m *Model) hash(state any) uint64 {
	defer m.catch(func() string { return fmt.Sprintf("the Model's Hash panics on the state %v", state) })
	return m.model.Hash(state)
}

func (m *Model) partition(history []porcupine.Operation) [][]porcupine.Operation {
	defer m.catch(func() string { return "the Model's Partition panics" })
	return m.model.Partition(history)
}
