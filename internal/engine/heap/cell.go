package heap

import "github.com/forepass/forepass/trace"

// A cell is a value as a heap keeps it: in half the space of a trace.Value, and
// with a reference resolved. The nil cell is null.
type cell interface{ value() trace.Value }

type (
	marked  struct{ *Object }
	integer int64
	boolean bool
	other   struct{ *trace.Value }
)

func (o *Object) value() trace.Value { return trace.Ref(o.ID) }
func (m marked) value() trace.Value  { return trace.Ref(m.ID).WithMark(true) }
func (n integer) value() trace.Value { return trace.Int(int64(n)) }
func (b boolean) value() trace.Value { return trace.Bool(bool(b)) }
func (o other) value() trace.Value   { return *o.Value }

// scalar returns the cell for a value that is not a reference.
func scalar(v trace.Value) cell {
	if n, ok := v.AsInt(); ok {
		return integer(n)
	}
	if b, ok := v.AsBool(); ok {
		return boolean(b)
	}
	if v == (trace.Value{}) {
		return nil
	}
	return other{new(v)}
}

func pointerTo(o *Object) cell {
	if o == nil {
		return nil
	}
	return o
}

func valueOf(c cell) trace.Value {
	if c == nil {
		return trace.Value{}
	}
	return c.value()
}

// holds reports whether c has the value v. It is quicker than to ask for that.
func holds(c cell, v trace.Value) bool {
	switch c := c.(type) {
	case *Object:
		return v == c.value()
	case integer:
		return v == c.value()
	case boolean:
		return v == c.value()
	case marked:
		return v == c.value()
	default:
		return v == valueOf(c)
	}
}

// targetOf returns the object that c points at, which may be a stub, or nil.
func targetOf(c cell) *Object {
	switch c := c.(type) {
	case *Object:
		return c
	case marked:
		return c.Object
	default:
		return nil
	}
}
