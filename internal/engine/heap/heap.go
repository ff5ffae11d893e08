// Package heap holds the state of a trace as it is replayed, and rejects events
// that contradict it.
package heap

import (
	"fmt"

	"github.com/forepass/forepass/internal/engine/spare"
	"github.com/forepass/forepass/internal/engine/spec"
	"github.com/forepass/forepass/internal/text/suggest"
	"github.com/forepass/forepass/trace"
)

// A Heap is the current state, with the recent writes that led to it. Once a
// method has returned an error, the state is not to be trusted.
type Heap struct {
	spec  *spec.Definition
	roots map[string]string

	objects  map[string]*Object // by id, unless packed; a freed one stays until its id is used again
	resident []*Object          // by Seq
	vacant   []int              // the numbers for which that is nil
	recent   []*Object          // a cache of objects, whose length is a power of two
	created  int
	shapes   numbering[*spec.Shape] // those that have appeared
	aKey     trace.Value            // the first finite key, which fixes the type of the rest

	spareObjects spare.List[Object]
	spareWrites  spare.List[Write]

	step Step
	history
	packing
}

// New returns an empty heap. The roots are those of the trace's header.
func New(s *spec.Definition, roots map[string]string) *Heap {
	h := new(Heap)
	h.Reset(s, roots)
	return h
}

// Reset makes h what New would return. It uses the space of its objects and writes
// again, so nothing may hold on to them.
func (h *Heap) Reset(s *spec.Definition, roots map[string]string) {
	if h.objects == nil {
		h.objects, h.recent = map[string]*Object{}, make([]*Object, 32)
	}
	for _, o := range h.resident {
		if o != nil {
			h.spareObjects.Put(o)
		}
	}
	for _, w := range h.log {
		h.spareWrites.Put(w)
	}
	clear(h.objects)
	clear(h.recent)
	*h = Heap{
		spec:  s,
		roots: roots,

		objects:      h.objects,
		resident:     h.resident[:0],
		recent:       h.recent,
		spareObjects: h.spareObjects,
		spareWrites:  h.spareWrites,
		step:         Step{Created: h.step.Created[:0], Changes: h.step.Changes[:0], slots: h.step.slots[:0]},
		history:      history{log: h.log[:0]},
	}
}

// HasGhosts reports whether the spec names any.
func (h *Heap) HasGhosts() bool { return len(h.spec.Ghosts) > 0 }

// RootID returns the id of the object that is the named root.
func (h *Heap) RootID(name string) string {
	if id, ok := h.roots[name]; ok {
		return id
	}
	return name
}

// Object returns the object with an id.
func (h *Heap) Object(id string) (*Object, error) {
	if o := *h.cached(id); o != nil && o.ID == id {
		return o, nil
	}
	o := h.find(id)
	if o == nil {
		return nil, fmt.Errorf("unknown object %q: no earlier event creates it", id)
	}
	*h.cached(id) = o
	return o, nil
}

// find returns the object with an id, or nil.
func (h *Heap) find(id string) *Object {
	if o := h.objects[id]; o != nil {
		return o
	}
	return h.packed(id).whole()
}

// cached returns the place of an id in the cache. Ids are mostly counters or
// addresses, which differ in their last characters.
func (h *Heap) cached(id string) **Object {
	if id == "" {
		return &h.recent[0]
	}
	fromEnd := func(n int) int { return int(id[max(len(id)-n, 0)]) }
	hash := fromEnd(1) + 11*fromEnd(2) + 113*fromEnd(3) + 1031*fromEnd(4)
	return &h.recent[hash&(len(h.recent)-1)]
}

func (h *Heap) add(o *Object) {
	const largestCache = 1 << 12
	o.serial = uint32(h.created)
	h.seat(o)
	h.created++
	h.fresh++
	if h.created > len(h.recent) && len(h.recent) < largestCache {
		h.recent = make([]*Object, 4*len(h.recent))
	}
	h.objects[o.ID] = o
	*h.cached(o.ID) = o
	h.shapes.number(o.Shape)
}

// seat gives o its Seq.
func (h *Heap) seat(o *Object) {
	last := len(h.vacant) - 1
	if last < 0 {
		o.Seq = len(h.resident)
		h.resident = append(h.resident, o)
		return
	}
	o.Seq = h.vacant[last]
	h.vacant = h.vacant[:last]
	h.resident[o.Seq] = o
}

// Loc returns the location of a field of the object with an id.
func (h *Heap) Loc(id, field string) (Loc, error) {
	o, err := h.Object(id)
	if err != nil {
		return Loc{}, err
	}
	l, ok := o.Loc(field)
	if !ok {
		return Loc{}, fmt.Errorf("unknown field %q of object %q%s", field, id, suggest.Hint(field, o.Shape.Fields))
	}
	return l, nil
}

// Read returns the location that e reads, after checking the value. Freed
// memory may hold anything.
func (h *Heap) Read(e *trace.Event) (Loc, error) {
	l, err := h.Loc(e.Obj, e.Field)
	if err != nil {
		return Loc{}, err
	}
	if !holds(l.Obj.cells[l.Slot], e.Val) && l.Obj.Freed == nil {
		return Loc{}, fmt.Errorf("the read of %v gives %v, but at t=%d it holds %v: the recording is not sequentially consistent",
			l, e.Val, e.T, l.Value())
	}
	return l, nil
}

// CheckKey returns an error unless k is a key of the same type as the others in
// the trace so far.
func (h *Heap) CheckKey(k trace.Value) error {
	if !k.IsKey() {
		return fmt.Errorf("%v is not a key: want a number, a string or an infinity", k)
	}
	_, isString := k.AsString()
	_, wantString := h.aKey.AsString()
	if isString != wantString && k.InfSign() == 0 && !h.aKey.IsNull() {
		return fmt.Errorf("the keys %v and %v do not compare: a trace's keys are all numbers or all strings", h.aKey, k)
	}
	return nil
}

// NoteKey is CheckKey for a key of the trace.
func (h *Heap) NoteKey(k trace.Value) error {
	err := h.CheckKey(k)
	if err == nil && h.aKey.IsNull() && k.InfSign() == 0 {
		h.aKey = k
	}
	return err
}

// Free notes that the event e frees o, so that its id can be used again. The
// object stays in the heap for the pointers that lead to it.
func (h *Heap) Free(o *Object, e *trace.Event, call Call) {
	o.Freed = new(Write)
	o.Freed.setEvent(e, call)
}
