// Package promotion finds whether a method of a value is that of a type that has a model
// under the scheduler, such as a sync.Mutex that the value embeds.
//
// Reflection lists a type's embedded fields, but does not tell a method that the type
// declares from one that it gets from them. So instrumented packages announce those that
// they declare. Any other package's type is taken to declare all that it has.
package promotion

import (
	"reflect"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"
	"unsafe"
)

// anyPointer stands for all instances of atomic.Pointer, which are laid out alike.
var anyPointer = reflect.TypeFor[atomic.Pointer[byte]]()

// Models lists the types that have a model.
var Models = []reflect.Type{
	reflect.TypeFor[sync.Mutex](), reflect.TypeFor[sync.RWMutex](), reflect.TypeOf(new(sync.RWMutex).RLocker()).Elem(),
	reflect.TypeFor[sync.Once](), reflect.TypeFor[sync.WaitGroup](), reflect.TypeFor[sync.Cond](),
	reflect.TypeFor[sync.Pool](), reflect.TypeFor[sync.Map](), reflect.TypeFor[time.Timer](), reflect.TypeFor[time.Ticker](),
	reflect.TypeFor[atomic.Bool](), reflect.TypeFor[atomic.Value](), anyPointer,
	reflect.TypeFor[atomic.Int32](), reflect.TypeFor[atomic.Int64](),
	reflect.TypeFor[atomic.Uint32](), reflect.TypeFor[atomic.Uint64](), reflect.TypeFor[atomic.Uintptr](),
}

// modelOf returns the one of Models that t is, or nil.
func modelOf(t reflect.Type) reflect.Type {
	switch {
	case slices.Contains(Models, t):
		return t
	case t.PkgPath() == anyPointer.PkgPath() && baseName(t) == baseName(anyPointer):
		return anyPointer
	default:
		return nil
	}
}

// baseName returns the name of t without its type arguments.
func baseName(t reflect.Type) string {
	name, _, _ := strings.Cut(t.Name(), "[")
	return name
}

// declarations has what each instrumented package has announced so far.
var declarations = struct {
	sync.Mutex
	byPackage map[string][]string
}{byPackage: map[string][]string{}}

// Declare notes that a package is instrumented, and declares these methods, each given as
// in "Type.Method". It needs only those that have the name of a method of one of Models.
func Declare(pkg string, methods []string) {
	declarations.Lock()
	defer declarations.Unlock()
	declarations.byPackage[pkg] = append(declarations.byPackage[pkg], methods...)
	routes.Clear()
}

// declares reports whether t, which is no pointer, has a method of its own by that name.
func declares(t reflect.Type, method string) bool {
	if t.Kind() == reflect.Interface {
		return has(t, method)
	}
	if t.Name() == "" {
		return false
	}
	declarations.Lock()
	defer declarations.Unlock()
	if methods, ok := declarations.byPackage[t.PkgPath()]; ok {
		return slices.Contains(methods, baseName(t)+"."+method)
	}
	return has(reflect.PointerTo(t), method)
}

func has(t reflect.Type, method string) bool {
	_, ok := t.MethodByName(method)
	return ok
}

// A route leads from a type through embedded fields to the one that declares a method.
type route struct {
	fields []int
	end    reflect.Type
}

type selector struct {
	receiver reflect.Type
	method   string
}

// routes has the *route of each selector. It is nil unless it ends at an interface or one
// of Models.
var routes sync.Map

func routeOf(sel selector) *route {
	if known, ok := routes.Load(sel); ok {
		return known.(*route)
	}
	r := search(sel)
	if r != nil && r.end.Kind() != reflect.Interface {
		r.end = modelOf(r.end)
		if r.end == nil {
			r = nil
		}
	}
	routes.Store(sel, r)
	return r
}

// search returns the route to the shallowest declaration, which is the one that Go selects.
func search(sel selector) *route {
	seen := map[reflect.Type]bool{}
	for queue := []route{{end: pointee(sel.receiver)}}; len(queue) > 0; queue = queue[1:] {
		r := queue[0]
		if declares(r.end, sel.method) {
			return &r
		}
		if seen[r.end] || r.end.Kind() != reflect.Struct {
			continue
		}
		seen[r.end] = true
		for field := range r.end.Fields() {
			if field.Anonymous {
				queue = append(queue, route{slices.Concat(r.fields, field.Index), pointee(field.Type)})
			}
		}
	}
	return nil
}

func pointee(t reflect.Type) reflect.Type {
	if t.Kind() == reflect.Pointer {
		return t.Elem()
	}
	return t
}

// Owner returns the type and the address of what a method of receiver is called on in the
// end, if that is one of Models. Otherwise, or if a nil is in the way, it returns two nils.
func Owner(receiver reflect.Value, method string) (reflect.Type, unsafe.Pointer) {
	if receiver.Kind() == reflect.Interface {
		receiver = receiver.Elem()
	}
	if !receiver.IsValid() {
		return nil, nil
	}
	r := routeOf(selector{receiver.Type(), method})
	if r == nil {
		return nil, nil
	}
	v := reflect.Indirect(receiver)
	for _, i := range r.fields {
		if v.IsValid() {
			v = reflect.Indirect(v.Field(i))
		}
	}
	switch {
	case v.Kind() == reflect.Interface:
		return Owner(v, method)
	case v.CanAddr():
		return r.end, v.Addr().UnsafePointer()
	default:
		return nil, nil
	}
}
