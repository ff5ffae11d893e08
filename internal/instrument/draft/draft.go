// Package draft guesses, from a package's types, the forepass.yaml and the test
// that its user would write. Every guess is marked as one.
package draft

import (
	"cmp"
	"fmt"
	"go/types"
	"slices"
	"strings"

	"github.com/forepass/forepass/internal/text/suggest"
)

// A Draft is the two files for one structure.
type Draft struct {
	Type       string
	Others     []string // the other types that could have been chosen
	YAML, Test []byte
}

// A candidate is an exported type that holds linked nodes.
type candidate struct {
	typ  *types.Named // with its type parameters instantiated
	root root
	node *node
	ctor *constructor // may be nil
	ops  []operation
}

// New drafts the files for a type of pkg, or for the likeliest if typeName is
// empty. The test goes into the package testPackage.
func New(pkg *types.Package, typeName, testPackage string) (*Draft, error) {
	all := candidates(pkg)
	if all == nil {
		return nil, fmt.Errorf("%s has no exported struct that holds nodes with a key and links to each other", pkg.Path())
	}
	var names []string
	for _, c := range all {
		names = append(names, c.typ.Obj().Name())
	}
	i := 0
	if typeName != "" {
		i = slices.Index(names, typeName)
		if i < 0 {
			return nil, suggest.Unknown("structure type", typeName, names)
		}
	}
	test, err := all[i].test(testPackage)
	if err != nil {
		return nil, err
	}
	others := slices.Concat(names[:i], names[i+1:])
	return &Draft{Type: names[i], Others: others, YAML: all[i].yaml(), Test: test}, nil
}

// candidates returns those of pkg, the likeliest first.
func candidates(pkg *types.Package) []*candidate {
	var all []*candidate
	for _, name := range pkg.Scope().Names() {
		declared, ok := pkg.Scope().Lookup(name).Type().(*types.Named)
		if !ok || !declared.Obj().Exported() || declared.Obj().Name() != name {
			continue
		}
		typ, ok := withInts(declared).(*types.Named)
		if !ok {
			continue
		}
		if r, n := findRoot(typ); n != nil {
			all = append(all, &candidate{typ: typ, root: r, node: n, ctor: findConstructor(typ), ops: findOperations(typ)})
		}
	}
	slices.SortStableFunc(all, func(a, b *candidate) int { return cmp.Compare(b.score(), a.score()) })
	return all
}

// score prefers a type that the test can be written for in full, and plainly.
func (c *candidate) score() int {
	score := min(len(c.ops), 3) * 4
	if c.ctor != nil {
		score += 16 - min(c.ctor.guesses, 3)*4
	}
	switch types.Unalias(c.node.key.Type()) {
	case types.Typ[types.Int]:
		score += 3
	case types.Typ[types.Int64]:
		score += 2
	}
	if strings.Contains(c.typ.Obj().Name(), "Desc") {
		score-- // probably the descending twin of another
	}
	return score
}

// A generic is a type or a signature that may have type parameters.
type generic interface {
	types.Type
	TypeParams() *types.TypeParamList
}

// withInts gives a generic type or signature the simplest type arguments that it
// takes. It returns nil if there are none.
func withInts(t generic) types.Type {
	if t.TypeParams().Len() == 0 {
		return t
	}
	for _, kind := range []types.BasicKind{types.Int, types.Uint64, types.String} {
		args := slices.Repeat([]types.Type{types.Typ[kind]}, t.TypeParams().Len())
		if instance, err := types.Instantiate(nil, t, args, true); err == nil {
			return instance
		}
	}
	return nil
}

// named reports whether a Go name is one of the words, whatever its case.
func named(name string, words ...string) bool { return slices.Contains(words, strings.ToLower(name)) }

// mentions reports whether a Go name contains one of the words.
func mentions(name string, words ...string) bool {
	return slices.ContainsFunc(words, func(w string) bool { return strings.Contains(strings.ToLower(name), w) })
}
