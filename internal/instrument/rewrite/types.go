package rewrite

import (
	"go/ast"
	"go/types"
)

// is reports whether x holds a T.
func is[T any](x any) bool {
	_, ok := x.(T)
	return ok
}

// core returns the underlying type of t. For a type parameter that is the one
// that all its types share, or nil if there is none.
func core(t types.Type) types.Type {
	if t == nil {
		return nil
	}
	if !is[*types.TypeParam](types.Unalias(t)) {
		return t.Underlying()
	}
	var common types.Type
	for _, term := range terms(t) {
		bothChannels := is[*types.Chan](common) && is[*types.Chan](term) // which may differ in direction
		if common != nil && !bothChannels && !types.Identical(common, term) {
			return nil
		}
		common = term
	}
	return common
}

// terms returns the underlying types that a constraint mentions.
func terms(t types.Type) []types.Type {
	var all []types.Type
	switch t := t.Underlying().(type) {
	case *types.Interface:
		for embedded := range t.EmbeddedTypes() {
			all = append(all, terms(embedded)...)
		}
	case *types.Union:
		for term := range t.Terms() {
			all = append(all, terms(term.Type())...)
		}
	default:
		all = append(all, t)
	}
	return all
}

// coreOf returns the core type of an expression.
func (r *rewriter) coreOf(e ast.Expr) types.Type { return core(r.info.TypeOf(e)) }

// pointee returns what t points to, and t itself if it is no pointer.
func pointee(t types.Type) (elem types.Type, isPointer bool) {
	if p, ok := core(t).(*types.Pointer); ok {
		return p.Elem(), true
	}
	return t, false
}

func isString(t types.Type) bool {
	basic, ok := core(t).(*types.Basic)
	return ok && basic.Info()&types.IsString != 0
}

// fieldsOf returns the fields that a selection goes through, embedded ones included.
func fieldsOf(sel *types.Selection) []*types.Var {
	indexes := sel.Index()
	if sel.Kind() != types.FieldVal {
		indexes = indexes[:len(indexes)-1]
	}
	var fields []*types.Var
	t := sel.Recv()
	for _, i := range indexes {
		owner, _ := pointee(t)
		field := core(owner).(*types.Struct).Field(i)
		fields = append(fields, field)
		t = field.Type()
	}
	return fields
}

// takesPointer reports whether the method that is selected has a pointer receiver.
func takesPointer(sel *types.Selection) bool {
	return is[*types.Pointer](types.Unalias(sel.Obj().(*types.Func).Signature().Recv().Type()))
}

// builtinName returns the name of the built-in function that is called, or "".
func builtinName(info *types.Info, call *ast.CallExpr) string {
	if b, ok := info.Uses[calledName(call.Fun)].(*types.Builtin); ok {
		return b.Name()
	}
	return ""
}

// calledName returns the identifier that names a function, as f does in p.f[int], or nil.
func calledName(fun ast.Expr) *ast.Ident {
	switch fun := ast.Unparen(fun).(type) {
	case *ast.Ident:
		return fun
	case *ast.SelectorExpr:
		return fun.Sel
	case *ast.IndexExpr:
		return calledName(fun.X)
	case *ast.IndexListExpr:
		return calledName(fun.X)
	default:
		return nil
	}
}

func isBlank(e ast.Expr) bool {
	id, ok := ast.Unparen(e).(*ast.Ident)
	return ok && id.Name == "_"
}
