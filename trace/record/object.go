package record

import (
	"fmt"
	"reflect"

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

// create binds the cells of n and logs it. An empty id asks for a fresh one.
func (t *Thread) create(id string, n Node, pos string) {
	object := n.object()
	v := reflect.ValueOf(n)
	layout := layoutOf(v.Type().Elem())
	t.log().Lock()
	defer t.log().Leave()
	if object.id != "" {
		t.log().Fail(fmt.Errorf("%s: the node %s has been given to record.New already", pos, object.id))
		return
	}
	object.id = id
	if id == "" {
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
