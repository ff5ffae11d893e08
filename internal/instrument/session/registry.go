package session

import (
	"cmp"
	"maps"
	"reflect"
	"slices"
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
// structure. A generic type is named without its arguments. If several packages have the
// name, that whose path is most like the structure's has the type.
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
		for _, other := range packagesNear(pkg) {
			lists = append(lists, registry[other])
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

// packagesNear returns the instrumented packages, first those whose path starts most like pkg.
func packagesNear(pkg string) []string {
	common := func(other string) (n int) {
		for n < min(len(pkg), len(other)) && pkg[n] == other[n] {
			n++
		}
		return n
	}
	return slices.SortedFunc(maps.Keys(registry), func(a, b string) int {
		return cmp.Or(cmp.Compare(common(b), common(a)), cmp.Compare(a, b))
	})
}
