// Package spec parses and validates specs, and compiles them for the objects
// of a trace. The language is described in docs/specs.md.
package spec

import (
	"slices"

	"github.com/forepass/forepass/internal/engine/extend"
)

// Checks lists the names of the checks in the order that reports give them.
var Checks = []string{
	"extend", "single-step", "forepassed", "strong-forepassed", "field-forepassed", "traversal", "traversal-field",
	"linearizable", "use-after-free",
}

// A Spec is a valid spec. It is safe for concurrent use.
type Spec struct {
	Name        string
	Source      []byte
	Ghosts      map[string]string // from a ghost to the field it shadows
	Traversals  []*Traversal
	Abstraction *Abstraction // may be nil
	Skip        []string

	relations []*extend.Relation // by ID
	rules     []extend.Rule
	shapes    shapeCache
}

// A Predicate holds of a location and a key when its relation leads there from
// the key field of its root.
type Predicate struct {
	Name     string
	Root     string
	KeyField string
	Along    *extend.Relation
	// Haunted is set if the relation reads a ghost, so that traversals which
	// began at different times disagree on what is reachable.
	Haunted bool
}

// A Traversal pairs the steps that code may take with what must have been
// reachable.
type Traversal struct {
	ID     int // its index in Spec.Traversals
	Name   string
	Extend *extend.Relation
	Reach  *Predicate
	// Extra holds the rules of Extend that Reach's relation does not include.
	// Only they can fail single-step compatibility.
	Extra *extend.Relation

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
func (s *Spec) Predicates() []*Predicate {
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

// Traversal returns the traversal of that name, or nil.
func (s *Spec) Traversal(name string) *Traversal {
	for _, t := range s.Traversals {
		if t.Name == name {
			return t
		}
	}
	return nil
}

// Rules returns the rules that the traversals and the abstraction use. The
// caller must not change them.
func (s *Spec) Rules() []extend.Rule { return s.rules }

func (s *Spec) usedRules() []extend.Rule {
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
func (s *Spec) Sides() (smaller, greater []extend.Pattern) {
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

// Equivalent reports whether p and q are sure to agree when no ghost has been
// written.
func (s *Spec) Equivalent(p, q *Predicate) bool {
	return p == q || p.Root == q.Root && p.KeyField == q.KeyField &&
		len(p.Along.Beyond(q.Along, s.Ghosts)) == 0 && len(q.Along.Beyond(p.Along, s.Ghosts)) == 0
}

// Sealed is a Spec with nothing exported. The public check.Spec is defined as
// Sealed, which lets this module, and no other, convert it back.
type Sealed struct{ spec *Spec }

// Seal hides s.
func (s *Spec) Seal() *Sealed { return &Sealed{s} }

// Open returns the Spec that was sealed.
func (s *Sealed) Open() *Spec { return s.spec }
