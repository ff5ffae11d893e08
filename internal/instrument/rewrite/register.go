package rewrite

import (
	"fmt"
	"go/ast"
	"go/types"
	"slices"
	"strings"
)

// register makes the file announce its sites, and its struct types, which the casts
// of a mapping name.
func (r *rewriter) register() {
	var structs string
	for _, t := range r.structs() {
		switch name := t.Obj().Name(); {
		case r.pkg.Fset.File(t.Obj().Pos()) != r.file:
		case t.TypeParams() == nil:
			structs += ", (*" + name + ")(nil)"
		case r.mapped(r.pkg.Name + "." + name):
			r.addSiblings(t)
		}
	}
	r.trailer += fmt.Sprintf("type %sType = [%d]%s.Site\n", r.sites.array, len(r.sites.table), probe)
	r.trailer += fmt.Sprintf("func init() { %s.Register(%q, %q, %s[:], %q%s) }\n",
		probe, r.pkg.PkgPath, r.file.Name(), r.sites.array, strings.Join(r.sites.table, ""), structs)
}

// structs returns the struct types that the package declares, in order of name.
func (r *rewriter) structs() []*types.Named {
	var all []*types.Named
	scope := r.pkg.Types.Scope()
	for _, name := range scope.Names() {
		t, ok := scope.Lookup(name).Type().(*types.Named)
		if ok && t.Obj() == scope.Lookup(name) && is[*types.Struct](t.Underlying()) {
			all = append(all, t)
		}
	}
	return all
}

// addSiblings gives a generic struct the method of session.Generic, which
// instantiates the others with its own type arguments. Reflection cannot.
func (r *rewriter) addSiblings(t *types.Named) {
	inTest := func(t *types.Named) bool {
		return strings.HasSuffix(r.pkg.Fset.File(t.Obj().Pos()).Name(), "_test.go")
	}
	targets := r.castTargets()
	var siblings []string
	for _, other := range r.structs() {
		if !targets[other] || other.TypeParams() == nil || inTest(other) && !inTest(t) {
			continue
		}
		if name, ok := instance(other, t); ok {
			siblings = append(siblings, "(*"+name+")(nil)")
		}
	}
	if receiver, ok := instance(t, t); ok && len(siblings) > 0 {
		r.trailer += fmt.Sprintf("func (*%s) ForepassStructs() []interface{} { return []interface{}{%s} }\n",
			receiver, strings.Join(siblings, ", "))
	}
}

// castTargets returns the types that the package converts or asserts pointers
// to, itself or through a generic function. Instantiating no others keeps the
// added methods from closing an instantiation cycle among unrelated types.
func (r *rewriter) castTargets() map[*types.Named]bool {
	targets := map[*types.Named]bool{}
	add := func(t types.Type) {
		if p, ok := t.(*types.Pointer); ok {
			t = p.Elem()
		}
		if named, ok := types.Unalias(t).(*types.Named); ok {
			targets[named.Origin()] = true
		}
	}
	for e, tv := range r.info.Types {
		_, asserts := e.(*ast.TypeAssertExpr)
		if _, parenthesised := e.(*ast.ParenExpr); asserts || parenthesised && tv.IsType() {
			add(tv.Type)
		}
	}
	for _, use := range r.info.Instances {
		if _, isFunc := use.Type.(*types.Signature); isFunc {
			for arg := range use.TypeArgs.Types() {
				add(arg)
			}
		}
	}
	return targets
}

// instance spells t with the type parameters of owner as its arguments, matched
// by name or else by position. It fails if they do not meet t's constraints.
func instance(t, owner *types.Named) (text string, ok bool) {
	have := slices.Collect(owner.TypeParams().TypeParams())
	var args []types.Type
	var names []string
	for want := range t.TypeParams().TypeParams() {
		name := want.Obj().Name()
		i := slices.IndexFunc(have, func(p *types.TypeParam) bool { return name != "_" && p.Obj().Name() == name })
		if i < 0 {
			i = want.Index()
		}
		if i >= len(have) {
			return "", false
		}
		args = append(args, have[i])
		names = append(names, fmt.Sprint(probe, i))
	}
	_, err := types.Instantiate(nil, t, args, true)
	return t.Obj().Name() + "[" + strings.Join(names, ", ") + "]", err == nil
}
