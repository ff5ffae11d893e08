package spec

import (
	"slices"

	"github.com/forepass/forepass/extend"
)

// A Relation is one of a spec's step relations.
type Relation struct {
	Name  string
	Rules extend.Relation

	id int // numbers the relations of a spec from 0
}

// Follows reports whether a rule leads through the pointer in a field.
func Follows(rule extend.Rule, field string) bool {
	return rule.Follow != "" && rule.From.Matches(field)
}

// Keyed reports whether r mentions the search key.
func (r *Relation) Keyed() bool {
	return slices.ContainsFunc(r.Rules, func(rule extend.Rule) bool { return rule.If.Op != 0 })
}

// reads reports whether r's steps depend on the value of the field.
func (r *Relation) reads(field string) bool {
	return slices.ContainsFunc(r.Rules, func(rule extend.Rule) bool {
		return rule.If.Field == field || Follows(rule, field)
	})
}

// Beyond returns the rules of r that may give a step which s does not, in
// states where each of the ghosts has the value of the field that it shadows.
// It compares rules, so it may return one that adds nothing.
func (r *Relation) Beyond(s *Relation, ghosts map[string]string) extend.Relation {
	return slices.DeleteFunc(slices.Clone(r.Rules), func(a extend.Rule) bool {
		return slices.ContainsFunc(s.Rules, func(b extend.Rule) bool {
			sameWay := covers(b.From, a.From) && covers(b.To, a.To) && a.Follow == b.Follow
			return sameWay && implies(a.If, b.If, ghosts)
		})
	})
}

// covers reports whether p names every field that q does.
func covers(p, q extend.Pattern) bool { return p == q || p.Matches(string(q)) }

// implies reports whether b holds whenever a does.
func implies(a, b extend.Condition, ghosts map[string]string) bool {
	if a.Op == 0 || b.Op == 0 {
		return b.Op == 0
	}
	return a.Op&^b.Op == 0 && unghost(a.Field, ghosts) == unghost(b.Field, ghosts)
}

// unghost returns the field that a ghost shadows, and any other field as it is.
func unghost(field string, ghosts map[string]string) string {
	if source, ok := ghosts[field]; ok {
		return source
	}
	return field
}
