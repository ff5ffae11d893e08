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
	indexed bool
	mark    string // the path of a flag beside the pointer, if any
	untyped bool
}

// A root is where a structure keeps its first node, or else its first links.
type root struct {
	path  string
	links []link
}

func fieldsOf(t types.Type) (fields []*types.Var) {
	s, ok := t.Underlying().(*types.Struct)
	if !ok {
		return nil
	}
	for f := range s.Fields() {
		if _, isStruct := f.Type().Underlying().(*types.Struct); f.Embedded() && isStruct && !isSync(f.Type()) {
			fields = append(fields, fieldsOf(f.Type())...)
		} else if f.Name() != "_" && !mentions(types.TypeString(f.Type(), nil), "nocopy", "align64") {
			fields = append(fields, f)
		}
	}
	return fields
}

func isSync(t types.Type) bool { return strings.HasPrefix(types.TypeString(t, nil), "sync.") }

// unwrap looks through structs of one field, such as those of sync/atomic, to
// what their Load method returns or else to that field.
func unwrap(t types.Type) types.Type {
	fields := fieldsOf(t)
	if len(fields) != 1 {
		return t
	}
	if load, _, _ := types.LookupFieldOrMethod(t, true, nil, "Load"); load != nil {
		if f, ok := load.(*types.Func); ok && f.Signature().Results().Len() == 1 {
			return f.Signature().Results().At(0).Type()
		}
	}
	return unwrap(fields[0].Type())
}

func pointee(t types.Type) *types.Named {
	p, ok := unwrap(t).Underlying().(*types.Pointer)
	if !ok {
		return nil
	}
	to, _ := types.Unalias(p.Elem()).(*types.Named)
	return to
}

func untyped(t types.Type) bool {
	t = unwrap(t).Underlying()
	return t == types.Typ[types.UnsafePointer] || types.IsInterface(t)
}

func elementOf(t types.Type) types.Type {
	t = unwrap(t).Underlying()
	if p, ok := t.(*types.Pointer); ok {
		t = p.Elem().Underlying()
	}
	switch t := t.(type) {
	case *types.Array:
		return t.Elem()
	case *types.Slice:
		return t.Elem()
	default:
		return nil
	}
}

// linksIn returns the links to the type to in a value of type t at path. What
// has no type counts as a link if its path sounds like one.
func linksIn(t types.Type, to *types.Named, path string, depth int) (links []link) {
	target := pointee(t)
	switch {
	case depth == 0:
	case target != nil && target.Origin() == to.Origin():
		return []link{{path: path}}
	case untyped(t):
		if mentions(path, "next", "succ", "forward", "tower", "left", "right", "child") {
			return []link{{path: path, untyped: true}}
		}
	case elementOf(t) != nil:
		for _, l := range linksIn(elementOf(t), to, path+"[*]", depth-1) {
			l.path, l.indexed = strings.TrimSuffix(l.path, "[*]"), true
			links = append(links, l)
		}
	case target != nil && len(fieldsOf(target)) == 2: // a pointer and its mark
		for _, f := range fieldsOf(target) {
			links = append(links, linksIn(f.Type(), to, path+"."+f.Name(), min(depth-1, 1))...)
		}
		if i := slices.IndexFunc(fieldsOf(target), isFlag); i >= 0 && len(links) == 1 {
			links[0].mark = path + "." + fieldsOf(target)[i].Name()
			return links
		}
		return nil
	default:
		for _, f := range fieldsOf(t) {
			links = append(links, linksIn(f.Type(), to, strings.TrimPrefix(path+"."+f.Name(), "."), depth-1)...)
		}
	}
	return links
}

func isFlag(f *types.Var) bool {
	basic, ok := unwrap(f.Type()).Underlying().(*types.Basic)
	return ok && basic.Info()&(types.IsBoolean|types.IsInteger) != 0
}

const deepest = 4

func asNode(t *types.Named) *node {
	if t == nil {
		return nil
	}
	n := &node{typ: t, fields: fieldsOf(t), links: linksIn(t, t, "", deepest)}
	for _, name := range []string{"key", "k", "item", "elem", "value", "val", "v", "score", "hash", "keyhash"} {
		if n.key = n.field(name); n.key != nil && n.links != nil {
			return n
		}
	}
	if i := slices.IndexFunc(n.fields, isOrdered); i >= 0 && n.links != nil {
		n.key, n.byType = n.fields[i], true
		return n
	}
	return nil
}

func isOrdered(f *types.Var) bool {
	basic, ok := f.Type().Underlying().(*types.Basic)
	return ok && basic.Info()&types.IsOrdered != 0
}

func (n *node) field(names ...string) *types.Var {
	if i := slices.IndexFunc(n.fields, func(f *types.Var) bool { return f != n.key && named(f.Name(), names...) }); i >= 0 {
		return n.fields[i]
	}
	return nil
}

// findRoot looks for the nodes of a structure: behind one of its fields, in a
// struct that it holds, or in links of its own.
func findRoot(structure *types.Named) (root, *node) {
	if n := asNode(structure); n != nil && !n.byType {
		return root{}, nil
	}
	if r, n := headIn(structure, "", 2); n != nil {
		return r, n
	}
	scope := structure.Obj().Pkg().Scope()
	for _, name := range scope.Names() {
		t, ok := scope.Lookup(name).Type().(*types.Named)
		if !ok {
			continue
		}
		t, _ = withInts(t).(*types.Named)
		if n := asNode(t); n != nil {
			if links := linksIn(structure, t, "", deepest); links != nil {
				return root{links: links}, n
			}
			for _, f := range fieldsOf(structure) {
				if untyped(f.Type()) && mentions(f.Name(), "head", "root") {
					return root{path: f.Name() + ".(*" + name + ")"}, n
				}
			}
		}
	}
	return root{}, nil
}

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
