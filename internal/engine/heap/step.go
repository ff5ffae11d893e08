package heap

import (
	"fmt"
	"slices"

	"github.com/forepass/forepass/internal/engine/spec"
	"github.com/forepass/forepass/trace"
)

// A Step is what the new and write events with one t did.
type Step struct {
	T       int64
	Origin  trace.Origin // of its first event
	Created []*Object
	// Changes has a write for each location whose value differs from before.
	Changes []*Write
	// Ghosts has the other writes to ghosts, which count although they change
	// nothing.
	Ghosts []*Write

	writes map[Loc]*Write // only in a step of several writes
	slots  [][]int        // of the fields of each created object, as they were given
}

// restart makes s an empty step that begins with e, in the same space.
func (s *Step) restart(e *trace.Event) {
	s.T, s.Origin = e.T, e.Origin
	s.Created, s.Changes, s.Ghosts, s.slots = s.Created[:0], s.Changes[:0], s.Ghosts[:0], s.slots[:0]
	s.writes = nil
}

// Write returns the step's write to l, or nil.
func (s *Step) Write(l Loc) *Write {
	if len(s.Changes) == 1 && s.Changes[0].Loc == l {
		return s.Changes[0]
	}
	return s.writes[l]
}

// AnyWrite returns a write to blame when none stands out. A step that only
// creates objects is given as a write of null to null.
func (s *Step) AnyWrite() *Write {
	switch {
	case len(s.Changes) > 0:
		return s.Changes[0]
	case len(s.Ghosts) > 0:
		return s.Ghosts[0]
	default:
		return &Write{T: s.T, Origin: s.Origin}
	}
}

// Apply is Create, Write and Free in one, for events that belong to no operation.
func (h *Heap) Apply(events []trace.Event) (*Step, error) {
	if err := h.Create(events); err != nil {
		return nil, err
	}
	step, err := h.Write(events, func(int64) Call { return Call{} })
	for i := range events {
		if e := &events[i]; e.Kind == trace.Free && h.find(e.Obj) != nil {
			h.Free(h.find(e.Obj), e, Call{})
		}
	}
	return step, err
}

// Create starts the step of the events, which share one t, by applying those
// that create objects. [Heap.Write] completes it.
func (h *Heap) Create(events []trace.Event) error {
	step := &h.step
	step.restart(&events[0])
	for i := range events {
		if e := &events[i]; e.Kind == trace.New {
			if err := h.allocate(e); err != nil {
				return &trace.Error{Origin: e.Origin, Err: err}
			}
		}
	}
	// The fields are set in a second pass because they may point ahead.
	for i, n := 0, 0; n < len(step.Created); i++ {
		e := &events[i]
		if e.Kind != trace.New {
			continue
		}
		for j, f := range e.Fields {
			if err := h.set(Loc{step.Created[n], step.slots[n][j]}, f.Val); err != nil {
				return &trace.Error{Origin: e.Origin, Err: err}
			}
		}
		n++
	}
	return nil
}

func (h *Heap) allocate(e *trace.Event) error {
	if old := h.find(e.Obj); old != nil && old.Freed == nil {
		return fmt.Errorf("a second new of object %q, which has not been freed", e.Obj)
	}
	shape, slots, err := h.spec.Shape(e.Fields)
	if err != nil {
		return err
	}
	o := h.spareObjects.Get()
	*o = Object{ID: e.Obj, Shape: shape, Written: e.T, cells: slices.Grow(o.cells[:0], len(slots))[:len(slots)]}
	h.add(o)
	h.step.Created = append(h.step.Created, o)
	h.step.slots = append(h.step.slots, slots)
	return nil
}

// Write applies the writes among the events that were given to [Heap.Create].
// The step it returns is valid until the next. The function call returns a
// thread's open operation.
func (h *Heap) Write(events []trace.Event, call func(thread int64) Call) (*Step, error) {
	step := &h.step
	for i := range events {
		if e := &events[i]; e.Kind == trace.Write {
			if err := h.store(e, call(e.Thread)); err != nil {
				return nil, &trace.Error{Origin: e.Origin, Err: err}
			}
		}
	}
	written := step.Changes
	step.Changes = step.Changes[:0]
	for _, w := range written {
		isGhost := w.Loc.Obj.Shape.Roles[w.Loc.Slot]&spec.Ghost != 0
		if isGhost {
			h.noteGhost(w)
		}
		if w.changes() {
			step.Changes = append(step.Changes, w)
		} else if isGhost {
			step.Ghosts = append(step.Ghosts, w)
		}
	}
	if !h.forgetful {
		h.log = append(h.log, step.Changes...)
	} else if len(step.Changes) > 0 {
		h.spareWrites.Put(step.Changes[0])
	}
	return step, nil
}

// store applies one write. If the step has written its location already, the
// two count as one, from the first old value to the last new one.
func (h *Heap) store(e *trace.Event, call Call) error {
	l, err := h.Loc(e.Obj, e.Field)
	if err != nil {
		return err
	}
	w := h.step.Write(l)
	if w == nil {
		w = h.spareWrites.Get()
		h.step.add(w, l)
	}
	if err := h.set(l, e.Val); err != nil {
		return err
	}
	l.Obj.Written = e.T
	w.setEvent(e, call)
	w.stored = l.Obj.cells[l.Slot]
	return nil
}

// add makes w the step's write to l.
func (s *Step) add(w *Write, l Loc) {
	w.Loc = l
	w.retained = false
	w.old = l.Obj.cells[l.Slot]
	if len(s.Changes) == 1 {
		s.writes = map[Loc]*Write{s.Changes[0].Loc: s.Changes[0]}
	}
	if s.writes != nil {
		s.writes[l] = w
	}
	s.Changes = append(s.Changes, w)
}

func (h *Heap) set(l Loc, v trace.Value) error {
	c, err := h.cellFor(v, l.Obj.Shape.Roles[l.Slot])
	if err != nil {
		return fmt.Errorf("%v: %w", l, err)
	}
	l.Obj.cells[l.Slot] = c
	return nil
}

// cellFor returns the cell that holds v, if a field with that role can.
func (h *Heap) cellFor(v trace.Value, role spec.Role) (cell, error) {
	if role&spec.Link != 0 && !v.IsPointer() {
		return nil, fmt.Errorf(`the spec follows this field, and %v is not a pointer: want {"ref":...} or null`, v)
	}
	// A key may be null until a search comes to it.
	if role&spec.Compared != 0 && !v.IsNull() {
		if err := h.NoteKey(v); err != nil {
			return nil, err
		}
	}
	id, isRef := v.AsRef()
	if !isRef {
		return scalar(v), nil
	}
	target, err := h.Object(id)
	if v.Marked() {
		return marked{target}, err
	}
	return target, err
}
