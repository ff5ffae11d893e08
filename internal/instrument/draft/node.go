package draft

import (
	"go/types"
	"slices"
	"strings"
)

// A node is a struct type with a key and links to its own kind.
type node struct {
	typ    *types.Named
	key    *types.Var
	byType bool // no field is named like a key, so the first ordered one stands in
	links  []link
	fields []*types.Var // all of them, embedded structs flattened
}

// A link is a path from a struct to a pointer to a node, or to many.
type link struct {
	path    string
	indexed bool   // it leads to an array or a slice of pointers
	mark    string // the path of a flag beside the pointer, if any
	untyped bool   // only its name says that it is a link
}

// A root is where a structure keeps its first node, or else its first links.
type root struct {
	path  string
	links []link
}

// deepest bounds the nesting of types in which links are looked for.
const deepest = 4

// linksIn returns the links to the type to in a value of type t at path. What
// has no type counts as a link if its path sounds like one.
func linksIn(t types.Type, to *types.Named, path string, depth int) (links []link) {
	if depth == 0 {
		return nil
	}
	target := pointee(t)
	switch {
	case target != nil && target.Origin() == to.Origin():
		return []link{{path: path}}
	case untyped(t):
		if mentions(path, "next", "succ", "forward", "tower", "left", "right", "child") {
			return []link{{path: path, untyped: true}}
		}
	case elementOf(t) != nil:
		for _, l := range linksIn(elementOf(t), to, path+"[*]", depth-1) {
			l.path = strings.TrimSuffix(l.path, "[*]")
			l.indexed = true
			links = append(links, l)
		}
	case target != nil && len(fieldsOf(target)) == 2:
		return markedLink(fieldsOf(target), to, path, depth-1)
	default:
		return linksInFields(t, to, path+".", depth)
	}
	return links
}

// linksInFields returns the links in the fields of a struct, whose paths start
// with prefix.
func linksInFields(t types.Type, to *types.Named, prefix string, depth int) []link {
	var links []link
	for _, f := range fieldsOf(t) {
		links = append(links, linksIn(f.Type(), to, prefix+f.Name(), depth-1)...)
	}
	return links
}

// markedLink returns the link in a pair of fields, if they are a link and its mark.
func markedLink(pair []*types.Var, to *types.Named, path string, depth int) []link {
	var links []link
	for _, f := range pair {
		links = append(links, linksIn(f.Type(), to, path+"."+f.Name(), min(depth, 1))...)
	}
	mark := slices.IndexFunc(pair, isFlag)
	if mark < 0 || len(links) != 1 {
		return nil
	}
	links[0].mark = path + "." + pair[mark].Name()
	return links
}

// keyNames are the usual names of a key, the likeliest first.
var keyNames = []string{"key", "k", "item", "elem", "value", "val", "v", "score", "hash", "keyhash"}

// asNode returns t as a node, or nil if it is nil or lacks links or a key.
func asNode(t *types.Named) *node {
	if t == nil {
		return nil
	}
	n := &node{typ: t, fields: fieldsOf(t), links: linksInFields(t, t, "", deepest)}
	if n.links == nil {
		return nil
	}
	for _, name := range keyNames {
		if f := n.field(name); f != nil {
			n.key = f
			return n
		}
	}
	i := slices.IndexFunc(n.fields, isOrdered)
	if i < 0 {
		return nil
	}
	n.key = n.fields[i]
	n.byType = true
	return n
}

// field returns the first field but the key that has one of the names, or nil.
func (n *node) field(names ...string) *types.Var {
	for _, f := range n.fields {
		if f != n.key && named(f.Name(), names...) {
			return f
		}
	}
	return nil
}

// findRoot looks for the nodes of a structure: behind one of its fields, in a
// struct that it holds, or in links of its own. The node is nil if there are none.
func findRoot(structure *types.Named) (root, *node) {
	if n := asNode(structure); n != nil && !n.byType {
		return root{}, nil // it is itself a node
	}
	if r, n := headIn(structure, "", 2); n != nil {
		return r, n
	}
	scope := structure.Obj().Pkg().Scope()
	for _, name := range scope.Names() {
		t, ok := scope.Lookup(name).Type().(*types.Named)
		if !ok || t.Obj() != scope.Lookup(name) { // it may be a variable
			continue
		}
		instance, _ := instantiate(t)
		t, _ = instance.(*types.Named)
		n := asNode(t)
		if n == nil {
			continue
		}
		if links := linksInFields(structure, t, "", deepest); links != nil {
			return root{links: links}, n
		}
		for _, f := range fieldsOf(structure) {
			if untyped(f.Type()) && mentions(f.Name(), "head", "root") {
				return root{path: f.Name() + ".(*" + name + ")"}, n
			}
		}
	}
	return root{}, nil
}

// headIn returns the first field of t, to that depth, that is a node or points at
// one. Fields that are named like a root come first.
func headIn(t types.Type, prefix string, depth int) (root, *node) {
	var likely, others []*types.Var
	for _, f := range fieldsOf(t) {
		if mentions(f.Name(), "head", "root") {
			likely = append(likely, f)
		} else {
			others = append(others, f)
		}
	}
	for _, f := range append(likely, others...) {
		held, _ := types.Unalias(f.Type()).(*types.Named)
		if to := pointee(f.Type()); to != nil {
			held = to
		}
		if n := asNode(held); n != nil {
			return root{path: prefix + f.Name()}, n
		}
		if held != nil && depth > 1 && !isSync(held) {
			if r, n := headIn(held, prefix+f.Name()+".", depth-1); n != nil {
				return r, n
			}
		}
	}
	return root{}, nil
}
