package rewrite

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"github.com/forepass/forepass/internal/instrument/session"
)

// findMutable notes the fields that a file assigns to, or takes the address of.
func (p *Program) findMutable(info *types.Info, file *ast.File) {
	note := func(e ast.Expr) {
		if sel, ok := ast.Unparen(e).(*ast.SelectorExpr); ok {
			if field, ok := info.Uses[sel.Sel].(*types.Var); ok {
				p.mutable[field.Pos()] = true
			}
		}
	}
	for n := range ast.Preorder(file) {
		switch n := n.(type) {
		case *ast.AssignStmt:
			for _, lhs := range n.Lhs {
				note(lhs)
			}
		case *ast.IncDecStmt:
			note(n.X)
		case *ast.UnaryExpr:
			if n.Op == token.AND {
				note(n.X)
			}
		}
	}
}

// shared reports whether e is a place that lies behind a pointer or in a slice,
// and so may be part of a node.
func (r *rewriter) shared(e ast.Expr) bool {
	if !r.info.Types[e].Addressable() {
		return false
	}
	switch e := ast.Unparen(e).(type) {
	case *ast.StarExpr:
		return true
	case *ast.SelectorExpr:
		sel := r.info.Selections[e]
		return sel != nil && (sel.Indirect() || r.shared(e.X))
	case *ast.IndexExpr:
		_, isArray := r.info.TypeOf(e.X).Underlying().(*types.Array)
		return !isArray || r.shared(e.X)
	default:
		return false
	}
}

// racy reports whether reading e may see another thread's write. Fields that
// are set only in composite literals, as keys usually are, cannot.
func (r *rewriter) racy(e ast.Expr) bool {
	if !r.shared(e) {
		return false
	}
	switch t := r.info.TypeOf(e).Underlying().(type) {
	case *types.Struct, *types.Array:
		return false
	case *types.Basic:
		if _, indexed := e.(*ast.IndexExpr); indexed && t.Kind() == types.Byte {
			return false
		}
	}
	if sel, ok := e.(*ast.SelectorExpr); ok {
		field, ok := r.info.Uses[sel.Sel].(*types.Var)
		return ok && r.mutable[field.Pos()]
	}
	_, parenthesised := e.(*ast.ParenExpr)
	return !parenthesised
}

// place rewrites what is evaluated to find the place e, which is not read.
func (r *rewriter) place(e ast.Expr) {
	switch e := ast.Unparen(e).(type) {
	case *ast.StarExpr:
		r.visit(e.X)
	case *ast.SelectorExpr:
		if r.info.Selections[e] != nil {
			r.visit(e.X)
		}
	case *ast.IndexExpr:
		r.visit(e.X)
		r.visit(e.Index)
	case *ast.Ident:
	default:
		r.visit(e)
	}
}

// access routes the place e through a probe, if it is shared.
func (r *rewriter) access(name, args string, e ast.Expr) {
	kind := session.WriteSite
	if name == "Read" {
		kind = session.ReadSite
	}
	if r.shared(e) {
		r.wrap(e, "(*"+r.site(name, kind, e.Pos(), r.source(e))+args+"&", "))", func() { r.place(e) })
	} else {
		r.place(e)
	}
}

func (r *rewriter) assign(s *ast.AssignStmt) {
	if lhs := s.Lhs[0]; len(s.Lhs) == 1 && s.Tok == token.ASSIGN && r.shared(lhs) && r.sameType(lhs, s.Rhs[0]) {
		r.wrap(s, r.site("Set", session.WriteSite, lhs.Pos(), r.source(lhs))+"&", ")", func() {
			r.place(lhs)
			r.replace(s.TokPos, s.TokPos+1, ",")
			r.visit(s.Rhs[0])
		})
		return
	}
	sides := func(name, args string) {
		for _, lhs := range s.Lhs {
			r.access(name, args, lhs)
		}
		for _, rhs := range s.Rhs {
			r.visit(rhs)
		}
	}
	// The function literal is allowed wherever an assignment is, but would
	// change what recover does.
	if len(s.Lhs) == 1 || !slices.ContainsFunc(s.Lhs, r.shared) || strings.Contains(r.source(s), "recover()") {
		sides("Write", "")
		return
	}
	const stores = probe + "Stores"
	const before = "func() { var " + stores + " " + probe + ".Stores; "
	const after = "; " + stores + ".Commit() }()"
	r.wrap(s, before, after, func() { sides("Later", "&"+stores+", ") })
}

// sameType reports whether one type parameter can be inferred from both sides.
// An untyped expression has been given the type of the left.
func (r *rewriter) sameType(lhs, rhs ast.Expr) bool {
	if _, isFunc := r.info.TypeOf(lhs).Underlying().(*types.Signature); isFunc {
		return false // the right may be a generic function that takes its type from the left
	}
	return r.info.Types[rhs].IsNil() || types.Identical(r.info.TypeOf(lhs), r.info.TypeOf(rhs))
}
