// Package spec parses and validates specs, and compiles them for the objects
// of a trace. The language is described in docs/specs.md.
package spec

import (
	"slices"

	"github.com/forepass/forepass/extend"
)

// A Spec is a valid spec. The public packages use this very type, so it exports
// nothing that they could not promise to keep: the engine reads its [Definition].
type Spec struct{ def *Definition }

// None is the spec of a structure that nobody has described. It has no traversals
// and no abstraction, so only calls and returns can be judged by it.
var None = &Spec{def: &Definition{Name: "none"}}

// Name returns the spec's name.
func (s *Spec) Name() string { return s.def.Name }

// DefinitionOf returns what s says.
func DefinitionOf(s *Spec) *Definition { return s.def }

// A Definition is what a spec says. It is safe for concurrent use, and must not
// be changed.
type Definition struct {
	Name        string
	Source      []byte
	Ghosts      map[string]string // from a ghost to the field it shadows
	Traversals  []*Traversal
	Abstraction *Abstraction // may be nil
	Skip        []Skip

	relations []*Relation // by id
	rules     []extend.Rule
	shapes    shapeCache
}

// A Skip names a check that the spec does not claim. Which checks there are is
// for package check to say.
type Skip struct{ Check, Where string }

// A Predicate holds of a location and a key when its relation leads there from
// the key field of its root.
type Predicate struct {
	Name     string
	Root     string
	KeyField string
	Along    *Relation
	// ReadsGhosts is set if the relation reads a ghost, so that traversals which
	// began at different times disagree on what is reachable.
	ReadsGhosts bool
	// Like is the first predicate of the spec that is sure to agree with this one
	// while no ghost is written. It may be this one.
	Like *Predicate
}

// A Traversal pairs the steps that code may take with what must have been
// reachable.
type Traversal struct {
	ID     int // its index in Definition.Traversals
	Name   string
	Extend *Relation
	Reach  *Predicate
	// Extra holds the rules of Extend that Reach's relation does not include.
	// Only they can fail single-step compatibility.
	Extra *Relation
	// ExtraWithoutGhosts is set if Extra has a rule even while no ghost is written.
	ExtraWithoutGhosts bool

	PerTraversal  bool // scope: traversal
	FromOperation bool // base: operation
	JustAbove     bool // key: just-above
	Fields        []FieldClaim
}

// Keyed reports whether the traversal needs a key.
func (t *Traversal) Keyed() bool { return t.Extend.Keyed() || t.Reach.Along.Keyed() }

// A FieldClaim names fields that a traversal reads from objects it has reached.
type FieldClaim struct {
	Field extend.Pattern
	Claim Claim
}

// A Claim says for which keys the field conditions are claimed.
type Claim uint8

// The claims, from the weakest.
const (
	NoClaim Claim = iota
	OwnKey
	AnyKey
)

// An Abstraction says which map a state stands for.
type Abstraction struct {
	Reach               *Predicate
	AbsentIf, PresentIf Flag
	Value               string // the field that holds the value; may be empty
}

// A Flag is a boolean field or the mark of a pointer field. The zero Flag is
// not in use.
type Flag struct {
	Field string
	Mark  bool
}

// Predicates returns the predicates that the traversals and the abstraction use.
func (s *Definition) Predicates() []*Predicate {
	var used []*Predicate
	for _, t := range s.Traversals {
		if !slices.Contains(used, t.Reach) {
			used = append(used, t.Reach)
		}
	}
	if a := s.Abstraction; a != nil && !slices.Contains(used, a.Reach) {
		used = append(used, a.Reach)
	}
	return used
}

// MainPredicate returns the abstraction's predicate or, without one, the first
// traversal's.
func (s *Definition) MainPredicate() *Predicate {
	if s.Abstraction != nil {
		return s.Abstraction.Reach
	}
	return s.Traversals[0].Reach
}

// Traversal returns the traversal of that name, or nil.
func (s *Definition) Traversal(name string) *Traversal {
	for _, t := range s.Traversals {
		if t.Name == name {
			return t
		}
	}
	return nil
}

// TraversalNames returns the names of the traversals.
func (s *Definition) TraversalNames() []string {
	var names []string
	for _, t := range s.Traversals {
		names = append(names, t.Name)
	}
	return names
}

// Rules returns the rules that the traversals and the abstraction use. The
// caller must not change them.
func (s *Definition) Rules() []extend.Rule { return s.rules }

func (s *Definition) usedRules() []extend.Rule {
	var rules []extend.Rule
	for _, t := range s.Traversals {
		rules = append(rules, t.Extend.Rules...)
	}
	for _, p := range s.Predicates() {
		rules = append(rules, p.Along.Rules...)
	}
	return rules
}

// Sides returns the links by which searches go on to smaller keys, and those by
// which they go on to greater ones.
func (s *Definition) Sides() (smaller, greater []extend.Pattern) {
	for _, r := range s.Rules() {
		switch r.If.Op &^ extend.Equal {
		case extend.Greater:
			smaller = append(smaller, r.To)
		case extend.Less:
			greater = append(greater, r.To)
		default:
		}
	}
	return smaller, greater
}

// equivalent reports whether p and q are sure to agree when no ghost has been
// written.
func (s *Definition) equivalent(p, q *Predicate) bool {
	sameStart := p.Root == q.Root && p.KeyField == q.KeyField
	return sameStart && len(p.Along.Beyond(q.Along, s.Ghosts)) == 0 && len(q.Along.Beyond(p.Along, s.Ghosts)) == 0
}
