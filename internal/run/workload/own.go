package workload

// This file has a type's own methods, of which nothing is known but their types.

import (
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/forepass/forepass/internal/engine/mapop"
	"github.com/forepass/forepass/trace"
	"github.com/forepass/forepass/trace/record"
)

// Methods are the functions of one instance, by name.
type Methods map[string]any

// An ownMethod is one of them.
type ownMethod struct {
	fn reflect.Value
	// waits is set if it blocks on a new instance, and so is of no use in a set-up.
	waits bool
}

// Instance returns the functions in the form in which scenarios call them, or an error that
// names one that cannot be called. If seen is not nil, it is told each result.
func (methods Methods) Instance(seen func(op Op, text trace.Value, results []any)) (*Instance, error) {
	if len(methods) == 0 {
		return nil, errors.New("there are no methods to call")
	}
	in := &Instance{seen: seen}
	for _, name := range slices.Sorted(maps.Keys(methods)) {
		fn := reflect.ValueOf(methods[name])
		if err := callable(name, fn); err != nil {
			return nil, fmt.Errorf("the method %q cannot be called: %w", name, err)
		}
		in.methods = append(in.methods, method{Kind: &mapop.Kind{Name: name}, own: &ownMethod{fn: fn}})
	}
	return in, nil
}

func callable(name string, fn reflect.Value) error {
	switch {
	case name == "" || strings.ContainsAny(name, "()"):
		return errors.New("its name must not be empty or have parentheses")
	case !fn.IsValid() || fn.Kind() == reflect.Func && fn.IsNil():
		return errors.New("it is nil")
	case fn.Kind() != reflect.Func:
		return fmt.Errorf("it is %v, and must be a function", fn.Type())
	case fn.Type().IsVariadic():
		return errors.New("it is variadic: wrap it in a function with a fixed number of parameters")
	}
	for i := range fn.Type().NumIn() {
		if t := fn.Type().In(i); sortOf(t) == unknownSort {
			return fmt.Errorf("its parameter %d is %v, and only integers, strings and bools are generated: "+
				"wrap it in a function that takes those, and makes the %v itself", i+1, t, t)
		}
	}
	for i := range fn.Type().NumOut() {
		if t := fn.Type().Out(i); !canCompare(t, map[reflect.Type]bool{}) {
			return fmt.Errorf("its result %d is %v, which cannot be compared between two instances: "+
				"wrap it in a function that returns what matters of it", i+1, t)
		}
	}
	return nil
}

// A sort is a kind of argument.
type sort uint8

const (
	unknownSort sort = iota
	integerSort
	stringSort
	boolSort
)

// sortOf returns what a parameter of a type is given. An empty interface gets an int.
func sortOf(t reflect.Type) sort {
	switch k := t.Kind(); {
	case reflect.Int <= k && k <= reflect.Uint64, k == reflect.Interface && t.NumMethod() == 0:
		return integerSort
	case k == reflect.String:
		return stringSort
	case k == reflect.Bool:
		return boolSort
	default:
		return unknownSort
	}
}

// HasOwn reports whether the instance's operations are a type's own methods.
func (in *Instance) HasOwn() bool { return len(in.methods) > 0 && in.methods[0].own != nil }

// Names returns those of the instance's operations.
func (in *Instance) Names() (names []string) {
	for _, m := range in.methods {
		names = append(names, m.Name)
	}
	return names
}

// Call returns a call of a method, whose arguments are made from the numbers in turn: n
// itself, the string "kn", or whether n is odd. Past the last number they are made from 1.
func (in *Instance) Call(name string, numbers ...int) Op {
	m := in.method(name)
	if m == nil {
		return Op{Name: name, Args: "()"} // which Supports refuses
	}
	args := make([]string, m.own.fn.Type().NumIn())
	for i := range args {
		n := 1
		if i < len(numbers) {
			n = numbers[i]
		}
		switch sortOf(m.own.fn.Type().In(i)) {
		case stringSort:
			args[i] = `"k` + strconv.Itoa(n) + `"`
		case boolSort:
			args[i] = strconv.FormatBool(n%2 == 1)
		default:
			args[i] = strconv.Itoa(n)
		}
	}
	return Op{Name: name, Args: "(" + strings.Join(args, ", ") + ")"}
}

// Arguments returns those of a call of a method, with the types of its parameters.
func (in *Instance) Arguments(op Op) ([]reflect.Value, error) {
	typ := in.method(op.Name).own.fn.Type()
	words := strings.FieldsFunc(op.Args, func(r rune) bool { return strings.ContainsRune("(), ", r) })
	if op.Args == "" || len(words) != typ.NumIn() {
		return nil, fmt.Errorf("%v does not fit the method, which is a %v", op, typ)
	}
	args := make([]reflect.Value, len(words))
	for i, word := range words {
		value, err := parseArgument(word, sortOf(typ.In(i)))
		if err != nil {
			return nil, fmt.Errorf("%v does not fit the method, which is a %v", op, typ)
		}
		args[i] = reflect.ValueOf(value).Convert(typ.In(i))
	}
	return args, nil
}

func parseArgument(word string, s sort) (any, error) {
	switch s {
	case stringSort:
		return strconv.Unquote(word)
	case boolSort:
		return strconv.ParseBool(word)
	default:
		return strconv.Atoi(word)
	}
}

// ownFunction returns one that calls a method, and gives its results as text.
func (in *Instance) ownFunction(m *method, op Op) function {
	args, _ := in.Arguments(op) // Supports has checked them, unless they were generated
	return func(*record.Thread, arguments) trace.Value {
		results := m.own.fn.Call(args)
		text := describe(results)
		if in.seen == nil {
			return text
		}
		values := make([]any, len(results))
		for i, r := range results {
			values[i] = r.Interface()
		}
		in.seen(op, text, values)
		return text
	}
}

// MarkWaiting notes that a method blocks on a new instance.
func (in *Instance) MarkWaiting(name string) { in.method(name).own.waits = true }

// Waits reports whether [Instance.MarkWaiting] was called for a method.
func (in *Instance) Waits(name string) bool { return in.method(name).own.waits }

// AsCalls returns a scenario that a person wrote, with the key, the value and the old value
// of each operation as the numbers for [Instance.Call].
func (in *Instance) AsCalls(s Scenario) Scenario {
	s = s.Clone()
	for op := range s.Ops() {
		if op.Args == "" {
			call := in.Call(op.Name, op.Key, op.Value, op.Old)
			call.Seed = op.Seed
			*op = call
		}
	}
	return s
}
