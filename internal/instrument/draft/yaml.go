package draft

import (
	"bytes"
	"fmt"
	"go/constant"
	"go/types"
	"slices"
	"strings"
)

// A mapping is the YAML as it is being written.
type mapping struct{ text bytes.Buffer }

// guess adds a line that is a guess, with the reason for it.
func (m *mapping) guess(indent int, name, value, reason string) {
	fmt.Fprintf(&m.text, "%-44s # guessed: %s\n", strings.Repeat(" ", indent)+name+": "+value, reason)
}

func (c *candidate) yaml() []byte {
	var m mapping
	pkg, n := c.typ.Obj().Pkg(), c.node
	fmt.Fprintf(&m.text, "# Drafted by forepass init. Check each guess against the source.\nversion: 1\npackages: [%s]\nstructures:\n  %s.%s:\n",
		pkg.Path(), pkg.Name(), c.typ.Obj().Name())
	spec, rootName, deleted := n.spec()
	m.guess(4, "spec", spec, "from the links of "+n.typ.Obj().Name())
	m.text.WriteString("    roots:\n")
	if c.root.path != "" {
		m.guess(6, rootName, c.root.path, "the first field that leads to a node")
	} else {
		fmt.Fprintf(&m.text, "      %s:\n", rootName)
		m.links(8, c.root.links, spec)
	}
	if f := n.field("level", "height", "levels"); f != nil && isFlag(f) && strings.HasSuffix(spec, "skiplist") {
		m.text.WriteString("    # levels: " + f.Name() + "  # only if that is the number of a node's links\n")
	}
	m.text.WriteString("    fields:\n")
	if n.byType {
		m.guess(6, "key", n.key.Name(), "the first field that can be ordered")
	} else {
		m.guess(6, "key", n.key.Name(), "by its name")
	}
	m.links(6, n.links, spec)
	if deleted != "" {
		n.flag(&m, deleted, "false", "marked", "mark", "deleted", "isdeleted", "removed", "isremoved", "del", "dead", "gone", "tombstone")
	}
	if spec == "lazy-skiplist" {
		n.flag(&m, "linked", "true", "fullylinked", "linked", "fullylink")
	}
	switch value := n.field("value", "val", "v", "data"); {
	case value != nil && unwrap(value.Type()).Underlying() == types.Typ[types.UnsafePointer]:
		m.guess(6, "value", value.Name(), "by its name; add a cast such as .(*any) to see it")
	case value != nil:
		m.guess(6, "value", value.Name(), "by its name")
	case spec == "lazy-skiplist":
		m.guess(6, "value", "nil", "a set has none")
	}
	return m.text.Bytes()
}

// spec returns the nearest built-in spec, with its root and its deletion flag.
func (n *node) spec() (name, root, deleted string) {
	has := func(f func(link) bool) bool { return slices.ContainsFunc(n.links, f) }
	marks := has(func(l link) bool { return l.mark != "" })
	switch {
	case has(func(l link) bool { return mentions(l.path, "left", "child") }):
		return "cf-tree", "root", "del"
	case has(func(l link) bool { return l.indexed }) && marks:
		return "lockfree-skiplist", "head", ""
	case has(func(l link) bool { return l.indexed }):
		return "lazy-skiplist", "head", "marked"
	case marks:
		return "lockfree-list", "head", ""
	default:
		return "lazy-list", "head", "marked"
	}
}

// links maps the links that the spec follows.
func (m *mapping) links(indent int, links []link, spec string) {
	links = slices.DeleteFunc(slices.Clone(links), func(l link) bool {
		return mentions(l.path, "prev", "pred", "back", "parent", "tail", "cache") || strings.HasSuffix(spec, "skiplist") && !l.indexed
	})
	add := func(name string, links ...link) {
		var paths, marks []string
		reason := "by its type"
		for _, l := range links {
			if paths = append(paths, l.path); l.mark != "" {
				marks = append(marks, l.mark)
			}
			if l.untyped {
				reason = "by its name, since it has no type"
			}
		}
		m.guess(indent, name, list(paths), reason)
		if marks != nil {
			m.guess(indent, name+".mark", list(marks), "the flag beside the pointer")
		}
	}
	switch {
	case len(links) == 0:
	case strings.HasSuffix(spec, "skiplist"):
		add("next[*]", links...)
	case spec != "cf-tree":
		add("next", links[0])
	case links[0].indexed:
		add("left", link{path: links[0].path + "[0]"})
		add("right", link{path: links[0].path + "[1]"})
	default:
		for _, l := range links[:min(len(links), 2)] {
			add(map[bool]string{false: "left", true: "right"}[mentions(l.path, "right")], l)
		}
	}
}

func list(items []string) string {
	if len(items) == 1 {
		return items[0]
	}
	return `["` + strings.Join(items, `", "`) + `"]`
}

// flag maps a flag to a field with one of the names, or to the bit that a
// constant with such a name picks from a word of flags.
func (n *node) flag(m *mapping, name, otherwise string, names ...string) {
	if f := n.field(names...); f != nil && isFlag(f) {
		m.guess(6, name, f.Name()+" != 0", "by its name")
		return
	}
	scope := n.typ.Obj().Pkg().Scope()
	for _, id := range scope.Names() {
		bit, isConst := scope.Lookup(id).(*types.Const)
		if word := n.field("flags", "flag", "state", "status", "bits"); word != nil && isConst && bit.Val().Kind() == constant.Int &&
			slices.ContainsFunc(names, func(want string) bool { return strings.HasSuffix(strings.TrimSuffix(strings.ToLower(id), "bit"), want) }) {
			m.guess(6, name, fmt.Sprintf("%s & %v", word.Name(), bit.Val()), "from the constant "+id)
			return
		}
	}
	m.guess(6, name, otherwise, "no such flag was found")
}
