// Package nodeview sees the memory of an unmodified Go structure as a spec's heap.
//
// It does not need to be told which field of which node an access touches,
// which helpers that get only an address could not say. It is asked between
// accesses whether anything has changed, and logs what has. A node enters the
// trace when it is first pointed at, so what was done to it before is its
// first state.
package nodeview

import (
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/forepass/forepass/extend"
	"github.com/forepass/forepass/internal/engine/spec"
	"github.com/forepass/forepass/internal/instrument/config"
)

// A Layout is a mapping compiled for the Go types that it is about.
type Layout struct {
	spec          *spec.Definition
	structureType reflect.Type
	node          reflect.Type
	roots         []root
	fields        []*field
	levels        *path // may be nil
	keyField      string
}

// A root is a config.Root, compiled.
type root struct {
	name   string
	path   *path    // to a node, or nil
	fields []*field // of a made-up node
}

// A role is what the spec uses a field for.
type role uint8

const (
	data role = iota
	link
	key
)

// A field is one of the spec's fields, or an indexed one such as next[*].
type field struct {
	name         string
	role         role
	indexed      bool
	paths, marks []*path
	names        []string // of the members, as far as needed yet
}

// inSlice reports whether f's members are in a slice, whose length may change.
func (f *field) inSlice() bool {
	p := f.paths[0]
	return f.indexed && p.hops[p.each].load
}

// member returns the name of member i, such as next[2].
func (f *field) member(i int) string {
	if !f.indexed {
		return f.name
	}
	for len(f.names) <= i {
		f.names = append(f.names, f.name+"["+strconv.Itoa(len(f.names))+"]")
	}
	return f.names[i]
}

// Compile checks a mapping against the struct type of the structure.
func Compile(s *config.Structure, structure reflect.Type, types Types) (*Layout, error) {
	def := spec.DefinitionOf(s.Spec)
	l := &Layout{spec: def, structureType: structure, keyField: def.Predicates()[0].KeyField}
	for _, r := range s.Roots {
		compiled, err := l.compileRoot(r, types)
		if err != nil {
			return nil, err
		}
		l.roots = append(l.roots, compiled)
	}
	if l.node == nil {
		return nil, fmt.Errorf(`%s: the roots do not show the type of a node: add a cast, as in "head.(*node)"`, s.Where)
	}
	var err error
	l.fields, err = l.compileFields(s.Fields, l.node, types)
	if err != nil {
		return nil, err
	}
	if s.Levels == nil {
		return l, nil
	}
	l.levels, err = compile(s.Levels, l.node, false, types)
	if err != nil {
		return nil, err
	}
	if !isInteger(l.levels.leaf) {
		return nil, fmt.Errorf("%s: %q is not an integer", s.Levels.Where, s.Levels.Text)
	}
	return l, nil
}

func (l *Layout) compileRoot(r config.Root, types Types) (root, error) {
	if r.Node == nil {
		fields, err := l.compileFields(r.Fields, l.structureType, types)
		return root{name: r.Name, fields: fields}, err
	}
	p, err := compile(r.Node, l.structureType, false, types)
	if err != nil {
		return root{}, err
	}
	return root{name: r.Name, path: p}, l.leadsToNode(p, true)
}

// compileFields compiles fields whose expressions start from the type from.
func (l *Layout) compileFields(fields []config.Field, from reflect.Type, types Types) ([]*field, error) {
	var all []*field
	for _, f := range fields {
		compiled := new(field)
		compiled.name, compiled.indexed = strings.CutSuffix(f.Name, "[*]")
		compiled.role = l.roleOf(compiled.member(0))
		for i, e := range slices.Concat(f.Exprs, f.Marks) {
			p, err := compile(e, from, compiled.indexed, types)
			if err != nil {
				return nil, err
			}
			if compiled.indexed && p.each < 0 {
				return nil, fmt.Errorf("%s: %q cannot be a constant", e.Where, f.Name)
			}
			isMark := i >= len(f.Exprs)
			if compiled.role == link && !isMark {
				err = l.leadsToNode(p, false)
			} else {
				err = p.asData()
			}
			if err != nil {
				return nil, err
			}
			if isMark {
				compiled.marks = append(compiled.marks, p)
			} else {
				compiled.paths = append(compiled.paths, p)
			}
		}
		all = append(all, compiled)
	}
	return all, nil
}

// firstLink returns the link by which a root leads to the rest.
func (l *Layout) firstLink() string {
	for _, r := range l.spec.Rules() {
		if r.Follow != "" {
			return firstOf(r.From)
		}
	}
	return ""
}

// firstOf returns the first field that p names.
func firstOf(p extend.Pattern) string { return strings.Replace(string(p), "[*]", "[0]", 1) }

func (l *Layout) roleOf(name string) role {
	if name == l.keyField {
		return key
	}
	for _, r := range l.spec.Rules() {
		if spec.Follows(r, name) {
			return link
		}
	}
	return data
}

// leadsToNode checks that p ends in a pointer to a node, or for a root in a
// node itself. The first that does tells the type of a node.
func (l *Layout) leadsToNode(p *path, isRoot bool) error {
	if p.Constant != nil && p.Constant.IsNull() && !isRoot {
		return nil
	}
	if p.Constant != nil || p.Test != nil {
		return fmt.Errorf("%s: %q must be a path to a pointer", p.Where, p.Text)
	}
	p.asPointer()
	to := p.target()
	switch {
	case isRoot && p.leaf.Kind() == reflect.Struct:
		to = p.leaf
	case p.leaf.Kind() == reflect.UnsafePointer && to == nil:
		return nil
	case to == nil || to.Kind() != reflect.Struct:
		return fmt.Errorf("%s: %q is %v, and not a pointer to a node", p.Where, p.Text, p.leaf)
	}
	if l.node != nil && l.node != to {
		return fmt.Errorf("%s: %q leads to %v, but the nodes are %v, and they must all have one type",
			p.Where, p.Text, to, l.node)
	}
	l.node = to
	return nil
}
