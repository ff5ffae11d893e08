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
	"go/types"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/tools/go/packages"

	"github.com/forepass/forepass/internal/engine/mapop"
	"github.com/forepass/forepass/internal/text/suggest"
)

// A Candidate is a type that may be a structure, with one way to make it.
type Candidate struct {
	// Type is the name of the type, and Constructor that of the function which makes
	// it. That is empty for the zero value.
	Type, Constructor string
	// Inside is set if the test belongs to the package: it needs unexported names, or that is a program.
	Inside bool
	// IsMap is set if it is to be tested as a map or a set, and not through its own methods.
	IsMap bool

	pkg    *types.Package
	typ    *types.Named // with its type parameters instantiated
	names  *namer
	setups []*setup // the likeliest first
	score  int

	ctor       *constructor
	parameters []*types.Var // those that it requires
}

// Candidates returns those of pkg: the maps and then the others, each the likeliest first.
// Their tests belong to the package only if inside allows it. It needs the package's syntax and types.
func Candidates(pkg *packages.Package, inside bool) []*Candidate {
	declared := declarationsOf(pkg)
	var all []*Candidate
	if pkg.Types.Name() != "main" { // which cannot be imported
		all = candidates(pkg.Types, declared, false)
	}
	if inside {
		for _, c := range candidates(pkg.Types, declared, true) {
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

func candidates(pkg *types.Package, declared *declarations, inside bool) []*Candidate {
	var all []*Candidate
	for _, name := range pkg.Scope().Names() {
		names := newNamer(pkg, declared, inside)
		ctor := findConstructor(pkg.Scope().Lookup(name), names)
		if ctor == nil {
			continue
		}
		own := Candidate{Type: ctor.made.Obj().Name(), Inside: inside, pkg: pkg, typ: ctor.made, names: names, ctor: ctor}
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

// isUnsynchronised reports whether there is no lock, atomic or channel to be seen in the type.
func (c *Candidate) isUnsynchronised() bool {
	return !synchronises(c.typ, deepest+2) && !c.usesAtomics()
}

func (c *Candidate) usesAtomics() bool {
	for m := range methodSet(c.typ).Methods() {
		if c.names.declared.of(m.Obj()).usesAtomics() {
			return true
		}
	}
	return false
}

// IsLikely reports whether the candidate is worth a test that nobody asked for by name. A map
// is, unless both its fields and the documentation say that it is for one goroutine. Any other
// type must be named as a structure, and be meant for several goroutines: its methods could
// otherwise do anything, and its faults would be no news.
func (c *Candidate) IsLikely() bool {
	isDisclaimed := c.names.declared.of(c.typ.Obj()).disclaimer(false) != ""
	if c.IsMap {
		isDisclaimed = isDisclaimed || c.names.declared.pkg.disclaimer(false) != ""
		return !isDisclaimed || !c.isUnsynchronised()
	}
	isStructure := namedAsOther(c.Type) || hasMethodWith(c.typ, usualMethods)
	if !isStructure || isDisclaimed {
		return false
	}
	if c.usesAtomics() {
		return true
	}
	// An interface among its fields is no sign in a package that has nothing to synchronise with.
	importsSync := slices.ContainsFunc(c.pkg.Imports(), func(p *types.Package) bool { return named(p.Name(), "sync", "atomic") })
	hasChannel := slices.ContainsFunc(fieldsOf(c.typ), func(f *types.Var) bool { return isChannel(f.Type()) })
	return c.shared() && (importsSync || hasChannel || isChannel(c.typ))
}

// AsOther returns the candidate for testing a map's type through its own methods, or nil if
// none of them can be called.
func (c *Candidate) AsOther() *Candidate {
	other := *c
	other.IsMap = false
	other.setups = ownSetups(c.ctor, c.names)
	if other.setups == nil {
		return nil
	}
	return &other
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
	// Notes has sentences on the methods that are left out or not used as their names suggest,
	// and on each promise that is guessed.
	Notes []string
	// Lossy and Ordered are as in forepasstest.Subject.
	Lossy, Ordered bool

	setup      *setup
	ops        []*reading
	own        []*ownMethod
	misguessed bool // an operation on a key did not behave as first guessed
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
	_, first := utf8.DecodeRuneInString(d.Type)
	return fmt.Sprintf("Test%s%sSchedules", strings.ToUpper(d.Type[:first]), d.Type[first:])
}
