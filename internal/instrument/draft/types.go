package draft

import (
	"go/types"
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

func isOrdered(f *types.Var) bool { return isBasic(f.Type(), types.IsOrdered) }

// isBasic reports whether t is a basic type with any of the properties.
func isBasic(t types.Type, properties types.BasicInfo) bool {
	basic, ok := t.Underlying().(*types.Basic)
	return ok && basic.Info()&properties != 0
}
