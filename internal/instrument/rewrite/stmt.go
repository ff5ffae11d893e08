package rewrite

import (
	"go/ast"
	"go/token"
	"strings"

	"github.com/forepass/forepass/internal/instrument/session"
)

// stmt rewrites a statement that is not part of another's header.
func (r *rewriter) stmt(s ast.Stmt) string { return r.aligned(r.unaligned(s), s.Pos(), s.End()) }

func (r *rewriter) unaligned(s ast.Stmt) string {
	switch s := s.(type) {
	case *ast.BlockStmt:
		return r.splice(s, r.node)
	case *ast.LabeledStmt:
		r.labelled[s.Stmt] = true
		return r.between(s.Pos(), s.Stmt.Pos()) + r.stmt(s.Stmt)
	case *ast.BranchStmt:
		if s.Tok == token.GOTO {
			return "{ " + r.lap(s.Pos()) + r.source(s) + " }"
		}
		return r.source(s)
	case *ast.EmptyStmt:
		return r.source(s)
	case *ast.DeclStmt:
		return r.declaration(s.Decl.(*ast.GenDecl))
	case *ast.IfStmt:
		return r.compound(s, s.Init, s.Cond)
	case *ast.ForStmt:
		return r.compound(s, s.Init, s.Cond)
	case *ast.SwitchStmt:
		for _, clause := range s.Body.List {
			r.tagless[clause] = s.Tag == nil
		}
		return r.compound(s, s.Init, nil)
	case *ast.TypeSwitchStmt:
		return r.compound(s, s.Init, nil)
	case *ast.CaseClause:
		return r.caseClause(s)
	case *ast.RangeStmt:
		return r.rangeStmt(s)
	case *ast.SelectStmt:
		return r.selectStmt(s)
	default:
		prelude, text, several := r.simple(s)
		if declares(s) || prelude == "" && !several {
			return prelude + text
		}
		return "{ " + prelude + text + " }" // so that a goto can jump over the variables
	}
}

func declares(s ast.Node) bool {
	assign, ok := s.(*ast.AssignStmt)
	return ok && assign.Tok == token.DEFINE
}

// simple rewrites a statement that has no others in it. It may become several.
func (r *rewriter) simple(s ast.Stmt) (prelude, text string, several bool) {
	prelude, text = r.ordered(s, func() string {
		list := r.statements(s)
		several = len(list) > 1
		return strings.Join(list, "; ")
	})
	return prelude, text, several
}

func (r *rewriter) statements(s ast.Stmt) []string {
	switch s := s.(type) {
	case *ast.AssignStmt:
		return r.assign(s)
	case *ast.IncDecStmt:
		return r.update(s.X, s.Tok, func() string { return "" })
	case *ast.GoStmt:
		return r.goStmt(s)
	case *ast.DeferStmt:
		return r.deferStmt(s)
	case *ast.SendStmt:
		send := r.site("Send", session.SyncSite, s.Arrow, r.source(s.Chan))
		return []string{send + r.expr(s.Chan) + ")(" + r.expr(s.Value) + ")"}
	case *ast.ExprStmt:
		if call, ok := ast.Unparen(s.X).(*ast.CallExpr); ok {
			return []string{r.call(call)}
		}
		return []string{r.receive(ast.Unparen(s.X).(*ast.UnaryExpr))}
	default:
		return []string{r.splice(s, r.node)}
	}
}

// declaration rewrites the values of variables.
func (r *rewriter) declaration(d *ast.GenDecl) string {
	if d.Tok != token.VAR {
		return r.source(d)
	}
	var prelude string
	text := r.splice(d, func(spec ast.Node) (text string) {
		rewrite := func() string { return r.splice(spec, r.node) }
		if !r.inFunction || spec != d.Specs[0] {
			return r.inPlace(spec, rewrite)
		}
		prelude, text = r.ordered(spec, rewrite)
		return text
	})
	return prelude + text
}

// compound rewrites an if, for or switch statement. The first statement of its header
// and the condition may be nil.
func (r *rewriter) compound(s, first ast.Stmt, condition ast.Expr) string {
	var prelude string
	text := r.splice(s, func(n ast.Node) (text string) {
		rewrite := func() string { return r.node(n) }
		switch n := n.(type) {
		case *ast.BlockStmt:
			if is[*ast.ForStmt](s) {
				return "{ " + r.lap(s.Pos()) + strings.TrimPrefix(r.stmt(n), "{")
			}
			return r.stmt(n)
		case *ast.IfStmt:
			return r.stmt(n)
		case ast.Expr:
			if n == condition {
				return r.condition(n)
			}
		case ast.Stmt:
			isGuard := is[*ast.TypeSwitchStmt](s) && n != first
			if !isGuard && !declares(n) {
				return r.headerStmt(n)
			}
			rewrite = func() string { return r.splice(n, r.node) }
		}
		if first != nil && n != first {
			return r.inPlace(n, rewrite)
		}
		prelude, text = r.leading(s, n, rewrite)
		return text
	})
	return enclose(prelude, text)
}

// leading is ordered for the part n that the statement s evaluates first. Nothing can
// come between a label and its statement.
func (r *rewriter) leading(s ast.Stmt, n ast.Node, rewrite func() string) (prelude, text string) {
	if r.labelled[s] && !is[*ast.IfStmt](s) {
		return "", r.inPlace(n, rewrite)
	}
	return r.ordered(n, rewrite)
}

func enclose(prelude, statement string) string {
	if prelude == "" {
		return statement
	}
	return "{ " + prelude + statement + " }"
}

// headerStmt rewrites a statement that declares nothing, and must stay a single one.
func (r *rewriter) headerStmt(s ast.Stmt) string {
	prelude, text, several := r.simple(s)
	switch {
	case prelude == "" && !several:
		return text
	case r.recovers(s):
		return r.source(s)
	default:
		return "func() { " + prelude + text + " }()"
	}
}

func (r *rewriter) caseClause(clause *ast.CaseClause) string {
	return r.splice(clause, func(n ast.Node) string {
		e, isExpr := n.(ast.Expr)
		switch {
		case !isExpr:
			return r.node(n)
		case r.tagless[clause]:
			return r.condition(e)
		default:
			return r.inPlace(e, func() string { return r.expr(e) })
		}
	})
}

// lap returns the statement that starts each turn of a loop.
func (r *rewriter) lap(at token.Pos) string { return r.probe("Lap", at) + "); " }
