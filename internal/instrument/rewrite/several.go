package rewrite

// This file rewrites an assignment to several places. Go first evaluates their operands
// and the values, and then stores from left to right. A store that panics leaves those
// before it made, so no address is taken early:
//
//	n, p.next = 1, q.next   →   a := p; b := q.next; n = 1; a.next = b

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"
)

// beforehand returns what stands for a pointer, slice, map or index on the way to a place.
func (r *rewriter) beforehand(text string) string {
	if r.operands == nil {
		return text
	}
	temp := r.temp()
	*r.operands = append(*r.operands, temp+" := "+text)
	return temp
}

// withOperands runs rewrite with the statements that evaluate operands going to list, or
// with operands left in place if that is nil.
func (r *rewriter) withOperands(list *[]string, rewrite func() string) string {
	outer := r.operands
	r.operands = list
	text := rewrite()
	r.operands = outer
	return text
}

// targets returns those of lhs, and the statements that evaluate their operands.
func (r *rewriter) targets(lhs []ast.Expr) (targets []target, operands []string) {
	r.operands = &operands
	for _, e := range lhs {
		targets = append(targets, r.target(e))
	}
	r.operands = nil
	return targets, operands
}

func (r *rewriter) assignSeveral(s *ast.AssignStmt) []string {
	targets, list := r.targets(s.Lhs)
	if !slices.ContainsFunc(targets, func(t target) bool { return t.probed }) {
		var left []string
		for _, t := range targets {
			left = append(left, t.text)
		}
		return append(list, commas(left)+" = "+r.exprs(s.Rhs))
	}
	values := r.tempsFor(len(s.Lhs))
	if len(s.Rhs) == 1 {
		list = append(list, commas(values)+" := "+r.expr(s.Rhs[0]))
		return append(list, r.stores(s.Lhs, targets, values)...)
	}
	for i, e := range s.Rhs {
		tv := r.info.Types[e]
		switch {
		case tv.Value != nil || tv.IsNil() || r.isGeneric(e):
			values[i] = r.expr(e) // a variable would have another type, or none
		case r.shiftsConstant(e) && !isBlank(s.Lhs[i]) && types.Identical(tv.Type, r.info.TypeOf(s.Lhs[i])):
			list = append(list, values[i]+" := "+targets[i].zero, values[i]+" = "+r.expr(e))
		default:
			list = append(list, values[i]+" := "+r.expr(e))
		}
	}
	return append(list, r.stores(s.Lhs, targets, values)...)
}

// shiftsConstant reports whether e has a part such as 1 << n, which takes its type from
// where it is used.
func (r *rewriter) shiftsConstant(e ast.Expr) bool {
	for n := range ast.Preorder(e) {
		if b, ok := n.(*ast.BinaryExpr); ok && (b.Op == token.SHL || b.Op == token.SHR) && r.info.Types[b.X].Value != nil {
			return true
		}
	}
	return false
}

// stores returns the statements that store values, which have been evaluated.
func (r *rewriter) stores(lhs []ast.Expr, targets []target, values []string) (list []string) {
	for i, t := range targets {
		value := values[i]
		if basic, ok := r.coreOf(lhs[i]).(*types.Basic); ok && basic.Kind() == types.Bool {
			value += " == (0 == 0)" // it may have been untyped, and the target's type have a name
		}
		list = append(list, t.set(value))
	}
	return list
}

// storeAll returns a statement that assigns values, which are plain names, to lhs.
func (r *rewriter) storeAll(lhs []ast.Expr, values []string) string {
	prelude, text := r.ordered(lhs[0], func() string {
		targets, operands := r.targets(lhs)
		return strings.Join(append(operands, r.stores(lhs, targets, values)...), "; ")
	})
	return "{ " + prelude + text + " }; "
}
