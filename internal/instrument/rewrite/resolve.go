package rewrite

// This file has the methods that may be those of package sync and the like, but whose
// receiver only a probe can find: see package promotion.

import (
	"fmt"
	"go/ast"
	"go/types"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/forepass/forepass/internal/instrument/promotion"
	"github.com/forepass/forepass/internal/instrument/session"
)

// An arity is the number of a method's parameters and results.
type arity struct{ params, results int }

// modelMethods has the arities of the methods that have a model, by name.
var modelMethods = func() map[string][]arity {
	all := map[string][]arity{}
	for _, t := range promotion.Models {
		for m := range reflect.PointerTo(t).Methods() {
			all[m.Name] = append(all[m.Name], arity{m.Type.NumIn() - 1, m.Type.NumOut()})
		}
	}
	return all
}()

func arityOf(f *types.Func) arity {
	return arity{f.Signature().Params().Len(), f.Signature().Results().Len()}
}

// mayHaveModel reports whether the method f has a model, or is that of an interface and
// could stand for one that has.
func mayHaveModel(f *types.Func) bool {
	if !slices.Contains(modelMethods[f.Name()], arityOf(f)) || f.Signature().Variadic() {
		return false
	}
	return types.IsInterface(f.Signature().Recv().Type()) || slices.Contains([]string{"sync", "sync/atomic", "time"}, f.Pkg().Path())
}

// resolvedKind returns the kind of a site that may call f. Coverage counts those of locks:
// a method by any other name is more often the program's own.
func resolvedKind(f *types.Func) session.SiteKind {
	if strings.HasSuffix(strings.ToLower(f.Name()), "lock") {
		return session.SyncSite
	}
	return session.OtherSite
}

// resolved rewrites the method value e, which selects f from what is at p.
func (r *rewriter) resolved(e *ast.SelectorExpr, f *types.Func, p place) string {
	var receiver string
	switch _, isPointer := pointee(p.typ); {
	case isPointer || types.IsInterface(p.typ):
		receiver = r.load(p)
	case p.shared || r.info.Types[e.X].Addressable():
		receiver = "&" + p.text
	default:
		receiver = p.text
	}
	return r.binder(f) + "(" + r.newSite(resolvedKind(f), e.Sel.Pos(), p.name) + ", " + receiver + ")"
}

// binder returns the name of a function that gives a probe both a receiver and its method
// f. It declares one for each name and arity, from which Go infers the types:
//
//	func name[P0, R0 any](site *Site, x interface{ Swap(P0) R0 }) func(P0) R0
func (r *rewriter) binder(f *types.Func) string {
	a := arityOf(f)
	name := fmt.Sprint(r.sites.array, f.Name(), a.params, "_", a.results)
	if strings.Contains(r.trailer, "func "+name) {
		return name
	}
	params, results := numbered(probe+"P", a.params), numbered(probe+"R", a.results)
	signature := "(" + commas(params) + ") (" + commas(results) + ")"
	var generic string
	if all := slices.Concat(params, results); len(all) > 0 {
		generic = "[" + commas(all) + " interface{}]"
	}
	r.trailer += fmt.Sprintf("func %[1]s%[2]s(site *%[3]s.Site, x interface{ %[4]s%[5]s }) func%[5]s { return %[3]s.Method(site, x, %[4]q, x.%[4]s) }\n",
		name, generic, probe, f.Name(), signature)
	return name
}

func numbered(prefix string, n int) []string {
	names := make([]string, n)
	for i := range names {
		names[i] = prefix + strconv.Itoa(i)
	}
	return names
}

// methodExpr rewrites a method expression.
func (r *rewriter) methodExpr(e *ast.SelectorExpr, f *types.Func) string {
	if !mayHaveModel(f) {
		return r.source(e)
	}
	return r.site("MethodExpr", resolvedKind(f), e.Sel.Pos(), r.operand(e)) + strconv.Quote(f.Name()) + ", " + r.source(e) + ")"
}

// declareMethods returns a declaration that announces those methods of some files that
// would hide one that has a model. It must come before the package's own variables, whose
// values may call them.
func (r *rewriter) declareMethods(files []*ast.File) string {
	args := []string{strconv.Quote(r.pkg.PkgPath)}
	for _, file := range files {
		for _, decl := range file.Decls {
			if d, ok := decl.(*ast.FuncDecl); ok && d.Recv != nil && modelMethods[d.Name.Name] != nil {
				owner := typeName(r.info.TypeOf(d.Recv.List[0].Type))
				args = append(args, strconv.Quote(owner+"."+d.Name.Name))
			}
		}
	}
	return "; var _ = " + probe + ".Declare(" + commas(args) + ")"
}
