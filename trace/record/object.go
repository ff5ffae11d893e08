package record

import (
	"fmt"
	"reflect"
	"strconv"
	"sync"
	"unsafe"

	"github.com/forepass/forepass/trace"
)

// An Object makes the struct that embeds it a node of the trace.
type Object struct{ id string }

// A Node is a pointer to a struct that embeds [Object].
type Node interface{ object() *Object }

func (o *Object) object() *Object { return o }

// name returns the object's id. The thread must hold the journal.
func (o *Object) name(t *Thread, pos string) string {
	if o.id == "" {
		t.log().Fail(fmt.Errorf("%s: this node has not been given to record.New", pos))
	}
	return o.id
}

// New logs the creation of n, with the values that Init gave its cells, and
// returns n. Call it before anything points at n.
func New[N Node](t *Thread, n N) N {
	if t != nil {
		t.create("", n, t.log().Caller(1))
	}
	return n
}

// Root is [New] for a node that a spec names, such as "head".
func Root[N Node](t *Thread, name string, n N) N {
	if t != nil {
		t.create(name, n, t.log().Caller(1))
	}
	return n
}

func (t *Thread) create(id string, n Node, pos string) {
	object, v := n.object(), reflect.ValueOf(n)
	layout := layoutOf(v.Type().Elem())
	t.log().Lock()
	defer t.log().Leave()
	if object.id != "" {
		t.log().Fail(fmt.Errorf("%s: the node %s has been given to record.New already", pos, object.id))
		return
	}
	if object.id = id; id == "" {
		object.id = t.log().NewID()
	}
	e := trace.Event{Kind: trace.New, Obj: object.id, Pos: pos, Fields: make([]trace.Field, 0, len(layout))}
	for i := range layout {
		layout[i].each(v.UnsafePointer(), func(name string, c cell) {
			*c.bound() = binding{object, name}
			e.Fields = append(e.Fields, trace.Field{Name: name, Val: c.peek(t, pos)})
		})
	}
	t.log().Log(&e)
}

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

func layoutOf(typ reflect.Type) []member {
	if layout, ok := layouts.Load(typ); ok {
		return layout.([]member)
	}
	layout := appendMembers(nil, typ, "", 0)
	layouts.Store(typ, layout)
	return layout
}

func appendMembers(layout []member, typ reflect.Type, prefix string, offset uintptr) []member {
	isCell := func(t reflect.Type) bool {
		return t.PkgPath() == reflect.TypeFor[Object]().PkgPath() && reflect.PointerTo(t).Implements(reflect.TypeFor[cell]())
	}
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
			for i := range 32 {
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
