package rewrite

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"strings"

	"github.com/forepass/forepass/internal/instrument/session"
)

func (r *rewriter) goStmt(s *ast.GoStmt) []string {
	call := s.Call
	start := r.site("Go", session.SyncSite, s.Go, "")
	if _, probed := r.useOfSlices(call); !probed && !r.isGeneric(call.Fun) && builtinName(r.info, call) == "" {
		return []string{start + r.expr(call.Fun) + ")" + r.arguments(call, r.exprs(call.Args))}
	}
	list, literal := r.inLiteral(call)
	return append(list, start+literal+")()")
}

func (r *rewriter) deferStmt(s *ast.DeferStmt) []string {
	if _, probed := r.useOfSlices(s.Call); !probed {
		return []string{"defer " + r.call(s.Call)}
	}
	list, literal := r.inLiteral(s.Call)
	return append(list, "defer "+literal+"()")
}

// inLiteral returns a function literal that makes a call, and the statements that evaluate
// its operands beforehand. That is for a function that is no value, or whose arguments pass
// through probes that belong with the call.
func (r *rewriter) inLiteral(call *ast.CallExpr) (list []string, literal string) {
	if method, ok := ast.Unparen(call.Fun).(*ast.SelectorExpr); ok && r.info.Selections[method] != nil {
		temp := r.temp()
		list = append(list, temp+" := "+r.expr(method))
		r.bound[call.Fun] = temp
	}
	for _, arg := range call.Args {
		tv := r.info.Types[arg]
		if tv.Value != nil || tv.IsNil() || r.isGeneric(arg) {
			continue
		}
		text := r.expr(arg)
		temps := commas(r.tempsFor(1))
		switch t := tv.Type.(type) {
		case *types.Tuple:
			temps = commas(r.tempsFor(t.Len()))
		case *types.Basic:
			if is[*ast.BinaryExpr](ast.Unparen(arg)) && t.Info()&types.IsUntyped == 0 {
				text = t.Name() + "(" + text + ")" // as 1 << n takes its type from where it is used
			}
		}
		list = append(list, temps+" := "+text)
		r.bound[arg] = temps
	}
	return list, "func() { " + r.inPlace(call, func() string { return r.call(call) }) + " }"
}

// isGeneric reports whether e names a generic function, with or without type arguments.
func (r *rewriter) isGeneric(e ast.Expr) bool {
	f, ok := r.info.Uses[calledName(e)].(*types.Func)
	return ok && f.Signature().TypeParams() != nil
}

// selectStmt evaluates the channels and what is sent first, so that a probe can choose
// among them. The switch around it takes over any label.
func (r *rewriter) selectStmt(s *ast.SelectStmt) string {
	var operands, clauses, kinds, fallback string
	var pointers, names []string
	evaluate := func(e ast.Expr, rewrite func() string) (temp string) {
		prelude, text := r.ordered(e, rewrite)
		temp = r.temp()
		operands += r.line(e.Pos()) + prelude + temp + " := " + text + "; "
		return temp
	}
	channel := func(e ast.Expr, kind string) string {
		temp := evaluate(e, func() string { return r.expr(e) })
		kinds += kind
		names = append(names, r.source(e))
		pointers = append(pointers, "&"+temp)
		return temp
	}
	received := func(e ast.Expr) string { return "<-" + channel(ast.Unparen(e).(*ast.UnaryExpr).X, "r") }
	for _, stmt := range s.Body.List {
		clause := stmt.(*ast.CommClause)
		var head string
		switch comm := clause.Comm.(type) {
		case nil:
			fallback = "d"
			head = "default: "
		case *ast.SendStmt:
			ch := channel(comm.Chan, "s")
			value := evaluate(comm.Value, func() string { return probe + ".Element(" + ch + ")(" + r.expr(comm.Value) + ")" })
			pointers = append(pointers, "&"+value)
			head = "case " + ch + " <- " + value + ": "
		case *ast.ExprStmt:
			head = "case " + received(comm.X) + ": "
		case *ast.AssignStmt:
			head = r.receivingCase(comm, received(comm.Rhs[0]))
		}
		clauses += "\n" + r.line(clause.Pos()) + head
		for _, stmt := range clause.Body {
			clauses += r.line(stmt.Pos()) + r.stmt(stmt) + "\n"
		}
	}
	choose := fmt.Sprintf("%s%q, %s); ", r.site("Select", session.SyncSite, s.Select, strings.Join(names, session.CaseSeparator)), kinds+fallback, commas(pointers))
	return "switch { default: " + operands + r.line(s.Select) + choose + "select {" + clauses + "} }"
}

// receivingCase returns the start of a clause that assigns what it receives.
func (r *rewriter) receivingCase(s *ast.AssignStmt, receive string) string {
	if s.Tok == token.DEFINE {
		return "case " + r.between(s.Pos(), s.TokPos) + ":= " + receive + ": "
	}
	temps := r.tempsFor(len(s.Lhs))
	return "case " + commas(temps) + " := " + receive + ": " + r.storeAll(s.Lhs, temps)
}
