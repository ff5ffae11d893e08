package workload

import (
	"fmt"
	"reflect"
	"slices"

	"github.com/forepass/forepass/internal/engine/mapop"
	"github.com/forepass/forepass/trace"
	"github.com/forepass/forepass/trace/record"
)

// Funcs are the functions of one instance, by the name of their field in
// forepasstest.Ops or PlainOps, and with its type.
type Funcs map[string]any

// FuncsOf returns the functions in the fields of a struct, less the nil ones.
func FuncsOf[Ops any](ops Ops) Funcs {
	funcs := Funcs{}
	v := reflect.ValueOf(ops)
	for i := range v.NumField() {
		if f := v.Field(i); f.Kind() == reflect.Func && !f.IsNil() {
			funcs[v.Type().Field(i).Name] = f.Interface()
		}
	}
	return funcs
}

// kinds lists all that a scenario can do.
var kinds = slices.Concat(mapop.Kinds, []*mapop.Kind{mapop.Maintain}, mapop.Wide)

// Instance returns the functions in the form in which scenarios call them.
func (funcs Funcs) Instance() *Instance {
	in := &Instance{methods: make([]method, 0, len(funcs))}
	for _, kind := range kinds {
		for _, f := range kind.Funcs {
			if given, ok := funcs[f.Field]; ok {
				takesValue := kind.Change == mapop.Store && !f.NoValue
				// The wide kinds come last, so it is known by then whether there are values.
				in.methods = append(in.methods, method{Kind: kind, takesValue: takesValue, call: adapt(given, in.Valued())})
				break
			}
		}
	}
	return in
}

// arguments are those of a call, in order, as far as it has any.
type arguments [3]int

// A function is the one form in which operations are called.
type function func(t *record.Thread, a arguments) trace.Value

// adapt converts a function that has the type of some field of Ops or PlainOps. The values
// that a scan or a seek gives count only if the structure is valued.
func adapt(given any, valued bool) function {
	type thread = *record.Thread
	type yield = func(key, value int) bool
	var null trace.Value
	switch f := given.(type) {
	case func(thread, int):
		return func(t thread, a arguments) trace.Value { f(t, a[0]); return null }
	case func(thread, int, int):
		return func(t thread, a arguments) trace.Value { f(t, a[0], a[1]); return null }
	case func(thread, int) bool:
		return func(t thread, a arguments) trace.Value { return trace.Bool(f(t, a[0])) }
	case func(thread, int, int) bool:
		return func(t thread, a arguments) trace.Value { return trace.Bool(f(t, a[0], a[1])) }
	case func(thread, int, int, int) bool:
		return func(t thread, a arguments) trace.Value { return trace.Bool(f(t, a[0], a[1], a[2])) }
	case func(thread, int) (int, bool):
		return func(t thread, a arguments) trace.Value { return optional(f(t, a[0])) }
	case func(thread, int, int) (int, bool):
		return func(t thread, a arguments) trace.Value { return optional(f(t, a[0], a[1])) }
	case func(thread):
		return func(t thread, _ arguments) trace.Value { f(t); return null }
	case func(thread) int:
		return func(t thread, _ arguments) trace.Value { return trace.Of(f(t)) }
	case func(thread, yield):
		return func(t thread, _ arguments) trace.Value { return scan(valued, func(y yield) { f(t, y) }) }
	case func(thread, int) (int, int, bool):
		return func(t thread, a arguments) trace.Value { return found(valued)(f(t, a[0])) }

	case func(int):
		return func(_ thread, a arguments) trace.Value { f(a[0]); return null }
	case func(int, int):
		return func(_ thread, a arguments) trace.Value { f(a[0], a[1]); return null }
	case func(int) bool:
		return func(_ thread, a arguments) trace.Value { return trace.Bool(f(a[0])) }
	case func(int, int) bool:
		return func(_ thread, a arguments) trace.Value { return trace.Bool(f(a[0], a[1])) }
	case func(int, int, int) bool:
		return func(_ thread, a arguments) trace.Value { return trace.Bool(f(a[0], a[1], a[2])) }
	case func(int) (int, bool):
		return func(_ thread, a arguments) trace.Value { return optional(f(a[0])) }
	case func(int, int) (int, bool):
		return func(_ thread, a arguments) trace.Value { return optional(f(a[0], a[1])) }
	case func():
		return func(thread, arguments) trace.Value { f(); return null }
	case func() int:
		return func(thread, arguments) trace.Value { return trace.Of(f()) }
	case func(yield):
		return func(thread, arguments) trace.Value { return scan(valued, f) }
	case func(int) (int, int, bool):
		return func(_ thread, a arguments) trace.Value { return found(valued)(f(a[0])) }
	default:
		panic(fmt.Sprintf("workload: no operation has the type %T", given))
	}
}
