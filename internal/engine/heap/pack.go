package heap

// This file keeps the objects that are out of use in a few bytes each.
//
// None can be forgotten, since any later event may name it. So now and then all
// who rely on the identity of an object say so with [Heap.Keep], and [Heap.Pack]
// turns each of the others into a record in the archive. What is left of such an
// Object is a stub, for the cells and writes that point at it: it has an ID and a
// Shape, and leads to nothing, so it lasts only as long as they do. To look the id
// up, or to follow one of those pointers, unpacks the record into a new Object.

import (
	"maps"
	"math"

	"github.com/forepass/forepass/internal/engine/spec"
)

// An Annex knows something of each object, which is packed along with it.
type Annex interface {
	// Pack encodes what it knows of o, and forgets it.
	Pack(o *Object, e *Encoder)
	// Unpack decodes all that Pack encoded.
	Unpack(o *Object, d *Decoder)
}

// packing is what a heap needs to pack objects.
type packing struct {
	annexes []Annex
	archive *archive // nil until the first packing

	fresh    int // objects created since the last packing
	keeps    int // calls of Keep since then
	handled  int // what that packing kept, each time it was told to, and what has been unpacked since
	unpacked int
}

// Attach adds an annex, before the first packing.
func (h *Heap) Attach(a Annex) { h.annexes = append(h.annexes, a) }

// Unpacked returns how many times an object has been unpacked.
func (h *Heap) Unpacked() int { return h.unpacked }

// PackingIsDue reports whether enough objects have been created to pay for a
// packing. That bounds its time, and the space of records that are out of date,
// by a constant for each object.
func (h *Heap) PackingIsDue() bool {
	const fewest, handledForEach = 4096, 8
	return h.fresh >= fewest+h.handled/handledForEach && uint64(h.created) <= math.MaxUint32
}

// Keep exempts o, which may be nil, from the next packing.
func (h *Heap) Keep(o *Object) {
	if o != nil {
		o.kept = true
		h.keeps++
	}
}

// Pack packs the objects that have not been kept, nor created or written after
// time t. It comes between two steps, and makes the heap forget the states before t.
func (h *Heap) Pack(t int64) {
	if h.archive == nil {
		h.archive = newArchive()
	}
	h.Forget(t)
	maps.DeleteFunc(h.ghosts, func(_ Loc, times ghostWrites) bool { return times.last <= t })
	h.archive.grow(h.created)
	h.fresh = 0
	h.handled = h.keeps
	h.keeps = 0
	e := &Encoder{heap: h}
	for _, o := range h.resident {
		switch {
		case o == nil:
		case o.kept || o.Written > t:
			o.kept = false
			h.handled++
			h.archive.places[o.serial] = residentAt(o.Seq)
		default:
			h.pack(o, e)
		}
	}
	clear(h.recent)
}

func (h *Heap) pack(o *Object, e *Encoder) {
	e.object(o)
	for _, a := range h.annexes {
		a.Pack(o, e)
	}
	h.archive.store(o.serial, e.bytes)
	if h.objects[o.ID] == o { // it is not, if it was freed and its id used again
		delete(h.objects, o.ID)
		key, _ := h.packedKey(o.ID)
		h.archive.serials[key] = o.serial
	}
	h.resident[o.Seq] = nil
	h.vacant = append(h.vacant, o.Seq)
	*o = h.stub(o.serial, o.ID, o.Shape)
}

func (h *Heap) stub(serial uint32, id string, shape *spec.Shape) Object {
	return Object{ID: id, Seq: -1, Shape: shape, serial: serial, packedIn: h}
}

// packedKey returns the key in archive.serials that an id has, or else the one that
// it would get.
func (h *Heap) packedKey(id string) (key uint32, found bool) {
	for key = h.archive.hash(id); ; key++ {
		serial, taken := h.archive.serials[key]
		if !taken || h.peek(serial).ID == id {
			return key, taken
		}
	}
}

// packed returns the last object with an id to have been packed, or nil.
func (h *Heap) packed(id string) *Object {
	if h.archive == nil {
		return nil
	}
	key, found := h.packedKey(id)
	if !found {
		return nil
	}
	return h.peek(h.archive.serials[key])
}

// peek returns an object that existed at the last packing, or a stub for it.
func (h *Heap) peek(serial uint32) *Object {
	place := h.archive.places[serial]
	if seq, ok := place.resident(); ok {
		return h.resident[seq]
	}
	d := Decoder{heap: h, bytes: h.archive.record(place)}
	id, shape := d.head()
	return new(h.stub(serial, id, shape))
}

// whole returns the object that o stands for, if it is a stub, and otherwise o.
func (o *Object) whole() *Object {
	if o == nil || o.packedIn == nil {
		return o
	}
	return o.packedIn.unpack(o.serial)
}

// unpack returns an object that has been packed, whether or not it still is.
func (h *Heap) unpack(serial uint32) *Object {
	place := h.archive.places[serial]
	if seq, ok := place.resident(); ok {
		return h.resident[seq]
	}
	o := &Object{serial: serial}
	h.seat(o)
	h.archive.places[serial] = residentAt(o.Seq)
	d := &Decoder{heap: h, bytes: h.archive.record(place)}
	d.object(o)
	for _, a := range h.annexes {
		a.Unpack(o, d)
	}
	if h.objects[o.ID] == nil && h.packed(o.ID) == o {
		h.objects[o.ID] = o
	}
	h.unpacked++
	h.handled++
	return o
}
