// Package draft guesses, from a package's types, the test that its user would
// write, and the forepass.yaml if the structure has nodes of the usual kind.
//
// [Candidates] finds the types whose methods are named as those of a map or a set.
// Types do not tell what a method means, so a candidate has many guesses: at the
// constructor's arguments, at how keys are spelt, and at each result.
// [Candidate.Driver] is a program that can call any of them, and [Candidate.Check]
// keeps those that behave as a Go map does. The text that was run is the text
// that goes into the [Draft].
package draft

import (
	"cmp"
	"fmt"
	"go/types"
	"slices"
	"strings"

	"github.com/forepass/forepass/internal/engine/mapop"
	"github.com/forepass/forepass/internal/text/suggest"
)

// A Candidate is a type that may be a map or a set, with one way to make it.
type Candidate struct {
	// Type is the name of the type, and Constructor that of the function which makes
	// it. That is empty for the zero value.
	Type, Constructor string
	// Inside is set if the test needs unexported names, and so belongs to the package.
	Inside bool

	pkg    *types.Package
	typ    *types.Named // with its type parameters instantiated
	names  *namer
	setups []*setup // the likeliest first
	score  int
}

// Candidates returns those of pkg, the likeliest first. They use unexported names
// only if inside allows it.
func Candidates(pkg *types.Package, inside bool) []*Candidate {
	all := candidates(pkg, false)
	if !inside {
		return all
	}
	for _, c := range candidates(pkg, true) {
		same := func(other *Candidate) bool { return other.Type == c.Type && other.Constructor == c.Constructor }
		if !slices.ContainsFunc(all, same) {
			c.score -= 6
			all = append(all, c)
		}
	}
	slices.SortStableFunc(all, likelier)
	return all
}

func likelier(a, b *Candidate) int {
	return cmp.Or(cmp.Compare(b.score, a.score), cmp.Compare(len(a.Constructor), len(b.Constructor)))
}

func candidates(pkg *types.Package, inside bool) []*Candidate {
	var all []*Candidate
	for _, name := range pkg.Scope().Names() {
		names := newNamer(pkg, inside)
		ctor := findConstructor(pkg.Scope().Lookup(name), names)
		if ctor == nil {
			continue
		}
		c := &Candidate{Type: ctor.made.Obj().Name(), Inside: inside, pkg: pkg, typ: ctor.made, names: names}
		if ctor.signature != nil {
			c.Constructor = name
		}
		c.setups = setups(ctor, names)
		if len(c.setups) > 0 {
			c.score = c.rate(ctor)
			all = append(all, c)
		}
	}
	slices.SortStableFunc(all, likelier)
	return all
}

// rate prefers a type that is meant to be shared, that the test can be written for in
// full, and plainly.
func (c *Candidate) rate(ctor *constructor) int {
	changes := map[mapop.Change]bool{}
	for _, r := range c.setups[0].readings {
		changes[r.kind.Change] = true
	}
	score := 4 * len(changes)
	if ctor.signature != nil {
		score += 16 - 3*min(len(ctor.required()), 4)
	}
	if c.shared() {
		score += 20
	}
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
	// Notes has a sentence for each method that did not behave as guessed.
	Notes []string

	setup *setup
	ops   []*reading
}

// Call returns the expression that makes the structure.
func (d *Draft) Call() string { return d.setup.call }

// Methods returns the names of the methods that the test calls.
func (d *Draft) Methods() []string {
	var names []string
	for _, op := range d.ops {
		names = append(names, op.method)
	}
	return names
}

// TestName returns the name of the test's function.
func (d *Draft) TestName() string {
	return fmt.Sprintf("Test%s%sSchedules", strings.ToUpper(d.Type[:1]), d.Type[1:])
}

// named reports whether a Go name is one of the words, whatever its case.
func named(name string, words ...string) bool { return slices.Contains(words, strings.ToLower(name)) }

// mentions reports whether a Go name contains one of the words.
func mentions(name string, words ...string) bool {
	return slices.ContainsFunc(words, func(w string) bool { return strings.Contains(strings.ToLower(name), w) })
}
