package record

import (
	"reflect"
	"strconv"
	"sync"
	"unsafe"

	"github.com/forepass/forepass/trace"
)

// A cell is any of the typed cells.
type cell interface {
	bound() *binding
	// peek returns the content without logging a read.
	peek(t *Thread, pos string) trace.Value
}

// A member is a cell of a struct, or an array or slice of cells.
type member struct {
	name    string
	offset  uintptr
	typ     reflect.Type
	indexed []string // the first names of the form name[i]; nil for a single cell
}

var layouts sync.Map // from a struct type to its []member

// layoutOf returns the members of a type of node.
func layoutOf(typ reflect.Type) []member {
	if layout, ok := layouts.Load(typ); ok {
		return layout.([]member)
	}
	layout := appendMembers(nil, typ, "", 0)
	layouts.Store(typ, layout)
	return layout
}

// isCell leaves out a user's struct that embeds a cell, and so has its methods.
func isCell(t reflect.Type) bool {
	return t.PkgPath() == reflect.TypeFor[Object]().PkgPath() && reflect.PointerTo(t).Implements(reflect.TypeFor[cell]())
}

// appendMembers adds the members of a struct that lies at offset in its node. The
// cells of a struct within it are named as Go selects them: "a.b", or "b" if the
// struct is embedded.
func appendMembers(layout []member, typ reflect.Type, prefix string, offset uintptr) []member {
	const namedAhead = 32 // elements, which covers the levels of a skip list
	for f := range typ.Fields() {
		name, tagged := f.Tag.Lookup("forepass")
		if !tagged {
			name = f.Name
		}
		m := member{name: prefix + name, offset: offset + f.Offset, typ: f.Type}
		switch kind := f.Type.Kind(); {
		case name == "-":
		case isCell(f.Type):
			layout = append(layout, m)
		case (kind == reflect.Array || kind == reflect.Slice) && isCell(f.Type.Elem()):
			for i := range namedAhead {
				m.indexed = append(m.indexed, m.element(i))
			}
			layout = append(layout, m)
		case kind == reflect.Struct && f.Anonymous:
			layout = appendMembers(layout, f.Type, prefix, m.offset)
		case kind == reflect.Struct:
			layout = appendMembers(layout, f.Type, m.name+".", m.offset)
		}
	}
	return layout
}

func (m *member) element(i int) string {
	if i < len(m.indexed) {
		return m.indexed[i]
	}
	return m.name + "[" + strconv.Itoa(i) + "]"
}

// each visits the member's cells in the struct at base. It goes by address
// because reflection will not hand out unexported fields.
func (m *member) each(base unsafe.Pointer, visit func(name string, c cell)) {
	v := reflect.NewAt(m.typ, unsafe.Add(base, m.offset))
	if m.indexed == nil {
		visit(m.name, v.Interface().(cell))
		return
	}
	for i := range v.Elem().Len() {
		visit(m.element(i), v.Elem().Index(i).Addr().Interface().(cell))
	}
}
