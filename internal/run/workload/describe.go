package workload

// This file turns the results of a method into text, by which they are compared. Two
// instances never return the same pointer, so the text has what a pointer leads to.

import (
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/forepass/forepass/trace"
)

var errorType = reflect.TypeFor[error]()

// canCompare reports whether the text of a value of a type could tell it from another.
func canCompare(t reflect.Type, seen map[reflect.Type]bool) bool {
	if seen[t] || t.Implements(errorType) {
		return true
	}
	seen[t] = true
	switch t.Kind() {
	case reflect.Func, reflect.Chan, reflect.UnsafePointer:
		return false
	case reflect.Pointer, reflect.Slice, reflect.Array, reflect.Map:
		return canCompare(t.Elem(), seen)
	default:
		return true
	}
}

// describe returns the results of a call, as in `(7, true)`, or null if there are none.
func describe(results []reflect.Value) trace.Value {
	texts := make([]string, len(results))
	for i, r := range results {
		texts[i] = describeValue(r, 0)
	}
	switch len(texts) {
	case 0:
		return trace.Value{}
	case 1:
		return Text(texts[0])
	default:
		return Text("(" + strings.Join(texts, ", ") + ")")
	}
}

// deepest ends the description of a value that leads back to itself.
const deepest = 12

func describeValue(v reflect.Value, depth int) string {
	inner := func(v reflect.Value) string { return describeValue(v, depth+1) }
	switch kind := v.Kind(); {
	case isNil(v):
		return "nil"
	case depth == deepest:
		return "..."
	case v.CanInterface() && kind != reflect.Interface && v.Type().Implements(errorType):
		return "error " + strconv.Quote(v.Interface().(error).Error())
	case kind == reflect.String:
		return strconv.Quote(v.String())
	case kind == reflect.Interface:
		return describeValue(v.Elem(), depth)
	case kind == reflect.Pointer:
		return "&" + inner(v.Elem())
	case kind == reflect.Slice || kind == reflect.Array:
		return "[" + strings.Join(each(v.Len(), func(i int) string { return inner(v.Index(i)) }), " ") + "]"
	case kind == reflect.Struct:
		return "{" + strings.Join(describeFields(v, inner), " ") + "}"
	case kind == reflect.Map:
		var pairs []string
		for key, value := range v.Seq2() {
			pairs = append(pairs, inner(key)+":"+inner(value))
		}
		slices.Sort(pairs)
		return "map[" + strings.Join(pairs, " ") + "]"
	case kind == reflect.Func || kind == reflect.Chan || kind == reflect.UnsafePointer:
		return kind.String()
	case v.CanInt():
		return strconv.FormatInt(v.Int(), 10)
	default:
		return fmt.Sprint(v)
	}
}

// isNil is false for a nil slice or map, which is as good as an empty one.
func isNil(v reflect.Value) bool {
	switch v.Kind() {
	case reflect.Pointer, reflect.Interface, reflect.Func, reflect.Chan:
		return v.IsNil()
	default:
		return !v.IsValid()
	}
}

// describeFields leaves out the unexported pointers of a struct. They are how an element
// leads back into its structure, whose inner state is no part of a result.
func describeFields(v reflect.Value, describe func(reflect.Value) string) (texts []string) {
	for field, value := range v.Fields() {
		if field.IsExported() || value.Kind() != reflect.Pointer {
			texts = append(texts, describe(value))
		}
	}
	return texts
}

func each(n int, text func(int) string) []string {
	texts := make([]string, n)
	for i := range texts {
		texts[i] = text(i)
	}
	return texts
}
