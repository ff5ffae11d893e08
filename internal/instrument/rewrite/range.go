package rewrite

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"github.com/forepass/forepass/internal/instrument/session"
)

func (r *rewriter) rangeStmt(s *ast.RangeStmt) string {
	wantsValue := s.Value != nil && !isBlank(s.Value)
	x := func() string { return r.expr(s.X) }
	cursor := func(name string, kind session.SiteKind, operand func() string) string {
		return r.cursorLoop(s, func() string { return r.site(name, kind, s.For, r.source(s.X)) + operand() + ")" })
	}
	switch r.coreOf(s.X).(type) {
	case *types.Chan:
		return cursor("RangeChan", session.SyncSite, x)
	case *types.Map:
		return cursor("RangeMap", session.ReadSite, x)
	case *types.Slice:
		if wantsValue {
			return cursor("RangeSlice", session.ReadSite, x)
		}
	case *types.Pointer:
		if wantsValue {
			return cursor("RangeSlice", session.ReadSite, func() string { return "(" + x() + ")[:]" })
		}
	case *types.Array:
		if !wantsValue && !callsOrReceives(s.X) {
			x = func() string { return r.source(s.X) } // it is not evaluated
		}
	}
	return r.plainLoop(s, x)
}

func callsOrReceives(e ast.Expr) bool {
	for n := range ast.Preorder(e) {
		unary, isUnary := n.(*ast.UnaryExpr)
		if is[*ast.CallExpr](n) || isUnary && unary.Op == token.ARROW {
			return true
		}
	}
	return false
}

// variables returns the key and the value of a range statement, as far as it has them.
func variables(s *ast.RangeStmt) []ast.Expr {
	return slices.DeleteFunc([]ast.Expr{s.Key, s.Value}, func(e ast.Expr) bool { return e == nil })
}

// plainLoop rewrites a range statement that reads no shared memory as it goes.
func (r *rewriter) plainLoop(s *ast.RangeStmt, x func() string) string {
	prelude, operand := r.leading(s, s.X, x)
	head := r.between(s.For, s.X.Pos())
	var stores string
	if lhs := variables(s); s.Tok == token.ASSIGN && r.info.Types[s.X].Value == nil {
		temps := r.tempsFor(len(lhs))
		head = "for " + commas(temps) + " := range "
		stores = r.storeAll(lhs, temps)
	}
	return enclose(prelude, r.loop(s, head+operand, stores))
}

// cursorLoop turns a range statement into a loop over the cursor that start makes:
//
//	for cursor, k, v := start; cursor.Next(); { k, v = cursor.Key, cursor.Value; ... }
//
// So there is one k or one for each turn, as the file's version of Go has it.
func (r *rewriter) cursorLoop(s *ast.RangeStmt, start func() string) string {
	prelude, operand := r.leading(s, s.X, start)
	cursor := r.temp()
	declared := []string{cursor, "_", "_"}
	lhs := variables(s)
	values := []string{cursor + ".Key", cursor + ".Value"}[:len(lhs)]
	var stores string
	switch s.Tok {
	case token.DEFINE:
		for i, e := range lhs {
			declared[1+i] = r.source(e)
		}
		stores = commas(declared[1:1+len(lhs)]) + " = " + commas(values) + "; "
	case token.ASSIGN:
		stores = r.storeAll(lhs, values)
	}
	head := "for " + commas(declared) + " := " + operand + "; " + cursor + ".Next();"
	return enclose(prelude, r.loop(s, head, stores))
}

// loop puts a new head on the body of s, with statements that start each turn.
func (r *rewriter) loop(s *ast.RangeStmt, head, stores string) string {
	return r.aligned(head+" { "+stores, s.For, s.Body.Pos()) + r.stmt(s.Body) + " }"
}
