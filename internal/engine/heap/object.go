package heap

import (
	"fmt"

	"github.com/forepass/forepass/internal/engine/spec"
	"github.com/forepass/forepass/trace"
)

// An Object is an object of the trace in its current state.
type Object struct {
	ID    string
	Seq   int // numbers the objects of a heap from 0
	Shape *spec.Shape
	// Written is the time of the last write to a field, or of the creation.
	Written int64
	// Freed, unless nil, says when and by whom the object was freed.
	Freed *Write

	cells []cell
}

// Value returns the value in a slot.
func (o *Object) Value(slot int) trace.Value { return valueOf(o.cells[slot]) }

// Target returns the object that a slot points at, or nil.
func (o *Object) Target(slot int) *Object { return targetOf(o.cells[slot]) }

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

// NotAKey returns the error for a search that has to compare l with its key
// and cannot.
func (l Loc) NotAKey() error {
	return fmt.Errorf("a search has to compare %v with its key, but it holds %v", l, l.Value())
}

// A Write is what one step did to one location. Those that made a location
// unreachable are kept for good, so it is small.
type Write struct {
	T, Thread int64
	Loc       Loc
	Pos       string
	Origin    trace.Origin
	Op        string // of the thread; empty if it was in none

	key, old, stored cell
}

func newWrite(e *trace.Event, call Call) Write {
	return Write{T: e.T, Thread: e.Thread, Pos: e.Pos, Origin: e.Origin, Op: call.Op, key: scalar(call.Key)}
}

// Old returns the value before the step.
func (w *Write) Old() trace.Value { return valueOf(w.old) }

// New returns the value after it.
func (w *Write) New() trace.Value { return valueOf(w.stored) }

// Call returns the operation that made the write.
func (w *Write) Call() Call { return Call{w.Op, valueOf(w.key)} }

// A Call is an operation. The zero Call is none.
type Call struct {
	Op  string
	Key trace.Value
}
