// Package extend defines step relations: where a search for a key may go from
// one location, given the value it finds there.
package extend

import (
	"slices"
	"strconv"
	"strings"

	"github.com/forepass/forepass/internal/engine/keys"
	"github.com/forepass/forepass/trace"
)

// A Relation is a named set of rules, any number of which may apply at once.
type Relation struct {
	ID    int // numbers the relations of a spec from 0
	Name  string
	Rules []Rule
}

// A Rule leads from a field of an object to another of its fields (To), or
// through the pointer it holds to a field of the next object (Follow).
type Rule struct {
	From   Pattern
	If     Condition // only with To
	To     Pattern
	Follow string
}

// Follows reports whether the rule leads through the pointer in a field.
func (r Rule) Follows(field string) bool { return r.Follow != "" && r.From.Matches(field) }

// A Pattern is a field's name, or name[*] for name[0], name[1] and so on.
type Pattern string

// Matches reports whether p names the field.
func (p Pattern) Matches(field string) bool {
	base, wild := strings.CutSuffix(string(p), "[*]")
	if !wild {
		return string(p) == field
	}
	name, index := SplitIndex(field)
	return index >= 0 && name == base
}

// covers reports whether p names every field that q does.
func (p Pattern) covers(q Pattern) bool { return p == q || p.Matches(string(q)) }

// SplitIndex splits "next[2]" into "next" and 2. The index of a field that has
// none is -1.
func SplitIndex(field string) (name string, index int) {
	open := strings.LastIndexByte(field, '[')
	if open < 0 || !strings.HasSuffix(field, "]") {
		return field, -1
	}
	n, err := strconv.ParseUint(field[open+1:len(field)-1], 10, 31)
	if err != nil {
		return field, -1
	}
	return field[:open], int(n)
}

// A Condition compares a field with the search key. The zero Condition always
// holds.
type Condition struct {
	Field string
	Op    Op
}

// An Op is a comparison, as the set of outcomes for which it holds.
type Op uint8

// The outcomes of comparing a field with the search key.
const (
	Less Op = 1 << iota
	Equal
	Greater
)

// Holds reports whether the comparison is true of an outcome given as by
// [cmp.Compare].
func (op Op) Holds(order int) bool { return op&(1<<(order+1)) != 0 }

// Filter returns the keys k of s for which "v op k" holds.
func (op Op) Filter(s keys.Set, v trace.Value) keys.Set {
	switch op {
	case Less:
		return s.Over(keys.Above(v))
	case Less | Equal:
		return s.Over(keys.Below(v))
	case Greater:
		return s.Under(keys.Below(v))
	case Greater | Equal:
		return s.Under(keys.Above(v))
	case Equal:
		return s.Intersect(keys.Only(v))
	default:
		return s.Minus(keys.Only(v))
	}
}

// Keyed reports whether r mentions the search key.
func (r *Relation) Keyed() bool {
	return slices.ContainsFunc(r.Rules, func(rule Rule) bool { return rule.If.Op != 0 })
}

// Reads reports whether r's steps depend on the value of the field.
func (r *Relation) Reads(field string) bool {
	return slices.ContainsFunc(r.Rules, func(rule Rule) bool { return rule.If.Field == field || rule.Follows(field) })
}

// Beyond returns the rules of r that may give a step which s does not, in
// states where the fields that same maps have the values of their images. It
// compares rules, so it may return one that adds nothing.
func (r *Relation) Beyond(s *Relation, same map[string]string) []Rule {
	source := func(field string) string {
		if image, ok := same[field]; ok {
			return image
		}
		return field
	}
	return slices.DeleteFunc(slices.Clone(r.Rules), func(a Rule) bool {
		return slices.ContainsFunc(s.Rules, func(b Rule) bool {
			implied := b.If.Op == 0 ||
				a.If.Op != 0 && a.If.Op&^b.If.Op == 0 && source(a.If.Field) == source(b.If.Field)
			return implied && b.From.covers(a.From) && b.To.covers(a.To) && a.Follow == b.Follow
		})
	})
}
