package rewrite

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"github.com/forepass/forepass/internal/instrument/session"
)

// A target is the left side of an assignment, rewritten.
type target struct {
	text string
	// probed is set if text is not the place itself but a probe.Target or a
	// probe.Entry, through which the store must go.
	probed bool
	// zero is an expression of its type.
	zero string
}

func (r *rewriter) target(lhs ast.Expr) target {
	if index, ok := ast.Unparen(lhs).(*ast.IndexExpr); ok && is[*types.Map](r.coreOf(index.X)) {
		text := r.inMap(session.WriteSite, index.X) + ".At(" + r.expr(index.Index) + ")"
		r.order.pending = true
		text = r.beforehand(text)
		return target{text, true, text + ".Value"}
	}
	p := r.place(lhs)
	zero := probe + ".Zero(&" + p.text + ")"
	if !p.shared {
		return target{p.text, false, zero}
	}
	r.order.pending = true // taking the address may panic, which gc leaves until after the calls
	return target{r.site("To", session.WriteSite, p.pos, p.name) + "&" + p.text + ")", true, zero}
}

// set returns the statement that stores a value.
func (t target) set(value string) string {
	if t.probed {
		return t.text + ".Set(" + value + ")"
	}
	return t.text + " = " + value
}

// update returns the statements for an operation such as "+= 2" or "++" on lhs, which
// is a read and then a write.
func (r *rewriter) update(lhs ast.Expr, op token.Token, operand func() string) []string {
	t := r.target(lhs)
	operation := " " + op.String() + " " + operand()
	if !t.probed {
		return []string{t.text + operation}
	}
	read, write := "Read", "Set"
	isSum := op == token.INC || op == token.DEC || op == token.ADD_ASSIGN || op == token.SUB_ASSIGN
	if isSum && !isString(r.info.TypeOf(lhs)) && !is[*types.Map](r.containerOf(lhs)) {
		read, write = "ReadCount", "SetCount"
	}
	temp := r.temp()
	return []string{
		temp + " := " + t.text,
		temp + ".Value = " + temp + "." + read + "(" + r.readSite(lhs) + ")",
		temp + ".Value" + operation,
		temp + "." + write + "(" + temp + ".Value)",
	}
}

// containerOf returns the type of what e indexes, or nil.
func (r *rewriter) containerOf(e ast.Expr) types.Type {
	if index, ok := ast.Unparen(e).(*ast.IndexExpr); ok {
		return r.coreOf(index.X)
	}
	return nil
}

// define returns the statements for a short variable declaration. A shared variable
// that it declares again is assigned to through one that stands in for it.
func (r *rewriter) define(s *ast.AssignStmt) []string {
	var before, left, after []string
	for _, lhs := range s.Lhs {
		name := r.source(lhs)
		if v, ok := r.info.Uses[lhs.(*ast.Ident)].(*types.Var); ok && r.isShared(v) {
			temp := r.temp()
			before = append(before, temp+" := "+probe+".Zero(&"+name+")")
			after = append(after, r.site("To", session.WriteSite, lhs.Pos(), name)+"&"+name+").Set("+temp+")")
			name = temp
		}
		left = append(left, name)
	}
	return slices.Concat(before, []string{commas(left) + " := " + r.exprs(s.Rhs)}, after)
}

func (r *rewriter) assign(s *ast.AssignStmt) []string {
	values := func() string { return r.exprs(s.Rhs) }
	switch {
	case s.Tok == token.DEFINE:
		return r.define(s)
	case s.Tok != token.ASSIGN:
		return r.update(s.Lhs[0], s.Tok, values)
	case len(s.Lhs) == 1 && isBlank(s.Lhs[0]):
		return []string{"_ = " + r.place(s.Rhs[0]).text} // as in a hint about bounds: nothing is read
	case len(s.Lhs) == 1:
		return []string{r.target(s.Lhs[0]).set(values())}
	default:
		return r.assignSeveral(s)
	}
}
