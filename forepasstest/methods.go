package forepasstest

import (
	"github.com/forepass/forepass/internal/instrument/adapter"
	"github.com/forepass/forepass/internal/run/explore"
	"github.com/forepass/forepass/internal/run/workload"
)

// Methods maps names to the functions of one instance of any concurrent type.
//
// Parameters that are integers, strings, bools or empty interfaces are generated. Results
// may be anything that can be compared: a pointer counts by what it points at, and an error
// by its message.
//
// A history is right if the same calls, made one at a time on a new instance in some order
// that respects their times, give the same results. A call that is still blocked at the end
// is a failure only if no such order leaves it blocked. So results must depend on nothing
// but the calls before them: not on the time or on chance.
type Methods map[string]any

// A Call is the input that a [Subject]'s Model is given.
type Call struct {
	Method string
	Args   []any // with the types of the method's parameters
}

func (s Subject) prepareMethods() (explore.Subject, error) {
	methods := adapter.Methods{
		New:   func() workload.Methods { return workload.Methods(s.NewMethods()) },
		Model: s.Model,
		Input: func(method string, args []any) any { return Call{method, args} },
	}
	if s.Reference != nil {
		methods.Reference = func() workload.Methods { return workload.Methods(s.Reference()) }
	}
	return methods.Subject(s.Checks)
}
