package spec

import (
	"regexp"
	"strings"

	"github.com/forepass/forepass/extend"
	"github.com/forepass/forepass/internal/text/yamlnode"
)

// This file parses the rules of a relation, and the names of fields.

// rules expands the lists in one written rule.
func rules(n yamlnode.Node) []extend.Rule {
	n.Members("from", "if", "to", "follow")
	var base extend.Rule
	targets := []extend.Pattern{""}
	to, follow, cond := n.Get("to"), n.Get("follow"), n.Get("if")
	switch {
	case to.Present() == follow.Present():
		n.Errorf(`a rule needs either "to" or "follow"`)
	case follow.Present() && cond.Present():
		cond.Errorf(`"if" goes with "to": a pointer is followed whatever the key`)
	case follow.Present():
		base.Follow = field(follow)
	default:
		targets = patterns(to)
		base.If = condition(cond)
	}
	var out []extend.Rule
	for _, from := range patterns(n.Get("from")) {
		for _, to := range targets {
			out = append(out, extend.Rule{From: from, If: base.If, To: to, Follow: base.Follow})
			if len(out) > maxRules {
				return out // for the caller to reject
			}
		}
	}
	return out
}

var (
	conditionSyntax = regexp.MustCompile(`^\s*([^\s<>=!*]+)\s*([<>=!]+)\s*([^\s<>=!*]+)\s*$`)
	comparisons     = map[string]extend.Op{
		"<": extend.Less, "<=": extend.Less | extend.Equal, "==": extend.Equal,
		">": extend.Greater, ">=": extend.Greater | extend.Equal, "!=": extend.Less | extend.Greater,
	}
)

func condition(n yamlnode.Node) extend.Condition {
	if !n.Present() {
		return extend.Condition{}
	}
	text := n.Text()
	switch m := conditionSyntax.FindStringSubmatch(text); {
	case m == nil:
		n.Errorf(`malformed condition %q: want a field, a comparison and k, as in "key < k"`, text)
	case comparisons[m[2]] == 0:
		n.Errorf("malformed condition %q: the comparison %q is not one of <, <=, >, >=, == and !=", text, m[2])
	case m[3] != "k" && m[1] == "k":
		mirrored := strings.NewReplacer("<", ">", ">", "<").Replace(m[2])
		n.Errorf(`malformed condition %q: k goes on the right; did you mean "%s %s k"?`, text, m[3], mirrored)
	case m[3] != "k":
		n.Errorf(`malformed condition %q: the search key is called k; did you mean "%s %s k"?`, text, m[1], m[2])
	default:
		return extend.Condition{Field: m[1], Op: comparisons[m[2]]}
	}
	return extend.Condition{}
}

func patterns(n yamlnode.Node) []extend.Pattern {
	var out []extend.Pattern
	for _, item := range n.Items() {
		out = append(out, pattern(item))
	}
	if out == nil {
		n.Text() // records that it is missing or an empty list
	}
	return out
}

func pattern(n yamlnode.Node) extend.Pattern {
	text := n.Text()
	if strings.Contains(strings.TrimSuffix(text, "[*]"), "*") {
		n.Errorf("%q is not a field: * stands only for an index, as in \"next[*]\"", text)
	}
	return extend.Pattern(text)
}

func field(n yamlnode.Node) string {
	text := n.Text()
	if strings.Contains(text, "*") {
		n.Errorf("%q names several fields, and one is needed here", text)
	}
	return text
}

func fieldOr(n yamlnode.Node, fallback string) string {
	if !n.Present() {
		return fallback
	}
	return field(n)
}
