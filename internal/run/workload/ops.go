// Package workload describes operations on a structure, generates them, and
// runs them with their calls and returns logged.
package workload

import (
	"fmt"

	"github.com/forepass/forepass/internal/run/journal"
	"github.com/forepass/forepass/trace"
	"github.com/forepass/forepass/trace/record"
)

// Ops are the operations of one instance of a structure. Those it lacks are
// nil. The public forepasstest.Ops has the same fields, and documents them.
type Ops struct {
	Contains         func(t *record.Thread, key int) bool
	Insert           func(t *record.Thread, key int) bool
	InsertValue      func(t *record.Thread, key, value int) bool
	Delete           func(t *record.Thread, key int) bool
	Get              func(t *record.Thread, key int) (int, bool)
	Put              func(t *record.Thread, key, value int)
	Take             func(t *record.Thread, key int) (int, bool)
	Discard          func(t *record.Thread, key int)
	LoadOrStore      func(t *record.Thread, key, value int) (int, bool)
	Swap             func(t *record.Thread, key, value int) (int, bool)
	CompareAndSwap   func(t *record.Thread, key, old, value int) bool
	CompareAndDelete func(t *record.Thread, key, old int) bool
	Maintain         func(t *record.Thread, key int)
}

// An Op is one operation of a scenario.
type Op struct {
	Name  string `json:"op"` // as in a trace, or "maintain"
	Key   int    `json:"key"`
	Value int    `json:"value,omitempty"`
	Old   int    `json:"old,omitempty"`
	// Seed seeds the random numbers that the structure draws during the operation.
	Seed uint64 `json:"seed,omitempty"`
}

// Maintain is the name of the operation that leaves the abstract map alone.
const Maintain = "maintain"

// An effect is the part that an operation can play in a scenario.
type effect uint8

const (
	looks effect = iota
	adds
	removes
	replaces
	maintains
)

// takes says which arguments an operation has beside its key.
type takes uint8

const (
	aValue takes = 1 << iota
	anOld
)

// A method is an operation of some instance.
type method struct {
	name   string
	effect effect
	takes  takes
	run    func(*record.Thread, Op) trace.Value
}

// An Instance is a structure ready to have operations run on it.
type Instance struct{ methods []method }

// Instance returns the operations in the form in which scenarios call them.
func (o *Ops) Instance() *Instance {
	in := &Instance{methods: make([]method, 0, 4)}
	add := func(given bool, name string, e effect, args takes, run func(*record.Thread, Op) trace.Value) {
		if given {
			in.methods = append(in.methods, method{name, e, args, run})
		}
	}
	type thread = *record.Thread
	add(o.Get != nil, "get", looks, 0, func(t thread, op Op) trace.Value { return optional(o.Get(t, op.Key)) })
	add(o.Contains != nil, "contains", looks, 0, func(t thread, op Op) trace.Value { return trace.Bool(o.Contains(t, op.Key)) })
	add(o.InsertValue != nil, "insert", adds, aValue, func(t thread, op Op) trace.Value { return trace.Bool(o.InsertValue(t, op.Key, op.Value)) })
	add(o.Insert != nil && o.InsertValue == nil, "insert", adds, 0, func(t thread, op Op) trace.Value { return trace.Bool(o.Insert(t, op.Key)) })
	add(o.Put != nil, "put", adds, aValue, func(t thread, op Op) trace.Value { o.Put(t, op.Key, op.Value); return trace.Value{} })
	add(o.Delete != nil, "delete", removes, 0, func(t thread, op Op) trace.Value { return trace.Bool(o.Delete(t, op.Key)) })
	add(o.Take != nil, "take", removes, 0, func(t thread, op Op) trace.Value { return optional(o.Take(t, op.Key)) })
	add(o.Discard != nil, "discard", removes, 0, func(t thread, op Op) trace.Value { o.Discard(t, op.Key); return trace.Value{} })
	add(o.LoadOrStore != nil, "load-or-store", adds, aValue, func(t thread, op Op) trace.Value { return optional(o.LoadOrStore(t, op.Key, op.Value)) })
	add(o.Swap != nil, "swap", adds, aValue, func(t thread, op Op) trace.Value { return optional(o.Swap(t, op.Key, op.Value)) })
	add(o.CompareAndSwap != nil, "compare-and-swap", replaces, aValue|anOld, func(t thread, op Op) trace.Value {
		return trace.Bool(o.CompareAndSwap(t, op.Key, op.Old, op.Value))
	})
	add(o.CompareAndDelete != nil, "compare-and-delete", removes, anOld, func(t thread, op Op) trace.Value {
		return trace.Bool(o.CompareAndDelete(t, op.Key, op.Old))
	})
	add(o.Maintain != nil, Maintain, maintains, 0, func(t thread, op Op) trace.Value { o.Maintain(t, op.Key); return trace.Value{} })
	return in
}

func optional(value int, ok bool) trace.Value {
	if !ok {
		return trace.Value{}
	}
	return trace.Int(int64(value))
}

func (in *Instance) method(name string) *method {
	for i := range in.methods {
		if in.methods[i].name == name {
			return &in.methods[i]
		}
	}
	return nil
}

// Run runs an operation that the instance has, and returns its result. The
// thread may be nil.
func (in *Instance) Run(t *journal.Thread, op Op) trace.Value {
	m := in.method(op.Name)
	if t == nil {
		return m.run(nil, op)
	}
	call := trace.Event{Kind: trace.Call, Op: op.Name}
	if m.effect != maintains {
		call.Key = trace.Int(int64(op.Key))
	}
	if m.takes&aValue != 0 {
		call.Arg = trace.Int(int64(op.Value))
	}
	if m.takes&anOld != 0 {
		call.Old = trace.Int(int64(op.Old))
	}
	t.Seed(op.Seed)
	t.Call(&call)
	result := m.run((*record.Thread)(t), op)
	t.Return(result)
	return result
}

func (op Op) String() string {
	text := fmt.Sprintf("%s(%d", op.Name, op.Key)
	for _, arg := range [...]int{op.Old, op.Value} {
		if arg != 0 {
			text += fmt.Sprint(", ", arg)
		}
	}
	return text + ")"
}
