package spec

import (
	"testing"

	"github.com/forepass/forepass/extend"
)

func TestBeyond(t *testing.T) {
	step := func(field string, op extend.Op, to extend.Pattern) extend.Rule {
		return extend.Rule{From: "key", If: extend.Condition{Field: field, Op: op}, To: to}
	}
	follow := func(from extend.Pattern, field string) extend.Rule { return extend.Rule{From: from, Follow: field} }
	const less, atMost = extend.Less, extend.Less | extend.Equal
	for name, c := range map[string]struct {
		rule, other extend.Rule
		beyond      bool
	}{
		"the same":           {step("key", less, "a"), step("key", less, "a"), false},
		"a stricter test":    {step("key", less, "a"), step("key", atMost, "a"), false},
		"a looser test":      {step("key", atMost, "a"), step("key", less, "a"), true},
		"a test for none":    {step("key", less, "a"), step("", 0, "a"), false},
		"no test":            {step("", 0, "a"), step("key", less, "a"), true},
		"another field":      {step("key", less, "a"), step("bound", less, "a"), true},
		"the field's ghost":  {step("key", less, "a"), step("ghost", less, "a"), false},
		"one level of all":   {step("", 0, "a[0]"), step("", 0, "a[*]"), false},
		"all levels for one": {step("", 0, "a[*]"), step("", 0, "a[0]"), true},
		"one link of all":    {follow("a[1]", "key"), follow("a[*]", "key"), false},
		"another link":       {follow("a", "key"), follow("b", "key"), true},
		"another target":     {follow("a", "key"), follow("a", "a"), true},
	} {
		r, other := &Relation{Rules: extend.Relation{c.rule}}, &Relation{Rules: extend.Relation{c.other}}
		if got := r.Beyond(other, map[string]string{"ghost": "key"}); (len(got) > 0) != c.beyond {
			t.Errorf("%s: got %v", name, got)
		}
	}
}

func TestPredicatesThatDifferOnlyInGhostsAreEquivalent(t *testing.T) {
	def := definition(t, "citrus")
	weak, plain := def.Traversal("search").Reach, def.Traversal("successor").Reach
	if weak.Like != plain.Like {
		t.Errorf("%s and %s differ", weak.Name, plain.Name)
	}
	elsewhere, narrower := *plain, *plain
	elsewhere.Root = "other"
	narrower.Along = &Relation{Rules: plain.Along.Rules[1:]}
	if def.equivalent(plain, &elsewhere) || def.equivalent(plain, &narrower) || def.equivalent(&narrower, plain) {
		t.Error("another root, or fewer rules, made no difference")
	}
}
