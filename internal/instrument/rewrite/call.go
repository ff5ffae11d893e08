package rewrite

import (
	"go/ast"
	"go/types"
	"slices"

	"github.com/forepass/forepass/internal/instrument/session"
)

// callValue rewrites a call or a conversion whose value is used.
func (r *rewriter) callValue(call *ast.CallExpr) string {
	if r.info.Types[call.Fun].IsType() {
		return r.conversion(call)
	}
	rewrite := func() string { return r.call(call) }
	switch name := builtinName(r.info, call); name {
	case "Sizeof", "Alignof", "Offsetof":
		return r.source(call) // the operand is not evaluated
	case "Add", "Slice", "SliceData", "String", "StringData":
		return rewrite()
	default:
		return r.early(call, name == "" || name == "append" || name == "copy", rewrite)
	}
}

func (r *rewriter) conversion(call *ast.CallExpr) string {
	arg := call.Args[0]
	to := r.coreOf(call)
	fromSlice := is[*types.Slice](r.coreOf(arg)) && r.inFunction
	convert := func(text string) string { return r.source(call.Fun) + "(" + text + ")" }
	switch {
	case fromSlice && isString(to) && types.Identical(r.coreOf(arg), types.NewSlice(types.Typ[types.Byte])):
		return convert(r.late(r.site("String", session.ReadSite, arg.Pos(), r.source(arg)) + r.expr(arg) + ")"))
	case fromSlice && isString(to):
		return convert(r.late(r.elements(arg, use{})))
	case fromSlice && is[*types.Array](to):
		return convert(r.late(r.elements(arg, use{most: int(to.(*types.Array).Len())})))
	case is[*types.Slice](to) && isString(r.info.TypeOf(arg)):
		return r.early(call, false, func() string { return convert(r.expr(arg)) })
	default:
		return convert(r.expr(arg))
	}
}

// call rewrites a call of a function.
func (r *rewriter) call(call *ast.CallExpr) string {
	r.calls[ast.Unparen(call.Fun)] = call
	if text, ok := r.replacedCall(call); ok {
		return text
	}
	if r.inFunction && !r.spreads(call) {
		if text, ok := r.builtin(call); ok {
			return text
		}
		if u, ok := r.useOfSlices(call); ok {
			return r.libraryCall(call, u)
		}
	}
	return r.expr(call.Fun) + r.arguments(call, r.exprs(call.Args))
}

// spreads reports whether the arguments of a call are the results of another.
func (r *rewriter) spreads(call *ast.CallExpr) bool {
	return slices.ContainsFunc(call.Args, func(arg ast.Expr) bool { return is[*types.Tuple](r.info.TypeOf(arg)) })
}

// arguments returns the text of a call's arguments with its parentheses.
func (r *rewriter) arguments(call *ast.CallExpr, args string) string {
	if call.Ellipsis.IsValid() {
		args += "..."
	}
	if r.order.multiline {
		return r.line(call.Lparen) + "(" + args + ")"
	}
	return "(" + args + ")"
}

// builtin rewrites a call of a built-in function, if that accesses memory.
func (r *rewriter) builtin(call *ast.CallExpr) (text string, ok bool) {
	name := builtinName(r.info, call)
	if name == "" || len(call.Args) == 0 {
		return "", false
	}
	first := call.Args[0]
	start := func(name string, kind session.SiteKind) string {
		return r.site(name, kind, call.Pos(), r.source(first))
	}
	isMap := is[*types.Map](r.coreOf(first))
	isSlice := is[*types.Slice](r.coreOf(first))
	switch {
	case name == "close" && is[*types.Chan](r.coreOf(first)):
		return start("Close", session.SyncSite) + r.expr(first) + ")", true
	case name == "len" && is[*types.Chan](r.coreOf(first)):
		return "len(" + start("Peek", session.SyncSite) + r.expr(first) + "))", true
	case name == "len" && isMap:
		return r.inMap(session.ReadSite, first) + ".Len()", true
	case name == "delete" && isMap:
		return r.inMap(session.WriteSite, first) + ".Delete(" + r.expr(call.Args[1]) + ")", true
	case name == "clear" && isMap:
		return r.inMap(session.WriteSite, first) + ".Clear()", true
	case name == "clear" && isSlice:
		return start("Clear", session.WriteSite) + r.expr(first) + ")", true
	case name == "copy" && isSlice:
		return start("Copy", session.WriteSite) + r.expr(first) + ", " + r.copied(call.Args[1]) + ")", true
	case name == "append" && isSlice:
		to := start("AppendTo", session.WriteSite) + r.readSite(first) + ", " + r.expr(first) + ")"
		if call.Ellipsis.IsValid() {
			return to + ".Slice(" + r.copied(call.Args[1]) + ")", true
		}
		return to + ".Values(" + r.exprs(call.Args[1:]) + ")", true
	default:
		return "", false
	}
}

// copied returns a site and a slice for the source of a copy or an append.
func (r *rewriter) copied(e ast.Expr) string {
	if is[*types.Slice](r.coreOf(e)) || r.info.Types[e].IsNil() {
		return r.readSite(e) + ", " + r.expr(e)
	}
	return "nil, " + probe + ".Bytes(" + r.expr(e) + ")"
}

func (r *rewriter) readSite(e ast.Expr) string {
	return r.newSite(session.ReadSite, e.Pos(), r.source(e))
}
