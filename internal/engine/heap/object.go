package heap

import (
	"github.com/forepass/forepass/internal/engine/spec"
	"github.com/forepass/forepass/trace"
)

// An Object is an object of the trace in its current state.
type Object struct {
	ID string
	// Seq numbers the objects of a heap from 0. That of a packed object is used again.
	Seq   int
	Shape *spec.Shape
	// Written is the time of the last write to a field, or of the creation.
	Written int64
	// Freed, unless nil, says when and by whom the object was freed.
	Freed *Write

	cells    []cell
	packedIn *Heap  // set only in a stub; see pack.go
	serial   uint32 // counts the objects created before it
	kept     bool   // from the next packing
}

// Value returns the value in a slot.
func (o *Object) Value(slot int) trace.Value { return valueOf(o.cells[slot]) }

// Target returns the object that a slot points at, or nil.
func (o *Object) Target(slot int) *Object { return targetOf(o.cells[slot]).whole() }

// Field returns the value of a field, or null if there is no such field.
func (o *Object) Field(name string) trace.Value {
	if slot := o.Shape.Slot(name); slot >= 0 {
		return o.Value(slot)
	}
	return trace.Value{}
}

// Loc returns the location of a field, if o has it. A nil o has the location
// null, whatever the field.
func (o *Object) Loc(field string) (Loc, bool) {
	if o == nil {
		return Loc{}, true
	}
	slot := o.Shape.Slot(field)
	return Loc{o, slot}, slot >= 0
}

// A Loc is a location: a field of an object. The zero Loc is null.
type Loc struct {
	Obj  *Object
	Slot int
}

// Field returns the name of the field, which is empty for null.
func (l Loc) Field() string {
	if l.Obj == nil {
		return ""
	}
	return l.Obj.Shape.Fields[l.Slot]
}

// Value returns the current value of a location other than null.
func (l Loc) Value() trace.Value { return l.Obj.Value(l.Slot) }

func (l Loc) String() string {
	if l.Obj == nil {
		return "null"
	}
	return l.Obj.ID + "." + l.Field()
}
