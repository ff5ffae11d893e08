package draft

import (
	"bytes"
	"fmt"
	"go/constant"
	"go/types"
	"slices"
	"strings"
)

// A shape is a built-in spec, with what a mapping for it must name.
type shape struct {
	spec, root string
	deleted    string // the field that flags a deleted node, if there is one
	levels     bool   // a node has a link for each level
}

var (
	tree             = shape{spec: "cf-tree", root: "root", deleted: "del"}
	lazyList         = shape{spec: "lazy-list", root: "head", deleted: "marked"}
	lockFreeList     = shape{spec: "lockfree-list", root: "head"}
	lazySkipList     = shape{spec: "lazy-skiplist", root: "head", deleted: "marked", levels: true}
	lockFreeSkipList = shape{spec: "lockfree-skiplist", root: "head", levels: true}
)

// shape returns the nearest to the node's links.
func (n *node) shape() shape {
	var children, levels, marks bool
	for _, l := range n.links {
		children = children || mentions(l.path, "left", "child")
		levels = levels || l.indexed
		marks = marks || l.mark != ""
	}
	switch {
	case children:
		return tree
	case levels && marks:
		return lockFreeSkipList
	case levels:
		return lazySkipList
	case marks:
		return lockFreeList
	default:
		return lazyList
	}
}

// The indentation of a structure's members, of its roots and fields, and of the
// fields of a root.
const (
	inStructure = 4
	inSection   = 6
	inRoot      = 8
)

// A mapping is the YAML as it is being written.
type mapping struct {
	text  bytes.Buffer
	shape shape
}

// guess adds a line that is a guess, with the reason for it.
func (m *mapping) guess(indent int, name, value, reason string) {
	fmt.Fprintf(&m.text, "%-44s # guessed: %s\n", strings.Repeat(" ", indent)+name+": "+value, reason)
}

const header = `# Drafted by forepass init. Check each guess against the source.
version: 1
packages: [%s]
structures:
  %s.%s:
`

// YAML returns a forepass.yaml for the structure. It returns nil unless that has nodes
// with a key and links to each other.
func (c *Candidate) YAML() []byte {
	root, node := findRoot(c.typ)
	if node == nil {
		return nil
	}
	pkg := c.typ.Obj().Pkg()
	m := &mapping{shape: node.shape()}
	fmt.Fprintf(&m.text, header, pkg.Path(), pkg.Name(), c.Type)
	m.guess(inStructure, "spec", m.shape.spec, "from the links of "+node.typ.Obj().Name())
	m.roots(root)
	if f := node.field("level", "height", "levels"); f != nil && isFlag(f) && m.shape.levels {
		m.text.WriteString("    # levels: " + f.Name() + "  # only if that is the number of a node's links\n")
	}
	m.fields(node)
	return m.text.Bytes()
}

func (m *mapping) roots(r root) {
	m.text.WriteString("    roots:\n")
	if r.path != "" {
		m.guess(inSection, m.shape.root, r.path, "the first field that leads to a node")
		return
	}
	fmt.Fprintf(&m.text, "      %s:\n", m.shape.root)
	m.links(inRoot, r.links)
}

func (m *mapping) fields(n *node) {
	m.text.WriteString("    fields:\n")
	if n.byType {
		m.guess(inSection, "key", n.key.Name(), "the first field that can be ordered")
	} else {
		m.guess(inSection, "key", n.key.Name(), "by its name")
	}
	m.links(inSection, n.links)
	if m.shape.deleted != "" {
		m.flag(n, m.shape.deleted, "false", deletedNames)
	}
	if m.shape == lazySkipList {
		m.flag(n, "linked", "true", linkedNames)
	}
	switch value := n.field("value", "val", "v", "data"); {
	case value != nil && unwrap(value.Type()).Underlying() == types.Typ[types.UnsafePointer]:
		m.guess(inSection, "value", value.Name(), "by its name; add a cast such as .(*any) to see it")
	case value != nil:
		m.guess(inSection, "value", value.Name(), "by its name")
	case m.shape == lazySkipList:
		m.guess(inSection, "value", "nil", "a set has none")
	}
}

// links maps the links that the spec follows.
func (m *mapping) links(indent int, links []link) {
	links = slices.DeleteFunc(slices.Clone(links), func(l link) bool {
		return mentions(l.path, "prev", "pred", "back", "parent", "tail", "cache") || m.shape.levels && !l.indexed
	})
	if len(links) == 0 {
		return
	}
	switch {
	case m.shape.levels:
		m.link(indent, "next[*]", links...)
	case m.shape != tree:
		m.link(indent, "next", links[0])
	case links[0].indexed:
		m.link(indent, "left", link{path: links[0].path + "[0]"})
		m.link(indent, "right", link{path: links[0].path + "[1]"})
	default:
		for _, l := range links[:min(len(links), 2)] {
			side := "left"
			if mentions(l.path, "right") {
				side = "right"
			}
			m.link(indent, side, l)
		}
	}
}

// link maps one field of the spec to the links, and its mark to theirs.
func (m *mapping) link(indent int, name string, links ...link) {
	var paths, marks []string
	reason := "by its type"
	for _, l := range links {
		paths = append(paths, l.path)
		if l.mark != "" {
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

// list spells items in YAML, one of them without brackets.
func list(items []string) string {
	if len(items) == 1 {
		return items[0]
	}
	return `["` + strings.Join(items, `", "`) + `"]`
}

// The usual names of flags.
var (
	deletedNames = strings.Fields("marked mark deleted isdeleted removed isremoved del dead gone tombstone")
	linkedNames  = strings.Fields("fullylinked linked fullylink")
)

// flag maps a flag of the spec to a field of n with one of the names, or to the
// bit that a constant with such a name picks from a word of flags.
func (m *mapping) flag(n *node, name, otherwise string, names []string) {
	if f := n.field(names...); f != nil && isFlag(f) {
		m.guess(inSection, name, f.Name()+" != 0", "by its name")
		return
	}
	word := n.field("flags", "flag", "state", "status", "bits")
	bit := findBit(n.typ.Obj().Pkg().Scope(), names)
	if word == nil || bit == nil {
		m.guess(inSection, name, otherwise, "no such flag was found")
		return
	}
	m.guess(inSection, name, fmt.Sprintf("%s & %v", word.Name(), bit.Val()), "from the constant "+bit.Name())
}

// findBit returns an integer constant that ends in one of the names, as both
// flagMarked and markedBit do. It returns nil if there is none.
func findBit(scope *types.Scope, names []string) *types.Const {
	for _, id := range scope.Names() {
		bit, ok := scope.Lookup(id).(*types.Const)
		if !ok || bit.Val().Kind() != constant.Int {
			continue
		}
		stem := strings.TrimSuffix(strings.ToLower(id), "bit")
		if slices.ContainsFunc(names, func(name string) bool { return strings.HasSuffix(stem, name) }) {
			return bit
		}
	}
	return nil
}
