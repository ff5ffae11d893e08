package rewrite

import (
	"go/ast"
	"go/token"
	"go/types"

	"github.com/forepass/forepass/internal/instrument/session"
)

// expr rewrites an expression whose value is used.
func (r *rewriter) expr(e ast.Expr) string {
	return r.withOperands(nil, func() string { return r.load(r.place(e)) })
}

func (r *rewriter) exprs(list []ast.Expr) string {
	texts := make([]string, len(list))
	for i, e := range list {
		texts[i] = r.expr(e)
	}
	return commas(texts)
}

// value rewrites an expression that is no place.
func (r *rewriter) value(e ast.Expr) string {
	parts := func() string { return r.splice(e, r.node) }
	switch e := e.(type) {
	case *ast.FuncLit:
		return r.between(e.Pos(), e.Body.Pos()) + r.body(e.Body)
	case *ast.CallExpr:
		return r.callValue(e)
	case *ast.UnaryExpr:
		switch e.Op {
		case token.AND:
			return "&" + r.place(e.X).text
		case token.ARROW:
			return r.early(e, true, func() string { return r.receive(e) })
		}
	case *ast.BinaryExpr:
		if e.Op == token.LAND || e.Op == token.LOR {
			operand := func(n ast.Node) string { return r.condition(n.(ast.Expr)) }
			return r.early(e, false, func() string { return r.splice(e, operand) })
		}
	case *ast.CompositeLit:
		if is[*types.Map](r.coreOf(e)) {
			return r.splice(e, r.entry)
		}
	case *ast.SliceExpr:
		return r.early(e, false, func() string { return r.slice(e) })
	case *ast.TypeAssertExpr:
		if e.Type != nil && !is[*types.Pointer](r.coreOf(e)) {
			return r.early(e, false, parts)
		}
	}
	return parts()
}

// entry rewrites a part of a map literal. A run must be told of the pointers among its keys.
func (r *rewriter) entry(n ast.Node) string {
	pair, ok := n.(*ast.KeyValueExpr)
	if !ok {
		return r.node(n)
	}
	key := r.coreOf(pair.Key)
	isPointer := is[*types.Pointer](key) || is[*types.Chan](key) || is[*types.Interface](key)
	hasType := !is[*ast.CompositeLit](pair.Key) && !r.info.Types[pair.Key].IsNil()
	return r.splice(pair, func(part ast.Node) string {
		if part == pair.Key && isPointer && hasType {
			return probe + ".Key(" + r.node(part) + ")"
		}
		return r.node(part)
	})
}

// body rewrites the body of a function.
func (r *rewriter) body(b *ast.BlockStmt) string {
	order, inFunction := r.order, r.inFunction
	r.order, r.inFunction = nil, true
	text := r.stmt(b)
	r.order, r.inFunction = order, inFunction
	if order != nil && order.multiline {
		return r.line(b.Pos()) + text
	}
	return text
}

func (r *rewriter) slice(e *ast.SliceExpr) string {
	return r.splice(e, func(n ast.Node) string {
		if n == e.X && is[*types.Array](r.coreOf(e.X)) {
			return r.place(e.X).text
		}
		return r.node(n)
	})
}

func (r *rewriter) receive(e *ast.UnaryExpr) string {
	return "<-" + r.site("Receive", session.SyncSite, e.OpPos, r.source(e.X)) + r.expr(e.X) + ")"
}
