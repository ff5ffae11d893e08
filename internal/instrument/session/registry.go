package session

import (
	"reflect"
	"strings"
)

// registry holds the struct types of each instrumented package. It is written
// only while packages are initialised.
var registry = map[string][]reflect.Type{}

// Register notes that a package is instrumented, with nil pointers to some of its structs.
func Register(pkg string, structs []any) { registry[pkg] = append(registry[pkg], pointees(structs)...) }

// A Generic is a generic struct of an instrumented package. Its method returns
// nil pointers to the package's generic structs, with the same type arguments.
type Generic interface{ ForepassStructs() []any }

func pointees(pointers []any) []reflect.Type {
	types := make([]reflect.Type, len(pointers))
	for i, p := range pointers {
		types[i] = reflect.TypeOf(p).Elem()
	}
	return types
}

// Instrumented reports whether a package is.
func Instrumented(pkg string) bool {
	_, ok := registry[pkg]
	return ok
}

var basic = []reflect.Type{
	reflect.TypeFor[bool](), reflect.TypeFor[string](),
	reflect.TypeFor[int](), reflect.TypeFor[uint](), reflect.TypeFor[uintptr](),
	reflect.TypeFor[int32](), reflect.TypeFor[uint32](), reflect.TypeFor[int64](), reflect.TypeFor[uint64](),
}

// Types returns the way to find the types that casts name, given a pointer to a
// structure. A generic type is named without its arguments.
func Types(structure any) func(name string) reflect.Type {
	var instances []reflect.Type
	if g, ok := structure.(Generic); ok {
		instances = pointees(g.ForepassStructs())
	}
	pkg := reflect.TypeOf(structure).Elem().PkgPath()
	return func(name string) reflect.Type {
		if name == "any" {
			return reflect.TypeFor[any]()
		}
		lists := [][]reflect.Type{instances, registry[pkg], basic}
		for _, other := range registry {
			lists = append(lists, other)
		}
		for _, list := range lists {
			for _, t := range list {
				if base, _, _ := strings.Cut(t.Name(), "["); base == name {
					return t
				}
			}
		}
		return nil
	}
}
