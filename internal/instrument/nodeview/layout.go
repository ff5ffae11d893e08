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

type root struct {
	name   string
	path   *path    // to a node, or nil
	fields []*field // of a made-up node
}

type role uint8

const (
	data role = iota
	link
	key
)

// A field is one of the spec's fields, or a family such as next[*].
type field struct {
	name         string
	role         role
	indexed      bool
	paths, marks []*path
	names        []string // of a family's members, as far as needed yet
}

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
	var err error
	for _, r := range s.Roots {
		compiled := root{name: r.Name}
		if r.Node != nil {
			if compiled.path, err = compile(r.Node, structure, false, types); err == nil {
				err = l.leadsToNode(compiled.path, true)
			}
		} else {
			compiled.fields, err = l.compileFields(r.Fields, structure, types)
		}
		if err != nil {
			return nil, err
		}
		l.roots = append(l.roots, compiled)
	}
	if l.node == nil {
		return nil, fmt.Errorf(`%s: the roots do not show the type of a node: add a cast, as in "head.(*node)"`, s.Where)
	}
	if l.fields, err = l.compileFields(s.Fields, l.node, types); err != nil {
		return nil, err
	}
	if s.Levels != nil {
		if l.levels, err = compile(s.Levels, l.node, false, types); err == nil && !isInteger(l.levels.leaf) {
			err = fmt.Errorf("%s: %q is not an integer", s.Levels.Where, s.Levels.Text)
		}
	}
	return l, err
}

func (l *Layout) compileFields(fields []config.Field, from reflect.Type, types Types) (out []*field, err error) {
	for _, f := range fields {
		compiled := new(field)
		compiled.name, compiled.indexed = strings.CutSuffix(f.Name, "[*]")
		compiled.role = l.roleOf(compiled.member(0))
		for i, e := range slices.Concat(f.Exprs, f.Marks) {
			p, err := compile(e, from, compiled.indexed, types)
			switch isMark := i >= len(f.Exprs); {
			case err != nil:
			case compiled.indexed && p.each < 0:
				err = fmt.Errorf("%s: %q cannot be a constant", e.Where, f.Name)
			case isMark:
				compiled.marks, err = append(compiled.marks, p), p.asData()
			case compiled.role == link:
				compiled.paths, err = append(compiled.paths, p), l.leadsToNode(p, false)
			default:
				compiled.paths, err = append(compiled.paths, p), p.asData()
			}
			if err != nil {
				return nil, err
			}
		}
		out = append(out, compiled)
	}
	return out, nil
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
		return fmt.Errorf("%s: %q leads to %v, but the nodes are %v, and they must all have one type", p.Where, p.Text, to, l.node)
	}
	l.node = to
	return nil
}

// asData makes p go on to the value behind any pointers, unless it tests a word.
func (p *path) asData() error {
	const deepest = 8 // a pointer type may be its own target
	if p.Constant != nil {
		return nil
	}
	for i := 0; i < deepest && (p.Test == nil || p.Test.Mask == ^uint64(0) && p.Test.Want != 0) && p.follow(); i++ {
		p.unwrap()
	}
	if p.Test == nil {
		return nil
	}
	if p.leaf.Kind() == reflect.Interface {
		p.leaf = reflect.TypeFor[uintptr]() // its type word, which says if it is nil
	}
	if kind := p.leaf.Kind(); !isInteger(p.leaf) && kind != reflect.Bool && kind != reflect.Pointer && kind != reflect.UnsafePointer {
		return fmt.Errorf("%s: %q tests %v, which is not an integer, a boolean or a pointer", p.Where, p.Text, p.leaf)
	}
	return nil
}

func isInteger(t reflect.Type) bool { return t.Kind() >= reflect.Int && t.Kind() <= reflect.Uintptr }
