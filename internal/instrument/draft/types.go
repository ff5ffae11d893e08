package draft

import (
	"go/types"
	"slices"
	"strings"
)

// fieldsOf returns the fields of a struct that hold data, with those of embedded
// structs in their place. It returns nil for any other type.
func fieldsOf(t types.Type) (fields []*types.Var) {
	s, ok := t.Underlying().(*types.Struct)
	if !ok {
		return nil
	}
	for f := range s.Fields() {
		if _, isStruct := f.Type().Underlying().(*types.Struct); f.Embedded() && isStruct && !isSync(f.Type()) {
			fields = append(fields, fieldsOf(f.Type())...)
		} else if f.Name() != "_" && !mentions(types.TypeString(f.Type(), nil), "nocopy", "align64") {
			fields = append(fields, f)
		}
	}
	return fields
}

func isSync(t types.Type) bool { return strings.HasPrefix(types.TypeString(t, nil), "sync.") }

// unwrap looks through structs of one field, such as those of sync/atomic, to
// what their Load method returns or else to that field.
func unwrap(t types.Type) types.Type {
	fields := fieldsOf(t)
	if len(fields) != 1 {
		return t
	}
	if load, _, _ := types.LookupFieldOrMethod(t, true, nil, "Load"); load != nil {
		if f, ok := load.(*types.Func); ok && f.Signature().Results().Len() == 1 {
			return f.Signature().Results().At(0).Type()
		}
	}
	return unwrap(fields[0].Type())
}

// pointee returns the named type that t points at, or nil.
func pointee(t types.Type) *types.Named {
	p, ok := unwrap(t).Underlying().(*types.Pointer)
	if !ok {
		return nil
	}
	to, _ := types.Unalias(p.Elem()).(*types.Named)
	return to
}

// untyped reports whether t may point at anything.
func untyped(t types.Type) bool {
	t = unwrap(t).Underlying()
	return t == types.Typ[types.UnsafePointer] || types.IsInterface(t)
}

// elementOf returns the element type of an array or a slice, which may be behind
// a pointer. It returns nil for any other type.
func elementOf(t types.Type) types.Type {
	t = unwrap(t).Underlying()
	if p, ok := t.(*types.Pointer); ok {
		t = p.Elem().Underlying()
	}
	switch t := t.(type) {
	case *types.Array:
		return t.Elem()
	case *types.Slice:
		return t.Elem()
	default:
		return nil
	}
}

// isFlag reports whether a field holds a boolean or an integer.
func isFlag(f *types.Var) bool { return isBasic(unwrap(f.Type()), types.IsBoolean|types.IsInteger) }

func isChannel(t types.Type) bool {
	_, ok := t.Underlying().(*types.Chan)
	return ok
}

func isOrdered(f *types.Var) bool { return isBasic(f.Type(), types.IsOrdered) }

// isBasic reports whether t is a basic type with any of the properties.
func isBasic(t types.Type, properties types.BasicInfo) bool {
	basic, ok := t.Underlying().(*types.Basic)
	return ok && basic.Info()&properties != 0
}

func isBool(t types.Type) bool { return types.Identical(t, types.Typ[types.Bool]) }

func isInt(t types.Type) bool { return types.Identical(t, types.Typ[types.Int]) }

func isNumber(t types.Type) bool { return isBasic(t, types.IsInteger|types.IsFloat) }

// is reports whether t has that name, as in "time.Duration".
func is(t types.Type, name string) bool { return types.TypeString(types.Unalias(t), nil) == name }

func isBytes(t types.Type) bool {
	return types.Identical(t.Underlying(), types.NewSlice(types.Typ[types.Byte]))
}

func isText(t types.Type) bool { return isBasic(t, types.IsString) || isBytes(t) }

func isAny(t types.Type) bool {
	iface, ok := t.Underlying().(*types.Interface)
	return ok && iface.Empty()
}

// isData reports whether a parameter is more than a context.
func isData(t types.Type) bool { return !is(t, "context.Context") }

func isTime(t types.Type) bool { return is(t, "time.Time") || is(t, "time.Duration") }

func isAddress(t types.Type) bool {
	return t.Underlying() == types.Typ[types.Uintptr]
}

func isNilable(t types.Type) bool {
	_, isPointer := t.Underlying().(*types.Pointer)
	return isPointer || types.IsInterface(t)
}

func isCollection(t types.Type) bool {
	switch t.Underlying().(type) {
	case *types.Slice, *types.Map:
		return !isBytes(t)
	default:
		return false
	}
}

// isPlain reports whether a value of type t is, to that depth, data that a caller can keep:
// no time or address, and no pointer to a part of a structure that other calls may change.
func isPlain(t types.Type, depth int) bool {
	if depth == 0 || isTime(t) || isAddress(t) {
		return false
	}
	switch u := t.Underlying().(type) {
	case *types.Basic:
		return u.Kind() != types.UnsafePointer
	case *types.Interface:
		return u.Empty() || is(t, "error")
	case *types.Pointer:
		return isNumber(u.Elem()) || isText(u.Elem())
	case *types.Struct:
		return !slices.ContainsFunc(slices.Collect(u.Fields()), func(f *types.Var) bool { return !isPlain(f.Type(), depth-1) })
	case *types.Chan:
		return false
	case interface{ Elem() types.Type }:
		return isPlain(u.Elem(), depth-1)
	default:
		return false
	}
}

func typesOf(tuple *types.Tuple) (all []types.Type) {
	for v := range tuple.Variables() {
		all = append(all, v.Type())
	}
	return all
}

// required returns the parameters that a call cannot leave out.
func required(s *types.Signature) []*types.Var {
	params := slices.Collect(s.Params().Variables())
	if s.Variadic() {
		return params[:len(params)-1]
	}
	return params
}

// methodSet returns the methods that can be called on a variable of type t.
func methodSet(t *types.Named) *types.MethodSet {
	if types.IsInterface(t) {
		return types.NewMethodSet(t)
	}
	return types.NewMethodSet(types.NewPointer(t))
}

// synchronises reports whether a value of type t may hold, to that depth, a lock or
// something that is accessed atomically. What an interface holds is unknown, so it may.
func synchronises(t types.Type, depth int) bool {
	if n, ok := types.Unalias(t).(*types.Named); ok && n.Obj().Pkg() != nil && named(n.Obj().Pkg().Name(), "sync", "atomic") {
		return true
	}
	if depth == 0 {
		return false
	}
	switch t := t.Underlying().(type) {
	case *types.Struct:
		return slices.ContainsFunc(slices.Collect(t.Fields()), func(f *types.Var) bool { return synchronises(f.Type(), depth-1) })
	case *types.Chan:
		return true
	case interface{ Elem() types.Type }:
		return synchronises(t.Elem(), depth-1)
	case *types.Interface:
		return !t.Empty()
	default:
		return t == types.Typ[types.UnsafePointer]
	}
}

// A generic is a type or a signature that may have type parameters.
type generic interface {
	types.Type
	TypeParams() *types.TypeParamList
}

// typeArguments are what is tried for a type parameter, the simplest first.
var typeArguments = []types.Type{
	types.Typ[types.Int], types.Typ[types.Uint64], types.Typ[types.Int64], types.Typ[types.String],
	types.NewSlice(types.Universe.Lookup("byte").Type()), types.Typ[types.Uint32], types.Typ[types.Float64],
}

// instantiate gives a generic type or signature the simplest type arguments that it
// takes, after those that are given. The instance is nil if there are none.
func instantiate(t generic, given ...types.Type) (instance types.Type, args []types.Type) {
	const mostParameters = 4
	switch n := t.TypeParams().Len(); {
	case n == 0:
		return t, nil
	case n > mostParameters:
		return nil, nil
	case n == len(given):
		instance, err := types.Instantiate(nil, t, given, true)
		if err != nil {
			return nil, nil
		}
		return instance, given
	}
	for _, next := range typeArguments {
		instance, args = instantiate(t, append(slices.Clip(given), next)...)
		if instance != nil {
			break
		}
	}
	return instance, args
}
