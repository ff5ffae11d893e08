// Package draft guesses, from a package's types, the test that its user would
// write, and the forepass.yaml if the structure has nodes of the usual kind.
//
// [Candidates] finds the types whose methods are named as those of a map or a set,
// and the others that could be tested through their own methods.
// Types do not tell what a method means, so a candidate has many guesses: at the
// constructor's arguments, at how keys are spelt, and at each result.
// [Candidate.Driver] is a program that can call any of them, and [Candidate.Check]
// keeps those that behave as a Go map does or, for another type, whose results
// repeat. The text that was run is the text that goes into the [Draft].
package draft

import (
	"cmp"
	"fmt"
	"go/ast"
	"go/types"
	"slices"
	"strings"

	"github.com/forepass/forepass/internal/engine/mapop"
	"github.com/forepass/forepass/internal/text/suggest"
)

// A Candidate is a type that may be a structure, with one way to make it.
type Candidate struct {
	// Type is the name of the type, and Constructor that of the function which makes
	// it. That is empty for the zero value.
	Type, Constructor string
	// Inside is set if the test needs unexported names, and so belongs to the package.
	Inside bool
	// IsMap is set if it is to be tested as a map or a set, and not through its own methods.
	IsMap bool

	pkg    *types.Package
	typ    *types.Named // with its type parameters instantiated
	names  *namer
	setups []*setup // the likeliest first
	score  int

	parameters []*types.Var // those that the constructor requires
}

// Candidates returns those of pkg: the maps and then the others, each the likeliest first.
// They use unexported names only if inside allows it. The files are the package's source.
func Candidates(pkg *types.Package, files []*ast.File, inside bool) []*Candidate {
	declared := declarationsOf(files)
	all := candidates(pkg, declared, false)
	if inside {
		for _, c := range candidates(pkg, declared, true) {
			same := func(other *Candidate) bool {
				return other.Type == c.Type && other.Constructor == c.Constructor && other.IsMap == c.IsMap
			}
			if !slices.ContainsFunc(all, same) {
				c.score -= 6
				all = append(all, c)
			}
		}
	}
	// No model would show that a zero value is unfit for use, so it must be all there is.
	constructed := map[string]bool{}
	for _, c := range all {
		constructed[c.Type] = constructed[c.Type] || c.Constructor != ""
	}
	all = slices.DeleteFunc(all, func(c *Candidate) bool { return !c.IsMap && c.Constructor == "" && constructed[c.Type] })
	slices.SortStableFunc(all, likelier)
	return all
}

func likelier(a, b *Candidate) int {
	switch {
	case a.IsMap == b.IsMap:
		return cmp.Or(cmp.Compare(b.score, a.score), cmp.Compare(len(a.Constructor), len(b.Constructor)))
	case a.IsMap:
		return -1
	default:
		return 1
	}
}

func candidates(pkg *types.Package, declared declarations, inside bool) []*Candidate {
	var all []*Candidate
	for _, name := range pkg.Scope().Names() {
		names := newNamer(pkg, declared, inside)
		ctor := findConstructor(pkg.Scope().Lookup(name), names)
		if ctor == nil {
			continue
		}
		own := Candidate{Type: ctor.made.Obj().Name(), Inside: inside, pkg: pkg, typ: ctor.made, names: names}
		if ctor.signature != nil {
			own.Constructor = name
			own.parameters = required(ctor.signature)
		}
		asMap := own
		asMap.IsMap = true
		if !namedAsOther(own.Type) {
			asMap.setups = setups(ctor, names)
		}
		// What is named as a map and does not behave as one is broken, or beyond guessing.
		if ctor.made.Obj().Pkg() == pkg && (asMap.setups == nil || !namedAsMap(own.Type)) {
			own.setups = ownSetups(ctor, names)
		}
		for _, c := range []*Candidate{&asMap, &own} {
			if len(c.setups) > 0 {
				c.score = c.rate()
				all = append(all, c)
			}
		}
	}
	return all
}

// rate prefers a type that is meant to be shared, that the test can be written for in
// full, and plainly.
func (c *Candidate) rate() int {
	score := 0
	if c.Constructor != "" {
		score += 16 - 3*min(len(c.parameters), 4)
	}
	if c.shared() {
		score += 20
	}
	if !c.IsMap {
		if namedAsOther(c.Type) {
			score += 8
		}
		return score + 2*min(len(c.setups[0].own), 4)
	}
	changes := map[mapop.Change]bool{}
	for _, r := range c.setups[0].readings {
		if !r.isWide() {
			changes[r.kind.Change] = true
		}
	}
	score += 4 * len(changes)
	switch key := c.setups[0].readings[0].key; {
	case key == types.Typ[types.Int]:
		score += 2
	case isBasic(key, types.IsInteger):
		score++
	}
	if mentions(c.Type, "desc") {
		score-- // probably the descending twin of another
	}
	return score
}

// LacksLocksOf reports whether the other candidate shows signs of being meant for several
// goroutines, and this one does not. It is then no stand-in: its faults would be no news.
func (c *Candidate) LacksLocksOf(other *Candidate) bool { return other.shared() && !c.shared() }

func (c *Candidate) shared() bool {
	return synchronises(c.typ, deepest+2) && !mentions(c.Type+c.Constructor, "unsafe", "unsync", "nolock", "noop")
}

// IsLikely reports whether the candidate is worth a test that nobody asked for by name. One
// that is no map must be named as a structure, and be meant for several goroutines: its methods
// could otherwise do anything, and its faults would be no news.
func (c *Candidate) IsLikely() bool {
	if c.IsMap {
		return true
	}
	isStructure := namedAsOther(c.Type) || hasMethodWith(c.typ, usualMethods)
	if !isStructure || c.names.declared.of(c.typ.Obj()).disclaimer(false) != "" {
		return false
	}
	for m := range methodSet(c.typ).Methods() {
		if c.names.declared.of(m.Obj()).usesAtomics() {
			return true
		}
	}
	// An interface among its fields is no sign in a package that has nothing to synchronise with.
	importsSync := slices.ContainsFunc(c.pkg.Imports(), func(p *types.Package) bool { return named(p.Name(), "sync", "atomic") })
	return c.shared() && (importsSync || slices.ContainsFunc(fieldsOf(c.typ), isChannel))
}

// IsNamedAsMap reports whether the type's name leaves no doubt that it is meant as a map or a set.
func (c *Candidate) IsNamedAsMap() bool { return c.IsMap && namedAsMap(c.Type) }

// Types returns the names of the candidates' types, each once.
func Types(all []*Candidate) []string {
	var names []string
	for _, c := range all {
		if !slices.Contains(names, c.Type) {
			names = append(names, c.Type)
		}
	}
	return names
}

// Choose returns the candidates whose type or constructor has the name.
func Choose(all []*Candidate, name string) ([]*Candidate, error) {
	chosen := slices.DeleteFunc(slices.Clone(all), func(c *Candidate) bool { return c.Type != name && c.Constructor != name })
	if len(chosen) == 0 {
		return nil, suggest.Unknown("structure type", name, Types(all))
	}
	return chosen, nil
}

// A Draft is the guesses for a candidate that held when they were run.
type Draft struct {
	*Candidate
	// Notes has a sentence for each method that is left out or not used as its name suggests,
	// and for each promise that is guessed.
	Notes []string
	// Lossy and Ordered are as in forepasstest.Subject.
	Lossy, Ordered bool

	setup    *setup
	ops      []*reading
	own      []*ownMethod
	doubtful bool // an operation on a key did not behave as first guessed
}

// Call returns the expression that makes the structure.
func (d *Draft) Call() string { return d.setup.call }

// Methods returns the names of the methods that the test calls.
func (d *Draft) Methods() []string {
	var names []string
	for _, op := range d.ops {
		names = append(names, op.method)
	}
	for _, m := range d.own {
		names = append(names, m.name)
	}
	return names
}

// TestName returns the name of the test's function.
func (d *Draft) TestName() string {
	return fmt.Sprintf("Test%s%sSchedules", strings.ToUpper(d.Type[:1]), d.Type[1:])
}
