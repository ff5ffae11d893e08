package live

import "reflect"

// registry holds the struct types of each instrumented package. It is written
// only while packages are initialised.
var registry = map[string][]reflect.Type{}

// Register notes that a package is instrumented.
func Register(pkg string, types []reflect.Type) { registry[pkg] = types }

// Instrumented reports whether a package is.
func Instrumented(pkg string) bool {
	_, ok := registry[pkg]
	return ok
}

var basic = []reflect.Type{
	reflect.TypeFor[bool](), reflect.TypeFor[string](), reflect.TypeFor[int](), reflect.TypeFor[uint](), reflect.TypeFor[uintptr](),
	reflect.TypeFor[int32](), reflect.TypeFor[uint32](), reflect.TypeFor[int64](), reflect.TypeFor[uint64](),
}

// Types returns the way to find the types that casts name, for the structures
// of a package.
func Types(pkg string) func(name string) reflect.Type {
	return func(name string) reflect.Type {
		if name == "any" {
			return reflect.TypeFor[any]()
		}
		lists := [][]reflect.Type{registry[pkg], basic}
		for _, other := range registry {
			lists = append(lists, other)
		}
		for _, list := range lists {
			for _, t := range list {
				if t.Name() == name {
					return t
				}
			}
		}
		return nil
	}
}
