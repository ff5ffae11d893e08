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
	make *constructor // may be nil
	ops  []operation
}

// New drafts the files for a type of pkg, or for the likeliest if typeName is
// empty. The test goes into the package testPackage.
func New(pkg *types.Package, typeName, testPackage string) (*Draft, error) {
	var all []*candidate
	for _, name := range pkg.Scope().Names() {
		if named, ok := pkg.Scope().Lookup(name).Type().(*types.Named); ok && named.Obj().Exported() && named.Obj().Name() == name {
			if c := consider(named); c != nil {
				all = append(all, c)
			}
		}
	}
	if all == nil {
		return nil, fmt.Errorf("%s has no exported struct that holds nodes with a key and links to each other", pkg.Path())
	}
	slices.SortStableFunc(all, func(a, b *candidate) int { return cmp.Compare(b.score(), a.score()) })
	var names []string
	for _, c := range all {
		names = append(names, c.typ.Obj().Name())
	}
	i := 0
	if typeName != "" {
		if i = slices.Index(names, typeName); i < 0 {
			return nil, suggest.Unknown("structure type", typeName, names)
		}
	}
	test, err := all[i].test(testPackage)
	return &Draft{Type: names[i], Others: slices.Delete(slices.Clone(names), i, i+1), YAML: all[i].yaml(), Test: test}, err
}

func consider(named *types.Named) *candidate {
	typ, ok := withInts(named).(*types.Named)
	if !ok {
		return nil
	}
	c := &candidate{typ: typ}
	if c.root, c.node = findRoot(typ); c.node == nil {
		return nil
	}
	c.make, c.ops = findConstructor(typ), findOperations(typ)
	return c
}

// score prefers a type that the test can be written for in full, and plainly.
func (c *candidate) score() int {
	score := min(len(c.ops), 3) * 4
	if c.make != nil {
		score += 16 - min(c.make.guesses, 3)*4
	}
	if key := types.Unalias(c.node.key.Type()); key == types.Typ[types.Int] {
		score += 3
	} else if key == types.Typ[types.Int64] {
		score += 2
	}
	if strings.Contains(c.typ.Obj().Name(), "Desc") {
		score--
	}
	return score
}

// withInts gives a generic type or signature the simplest type arguments that it
// takes. It returns nil if there are none.
func withInts(t interface {
	types.Type
	TypeParams() *types.TypeParamList
},
) types.Type {
	if t.TypeParams().Len() == 0 {
		return t
	}
	for _, kind := range []types.BasicKind{types.Int, types.Uint64, types.String} {
		if instance, err := types.Instantiate(nil, t, slices.Repeat([]types.Type{types.Typ[kind]}, t.TypeParams().Len()), true); err == nil {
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
