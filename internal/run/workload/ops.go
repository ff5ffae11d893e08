// Package workload describes operations on a structure, generates them, and
// runs them with their calls and returns logged.
package workload

import (
	"github.com/forepass/forepass/internal/engine/mapop"
	"github.com/forepass/forepass/internal/run/journal"
	"github.com/forepass/forepass/trace"
	"github.com/forepass/forepass/trace/record"
)

// An Op is one operation of a scenario.
type Op struct {
	Name string `json:"op"` // as in a trace, or "maintain"
	Key  int    `json:"key"`
	// Args is set, in place of the key and the values, for a call of a type's own method.
	// It has the arguments as Go has them, as in `(1, "k2")`.
	Args  string `json:"args,omitempty"`
	Value int    `json:"value,omitempty"`
	Old   int    `json:"old,omitempty"`
	// Seed seeds the random numbers that the structure draws during the operation.
	Seed uint64 `json:"seed,omitempty"`
	// Added marks a lookup that was found in hindsight. It has a thread to itself.
	Added bool `json:"added,omitempty"`
}

// String returns the operation as reports show it, as in "put(1, 101)".
func (op Op) String() string {
	return mapop.Format(op.Name+op.Args, op.Operand(), optional(op.Old, op.Old != 0), optional(op.Value, op.Value != 0))
}

// HasKey reports whether op.Key means anything.
func (op Op) HasKey() bool {
	wide := mapop.NamedWide(op.Name)
	return op.Args == "" && (wide == nil || wide.TakesKey())
}

// Operand returns the key, or null if op has none.
func (op Op) Operand() trace.Value { return optional(op.Key, op.HasKey()) }

// optional returns the value, or null if there is none.
func optional(value int, ok bool) trace.Value {
	if !ok {
		return trace.Value{}
	}
	return trace.Int(int64(value))
}

// An Instance is a structure ready to have operations run on it.
type Instance struct {
	methods []method // in the order of the table of operations
	// Around, if set, is given each operation to run.
	Around func(Invocation) trace.Value

	seen func(op Op, text trace.Value, results []any) // may be nil
}

// A method is an operation that an instance has.
type method struct {
	*mapop.Kind
	takesValue bool
	call       function
	own        *ownMethod // in place of those two, for a type's own method
}

func (m *method) takesOld() bool { return m.When == mapop.IfMatches }

// method returns the operation of that name, or nil.
func (in *Instance) method(name string) *method {
	for i := range in.methods {
		if m := &in.methods[i]; m.Name == name {
			return m
		}
	}
	return nil
}

// Run runs an operation that the instance has, and returns its result. The
// thread may be nil.
func (in *Instance) Run(t *journal.Thread, op Op) trace.Value {
	m := in.method(op.Name)
	if t == nil {
		return in.invoke(nil, m, &op)
	}
	t.Seed(op.Seed)
	if t.InHindsight() { // which logs nothing
		return in.invoke((*record.Thread)(t), m, &op)
	}
	call := trace.Event{Kind: trace.Call, Op: op.Name + op.Args}
	call.Key = optional(op.Key, m.own == nil && m.TakesKey() && m.Kind != mapop.Maintain)
	call.Arg, call.Old = m.operands(op)
	t.Call(&call)
	result := in.invoke((*record.Thread)(t), m, &op)
	t.Return(result)
	return result
}

// Operands returns the value that an operation stores and the one that it compares with,
// as a trace has them.
func (in *Instance) Operands(op Op) (arg, old trace.Value) { return in.method(op.Name).operands(op) }

func (m *method) operands(op Op) (arg, old trace.Value) {
	return optional(op.Value, m.takesValue), optional(op.Old, m.takesOld())
}

func (in *Instance) invoke(t *record.Thread, m *method, op *Op) trace.Value {
	v := Invocation{Thread: t, call: m.call}
	switch {
	case m.own != nil:
		v.call = in.ownFunction(m, *op)
	case m.takesOld():
		v.Key = op.Key
		v.operands = [...]int{op.Old, op.Value}
	default:
		v.Key = op.Key
		v.operands[0] = op.Value
	}
	if in.Around == nil {
		return v.Run()
	}
	return in.Around(v)
}

// An Invocation is an operation that is about to be run.
type Invocation struct {
	Thread *record.Thread
	// Key is that of the scenario, and may be changed to the one that the structure is to see.
	Key int

	operands [2]int
	call     function
}

// Run runs the operation, and returns its result.
func (v *Invocation) Run() trace.Value {
	return v.call(v.Thread, arguments{v.Key, v.operands[0], v.operands[1]})
}
