package rewrite

import (
	"go/ast"
	"go/token"
	"go/types"
)

// sharing says which variables and fields need probes. It knows each by the position
// of its declaration, which is the same in all instances of a generic type, and in a
// package's variants for tests.
//
// It errs on the side of a probe, but cannot see a write through a pointer that was
// computed from that of the enclosing struct without naming the field.
type sharing struct {
	// escapes holds the local variables that another goroutine could get at.
	escapes map[token.Pos]bool
	// changes holds the variables and fields that may change once they have their
	// first value. The rest, as keys usually are, can be read without a step.
	changes map[token.Pos]bool
}

// isShared reports whether another goroutine could get at a variable.
func (s sharing) isShared(v *types.Var) bool {
	return v.Kind() == types.PackageVar || s.escapes[v.Pos()]
}

// A survey adds what one file does to a sharing.
type survey struct {
	sharing
	info *types.Info
}

func (s survey) file(file *ast.File) {
	for _, decl := range file.Decls {
		s.findEscapes(decl)
		for n := range ast.Preorder(decl) {
			s.findChanges(n)
		}
	}
}

// findEscapes notes the variables whose address is taken, and those that are captured.
func (s survey) findEscapes(decl ast.Decl) {
	staysHere := map[ast.Expr]bool{} // the functions that only this goroutine can call
	for n := range ast.Preorder(decl) {
		switch n := n.(type) {
		case *ast.DeferStmt:
			staysHere[n.Call.Fun] = true
		case *ast.FuncLit:
			if !staysHere[n] {
				s.findCaptures(n)
			}
		case *ast.UnaryExpr:
			if n.Op == token.AND {
				s.expose(n.X)
			}
		case *ast.SliceExpr:
			if is[*types.Array](core(s.info.TypeOf(n.X))) {
				s.expose(n.X)
			}
		case *ast.SelectorExpr:
			sel := s.info.Selections[n]
			if sel != nil && sel.Kind() == types.MethodVal && takesPointer(sel) && s.changeFields(sel) {
				s.expose(n.X)
			}
		}
	}
}

func (s survey) findCaptures(f *ast.FuncLit) {
	for n := range ast.Preorder(f.Body) {
		id, _ := n.(*ast.Ident)
		if v, ok := s.info.Uses[id].(*types.Var); ok && (v.Pos() < f.Pos() || v.Pos() > f.End()) {
			s.escapes[v.Pos()] = true
		}
	}
}

// expose notes that the address of e is taken.
func (s survey) expose(e ast.Expr) {
	if v := s.change(e); v != nil {
		s.escapes[v.Pos()] = true
	}
}

func (s survey) findChanges(n ast.Node) {
	switch n := n.(type) {
	case *ast.AssignStmt:
		for _, lhs := range n.Lhs {
			s.assign(lhs)
		}
	case *ast.IncDecStmt:
		s.assign(n.X)
	case *ast.RangeStmt:
		for _, e := range []ast.Expr{n.Key, n.Value} {
			if e != nil {
				s.assign(e)
			}
		}
	case *ast.CallExpr:
		s.call(n)
	case *ast.Ident:
		// Generic code may overwrite a value of any type that it is given, though an
		// atomic.Pointer does not.
		if args := s.info.Instances[n].TypeArgs; args != nil && s.info.Uses[n].Pkg().Path() != "sync/atomic" {
			for arg := range args.Types() {
				s.overwrite(arg)
			}
		}
	}
}

func (s survey) call(call *ast.CallExpr) {
	switch builtinName(s.info, call) {
	case "len", "cap":
	case "Offsetof":
		s.change(call.Args[0])
	default:
		for _, arg := range call.Args {
			if slice, ok := core(s.info.TypeOf(arg)).(*types.Slice); ok {
				s.overwrite(slice.Elem())
			}
		}
	}
}

func (s survey) assign(lhs ast.Expr) {
	if id, ok := lhs.(*ast.Ident); ok && s.info.Uses[id] == nil {
		return // it is blank, or is being declared
	}
	if v := s.change(lhs); v == nil || s.isShared(v) {
		s.overwrite(s.info.TypeOf(lhs))
	}
}

// change notes that e may change, and with it all that it is a part of. It returns
// the variable that e lies in, or nil if e is behind a pointer.
func (s survey) change(e ast.Expr) *types.Var {
	switch e := ast.Unparen(e).(type) {
	case *ast.Ident:
		v, ok := s.info.Uses[e].(*types.Var)
		if ok {
			s.changes[v.Pos()] = true
		}
		return v
	case *ast.SelectorExpr:
		sel := s.info.Selections[e]
		if sel == nil {
			return s.change(e.Sel)
		}
		if s.changeFields(sel) {
			return s.change(e.X)
		}
	case *ast.IndexExpr:
		if is[*types.Array](core(s.info.TypeOf(e.X))) {
			return s.change(e.X)
		}
	}
	return nil
}

// changeFields notes a change to the field that is selected, or to the receiver of
// the method. It reports whether that lies in the operand, with no pointer between.
func (s survey) changeFields(sel *types.Selection) (inOperand bool) {
	fields := fieldsOf(sel)
	for i := len(fields) - 1; i >= 0; i-- {
		isSelected := sel.Kind() == types.FieldVal && i == len(fields)-1
		if _, isPointer := pointee(fields[i].Type()); isPointer && !isSelected {
			return false
		}
		s.changes[fields[i].Pos()] = true
	}
	_, isPointer := pointee(sel.Recv())
	return !isPointer
}

// overwrite notes that values of a type may be assigned to as a whole.
func (s survey) overwrite(t types.Type) {
	switch t := core(t).(type) {
	case *types.Array:
		s.overwrite(t.Elem())
	case *types.Struct:
		for field := range t.Fields() {
			s.changes[field.Pos()] = true
			s.overwrite(field.Type())
		}
	}
}
