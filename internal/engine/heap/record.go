package heap

// This file has the format of a record, with each decoding method behind the one
// that it undoes. A record is a sequence of varints and strings. Times and objects
// are given by their distance from the record's own, which is mostly short.

import (
	"encoding/binary"
	"slices"

	"github.com/forepass/forepass/internal/engine/spec"
	"github.com/forepass/forepass/trace"
)

// An Encoder makes the record of an object.
type Encoder struct {
	heap   *Heap
	of     *Object
	bytes  []byte
	writes numbering[*Write]
}

// A Decoder reads a record. The calls must be those that made it, in their order.
type Decoder struct {
	heap   *Heap
	of     *Object
	bytes  []byte
	writes []*Write
}

// object starts the record of o.
func (e *Encoder) object(o *Object) {
	e.of = o
	e.bytes = e.bytes[:0]
	e.writes.reset()
	shape, _ := e.heap.shapes.number(o.Shape)
	e.text(o.ID)
	e.Int(shape)
	e.int64(o.Written)
	e.Write(o.Freed)
	for _, c := range o.cells {
		e.cell(c)
	}
}

func (d *Decoder) head() (id string, shape *spec.Shape) {
	id = d.text()
	return id, d.heap.shapes.values[d.Int()]
}

func (d *Decoder) object(o *Object) {
	d.of = o
	o.ID, o.Shape = d.head()
	o.Written = d.int64()
	o.Freed = d.Write()
	o.cells = make([]cell, len(o.Shape.Fields))
	for slot := range o.cells {
		o.cells[slot] = d.cell()
	}
}

// Int encodes a number.
func (e *Encoder) Int(n int) { e.int64(int64(n)) }

// Int decodes a number.
func (d *Decoder) Int() int { return int(d.int64()) }

func (e *Encoder) int64(n int64) { e.bytes = binary.AppendVarint(e.bytes, n) }

func (d *Decoder) int64() int64 {
	n, size := binary.Varint(d.bytes)
	d.bytes = d.bytes[size:]
	return n
}

func (e *Encoder) text(s string) {
	e.Int(len(s))
	e.bytes = append(e.bytes, s...)
}

func (d *Decoder) text() string {
	size := d.Int()
	s := string(d.bytes[:size])
	d.bytes = d.bytes[size:]
	return s
}

// Write encodes a write, or nil. One that comes twice in a record is decoded as
// one, too.
func (e *Encoder) Write(w *Write) {
	if w == nil {
		e.Int(-1)
		return
	}
	number, isNew := e.writes.number(w)
	e.Int(number)
	if !isNew {
		return
	}
	where, _ := e.heap.archive.sites.number(site{w.Pos, w.Origin.File, w.Op})
	e.Int(where)
	e.int64(w.T - e.of.Written)
	e.int64(int64(w.Origin.Line) - w.T)
	e.int64(w.Thread)
	e.Int(w.Loc.Slot)
	for _, c := range [...]cell{pointerTo(w.Loc.Obj), w.key, w.old, w.stored} {
		e.cell(c)
	}
}

// Write decodes a write, or nil. The object that it wrote may be a stub.
func (d *Decoder) Write() *Write {
	number := d.Int()
	if number < 0 {
		return nil
	}
	if number < len(d.writes) {
		return d.writes[number]
	}
	where := d.heap.archive.sites.values[d.Int()]
	w := &Write{Pos: where.pos, Op: where.op}
	w.T = d.int64() + d.of.Written
	w.Origin = trace.Origin{File: where.file, Line: int(d.int64() + w.T)}
	w.Thread = d.int64()
	w.Loc.Slot = d.Int()
	w.Loc.Obj = targetOf(d.cell())
	w.key = d.cell()
	w.old = d.cell()
	w.stored = d.cell()
	d.writes = append(d.writes, w)
	return w
}

// Key encodes a key.
func (e *Encoder) Key(k trace.Value) {
	if n, ok := k.AsInt(); ok {
		e.integer(n)
	} else {
		e.other(k)
	}
}

// Key decodes a key.
func (d *Decoder) Key() trace.Value { return valueOf(d.cell()) }

// A cell is encoded as one number, whose low bits are a tag for the rest.
const (
	tagConstant = iota // an index of constants
	tagInteger
	tagPointer // the distance to the object
	tagMarked
	tagLong   // nothing, and an integer follows
	tagString // nothing, and the string follows
	tagJSON   // nothing, and the JSON of a number follows

	tagBits = 3
)

var constants = [...]trace.Value{
	{}, trace.Bool(false), trace.Bool(true), trace.Inf(-1), trace.Inf(1), trace.Value{}.WithMark(true),
}

func (e *Encoder) tagged(tag, n int64) { e.int64(n<<tagBits | tag) }

func (e *Encoder) cell(c cell) {
	switch c := c.(type) {
	case *Object:
		e.tagged(tagPointer, int64(c.serial)-int64(e.of.serial))
	case marked:
		e.tagged(tagMarked, int64(c.serial)-int64(e.of.serial))
	case integer:
		e.integer(int64(c))
	default:
		e.other(valueOf(c))
	}
}

func (e *Encoder) integer(n int64) {
	if n<<tagBits>>tagBits == n {
		e.tagged(tagInteger, n)
		return
	}
	e.tagged(tagLong, 0)
	e.int64(n)
}

func (e *Encoder) other(v trace.Value) {
	if i := slices.Index(constants[:], v); i >= 0 {
		e.tagged(tagConstant, int64(i))
	} else if s, ok := v.AsString(); ok {
		e.tagged(tagString, 0)
		e.text(s)
	} else {
		e.tagged(tagJSON, 0)
		e.text(v.String())
	}
}

func (d *Decoder) cell() cell {
	both := d.int64()
	tag, n := both&(1<<tagBits-1), both>>tagBits
	switch tag {
	case tagConstant:
		return scalar(constants[n])
	case tagInteger:
		return integer(n)
	case tagPointer:
		return d.heap.peek(d.of.serial + uint32(n))
	case tagMarked:
		return marked{d.heap.peek(d.of.serial + uint32(n))}
	case tagLong:
		return integer(d.int64())
	case tagString:
		return scalar(trace.String(d.text()))
	default:
		var v trace.Value
		_ = v.UnmarshalJSON([]byte(d.text())) // a number reads back as it was written
		return scalar(v)
	}
}
