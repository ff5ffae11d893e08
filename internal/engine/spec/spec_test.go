package spec

import (
	"strings"
	"testing"
)

func TestBuiltinSpecsLoad(t *testing.T) {
	if len(Builtin()) != 8 {
		t.Errorf("got the specs %v, want eight", Builtin())
	}
	for _, name := range Builtin() {
		if s, err := Load(name); err != nil || s.Name() != name {
			t.Errorf("Load(%q) = %v, %v", name, s, err)
		}
	}
}

func TestErrorsHaveAPlaceAndASuggestion(t *testing.T) {
	for _, c := range []struct{ spec, old, new, want string }{
		{"lazy-list", "version: 1", "version: 2\nnew: x", "2:10: the file has version 2"},
		{"lazy-list", "version: 1", "", `3:1: "version" is missing`},
		{"lazy-list", "traversals:", "traversal:", `10:1: unknown member "traversal"; did you mean "traversals"?`},
		{"lazy-list", "follow:", "folow:", `7:20: unknown member "folow"; did you mean "follow"?`},
		{"lazy-list", "along: sorted", "along: sortd", `9:32: the relation "sortd" is not defined; did you mean "sorted"?`},
		{"lazy-list", "reach: k-reach, f", "reach: other, f", `11:35: the predicate "other" is not defined (known: k-reach)`},
		{"lazy-list", "key < k", "key =< k", `6:23: malformed condition "key =< k": the comparison "=<"`},
		{"lazy-list", "key < k", "k > key", `did you mean "key < k"?`},
		{"lazy-list", "key < k", "key", `6:23: malformed condition "key"`},
		{"lazy-list", "key < k", "hash < k", `6:23: the traversal "search" would decide on "hash"`},
		{"lazy-list", "to: next", "to: next, follow: key", `6:7: a rule needs either "to" or "follow"`},
		{"lazy-list", "to: next", "to: []", `6:36: "to" must be a single value`},
		{"lazy-list", "own-key", "ownkey", `did you mean "own-key"?`},
		{"lazy-list", "root: head, ", "", `9:12: "root" is missing`},
		{"lazy-list", "root: head", "root: head, key-field: id", `has no rule from "id"`},
		{"lazy-list", "name: lazy-list", "name: a\nname: b", `4:1: "name" is given twice`},
		{"lazy-list", "extend:\n", "extend: [\n", "broken YAML"},
		{"lazy-list", "abstraction:", "---\nabstraction:", "a second YAML document"},
		{"lazy-list", "name: lazy-list", "name: &a [*a]", "exceeds the limit"},
		{"lazy-list", "name: lazy-list", "name: caf\xe9", "3:10: the byte 0xe9 is not UTF-8"},
		{"citrus", "weak-reach, scope: traversal", "weak-reach", `needs "scope: traversal"`},
	} {
		s, err := Load(c.spec)
		if err != nil {
			t.Fatal(err)
		}
		_, err = Parse("mine.yaml", []byte(strings.Replace(string(s.def.Source), c.old, c.new, 1)))
		if err == nil || !strings.HasPrefix(err.Error(), "mine.yaml:") || !strings.Contains(err.Error(), c.want) {
			t.Errorf("with %q: got error %v, want %s", c.new, err, c.want)
		}
	}
}
