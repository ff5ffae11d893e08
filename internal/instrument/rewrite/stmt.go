package rewrite

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"strconv"
	"strings"

	"github.com/forepass/forepass/internal/instrument/session"
)

// stmt rewrites s and reports true, or reports false to have its parts visited.
func (r *rewriter) stmt(s ast.Stmt) bool {
	switch s := s.(type) {
	case *ast.AssignStmt:
		r.assign(s)
	case *ast.IncDecStmt:
		r.access("Write", "", s.X)
	case *ast.ForStmt:
		r.insert(s.Body.Lbrace+1, r.lap(s.For))
		return false
	case *ast.BranchStmt:
		if s.Tok == token.GOTO {
			r.wrap(s, "{ "+r.lap(s.Pos()), " }", func() {})
		}
	case *ast.RangeStmt:
		r.rangeStmt(s)
	case *ast.GoStmt:
		r.goStmt(s)
	case *ast.SendStmt:
		r.wrap(s, r.call("Send", s.Arrow), ")", func() {
			r.visit(s.Chan)
			r.replace(s.Chan.End(), s.Arrow+2, ")(")
			r.visit(s.Value)
		})
	case *ast.SelectStmt:
		r.selectStmt(s)
	default:
		return false
	}
	return true
}

func (r *rewriter) lap(at token.Pos) string { return r.call("Lap", at) + "); " }

func (r *rewriter) rangeStmt(s *ast.RangeStmt) {
	if _, ok := r.info.TypeOf(s.X).Underlying().(*types.Chan); !ok {
		r.visit(s.X)
		r.visit(s.Body)
		return
	}
	const ch, ok = probe + "Chan", probe + "OK"
	receive := "_, " + ok + " := "
	if s.Key != nil && s.Tok == token.DEFINE {
		receive = r.source(s.Key) + ", " + ok + " := "
	} else if s.Key != nil {
		receive = "var " + ok + " bool; " + r.source(s.Key) + ", " + ok + " = "
	}
	r.replace(s.For, s.X.Pos(), "for "+ch+" := ")
	r.visit(s.X)
	receive += "<-" + r.call("Receive", s.For) + ch + ")"
	r.wrap(s.Body, "; ; { "+receive+"; if !"+ok+" { break }; ", " }", func() { r.visit(s.Body) })
}

func (r *rewriter) goStmt(s *ast.GoStmt) {
	fun := s.Call.Fun
	args, nameable := r.inferredTypeArgs(fun)
	if !nameable || r.info.Types[fun].IsBuiltin() {
		refuse := r.call("Unsupported", s.Go) + `"this form of the go statement", 0); `
		r.wrap(s, "{ "+refuse, " }", func() { r.visit(s.Call) })
		return
	}
	r.replace(s.Go, fun.Pos(), "")
	r.wrap(fun, r.site("Go", session.SyncSite, s.Go, ""), args+")", func() { r.visit(fun) })
	for _, arg := range s.Call.Args {
		r.visit(arg)
	}
}

// inferredTypeArgs spells out the type arguments of a generic function, which a
// call infers and a function value needs.
func (r *rewriter) inferredTypeArgs(fun ast.Expr) (text string, nameable bool) {
	id, _ := fun.(*ast.Ident)
	if sel, ok := fun.(*ast.SelectorExpr); ok {
		id = sel.Sel
	}
	instance, generic := r.info.Instances[id]
	if !generic {
		return "", true
	}
	nameable = true
	var args []string
	for arg := range instance.TypeArgs.Types() {
		args = append(args, types.TypeString(arg, func(pkg *types.Package) string {
			if pkg == r.pkg.Types {
				return ""
			}
			for _, spec := range r.syntax.Imports {
				name := r.info.PkgNameOf(spec)
				if name != nil && name.Imported() == pkg && token.IsIdentifier(name.Name()) && name.Name() != "_" {
					return name.Name()
				}
			}
			nameable = false
			return ""
		}))
	}
	return "[" + strings.Join(args, ", ") + "]", nameable
}

// selectStmt evaluates the channels first, so that a probe can choose among
// them. The switch around it takes over any label.
func (r *rewriter) selectStmt(s *ast.SelectStmt) {
	var names, values, pointers []string
	var cases, fallback string
	channels := map[ast.Stmt]ast.Expr{}
	for _, clause := range s.Body.List {
		ch, kind := channelOf(clause.(*ast.CommClause).Comm)
		if ch == nil {
			fallback = "d"
			continue
		}
		name := probe + "Chan" + strconv.Itoa(len(names))
		channels[clause] = ch
		cases += kind
		names = append(names, name)
		pointers = append(pointers, "&"+name)
		values = append(values, r.capture(ch, func() { r.visit(ch) }))
	}
	head := "switch "
	if names != nil {
		head += strings.Join(names, ", ") + " := " + strings.Join(values, ", ") + "; "
	}
	head += fmt.Sprintf("%s%q, %s) { default: ",
		r.call("Select", s.Select), cases+fallback, strings.Join(pointers, ", "))
	r.wrap(s, head, " }", func() {
		for _, clause := range s.Body.List {
			if ch := channels[clause]; ch != nil {
				r.replace(ch.Pos(), ch.End(), names[0])
				names = names[1:]
			}
			for _, stmt := range clause.(*ast.CommClause).Body {
				r.visit(stmt)
			}
		}
	})
}

// channelOf returns the channel of a case, with s for a send or r for a receive.
func channelOf(comm ast.Stmt) (ch ast.Expr, kind string) {
	switch comm := comm.(type) {
	case *ast.SendStmt:
		return comm.Chan, "s"
	case *ast.ExprStmt:
		return ast.Unparen(comm.X).(*ast.UnaryExpr).X, "r"
	case *ast.AssignStmt:
		return ast.Unparen(comm.Rhs[0]).(*ast.UnaryExpr).X, "r"
	default:
		return nil, ""
	}
}
