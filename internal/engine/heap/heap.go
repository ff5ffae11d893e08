// Package heap replays the states of a trace, and rejects events that
// contradict them.
package heap

import (
	"fmt"
	"slices"
	"sort"

	"github.com/forepass/forepass/internal/engine/spec"
	"github.com/forepass/forepass/internal/text/suggest"
	"github.com/forepass/forepass/trace"
)

// A Heap is the current state, with the recent writes that led to it. Once a
// method has returned an error, the state is not to be trusted.
type Heap struct {
	spec      *spec.Spec
	roots     map[string]string
	objects   map[string]*Object
	recent    []*Object // a cache of objects; its length is a power of two
	created   int
	shapes    []*spec.Shape // those that have appeared
	seen      map[*spec.Shape]bool
	ghosts    map[Loc]int64 // when each ghost was last written
	aKey      trace.Value   // the first finite key, which fixes the type of the rest
	log       []*Write
	forgetful bool
	step      Step
	slots     [][]int // of the fields of each object that it creates, as they were given
}

// A Step is what the new and write events with one t did.
type Step struct {
	T       int64
	Origin  trace.Origin // of its first event
	Created []*Object
	// Changes has a write for each location whose value differs from before.
	Changes []*Write
	// Ghosts has a write for each ghost written, whether or not it changed.
	Ghosts []*Write

	writes map[Loc]*Write // only in a step of several events
	spare  *Write         // of an earlier step, and free for use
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

// New returns an empty heap. The roots are those of the trace's header.
func New(s *spec.Spec, roots map[string]string) *Heap {
	return &Heap{spec: s, roots: roots, objects: map[string]*Object{}, recent: make([]*Object, 32), seen: map[*spec.Shape]bool{}}
}

// KeepNoHistory makes a write valid only until the next step.
func (h *Heap) KeepNoHistory() { h.forgetful = true }

// Objects returns the number of objects created so far.
func (h *Heap) Objects() int { return h.created }

// RootID returns the id of the object that is the named root.
func (h *Heap) RootID(name string) string {
	if id, ok := h.roots[name]; ok {
		return id
	}
	return name
}

// Object returns the object with an id.
func (h *Heap) Object(id string) (*Object, error) {
	recent := h.cached(id)
	if *recent == nil || (*recent).ID != id {
		*recent = h.objects[id]
	}
	if *recent != nil {
		return *recent, nil
	}
	return nil, fmt.Errorf("unknown object %q: no earlier event creates it", id)
}

// cached returns the place of an id in the cache. Ids are mostly counters or
// addresses, which differ in their last characters.
func (h *Heap) cached(id string) **Object {
	var hash uint32
	for i := max(0, len(id)-5); i < len(id); i++ {
		hash = hash*37 + uint32(id[i])
	}
	return &h.recent[hash&uint32(len(h.recent)-1)]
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
	if err == nil && l.Value() != e.Val && l.Obj.Freed == nil {
		err = fmt.Errorf("the read of %v gives %v, but at t=%d it holds %v: the recording is not sequentially consistent",
			l, e.Val, e.T, l.Value())
	}
	return l, err
}

// NoteKey checks that k is a key of the same type as the others in the trace.
func (h *Heap) NoteKey(k trace.Value) error {
	_, isString := k.AsString()
	_, wantString := h.aKey.AsString()
	switch {
	case !k.IsKey():
		return fmt.Errorf("%v is not a key: want a number, a string or an infinity", k)
	case k.InfSign() != 0:
	case h.aKey.IsNull():
		h.aKey = k
	case isString != wantString:
		return fmt.Errorf("the keys %v and %v do not compare: a trace's keys are all numbers or all strings", h.aKey, k)
	}
	return nil
}

// Free notes that the event e frees o, so that its id can be used again. The
// object stays in the heap for the pointers that lead to it.
func (h *Heap) Free(o *Object, e *trace.Event, call Call) {
	o.Freed = new(newWrite(e, call))
}

// Apply is Create, Write and Free in one, for events that belong to no operation.
func (h *Heap) Apply(events []trace.Event) (*Step, error) {
	if err := h.Create(events); err != nil {
		return nil, err
	}
	step, err := h.Write(events, func(int64) Call { return Call{} })
	for i := range events {
		if e := &events[i]; e.Kind == trace.Free && h.objects[e.Obj] != nil {
			h.Free(h.objects[e.Obj], e, Call{})
		}
	}
	return step, err
}

// Create starts the step of the events, which share one t, by applying those
// that create objects. [Heap.Write] completes it.
func (h *Heap) Create(events []trace.Event) error {
	h.step = Step{T: events[0].T, Origin: events[0].Origin, Created: h.step.Created[:0], Changes: h.step.Changes[:0], spare: h.step.spare}
	h.slots = h.slots[:0]
	for i := range events {
		if e := &events[i]; e.Kind == trace.New {
			if err := h.allocate(e); err != nil {
				return &trace.Error{Origin: e.Origin, Err: err}
			}
		}
	}
	// The fields are set in a second pass because they may point ahead.
	created := h.step.Created
	for i := 0; len(created) > 0; i++ {
		e := &events[i]
		if e.Kind != trace.New {
			continue
		}
		for j, f := range e.Fields {
			if err := h.set(Loc{created[0], h.slots[len(h.step.Created)-len(created)][j]}, f.Val); err != nil {
				return &trace.Error{Origin: e.Origin, Err: err}
			}
		}
		created = created[1:]
	}
	return nil
}

func (h *Heap) allocate(e *trace.Event) error {
	if old := h.objects[e.Obj]; old != nil && old.Freed == nil {
		return fmt.Errorf("a second new of object %q, which has not been freed", e.Obj)
	}
	shape, slots, err := h.spec.Shape(e.Fields)
	if err != nil {
		return err
	}
	if n := len(h.shapes); (n == 0 || h.shapes[n-1] != shape) && !h.seen[shape] {
		h.seen[shape] = true
		h.shapes = append(h.shapes, shape)
	}
	o := &Object{ID: e.Obj, Seq: h.created, Shape: shape, Written: e.T, cells: make([]cell, len(e.Fields))}
	h.created++
	if h.created > len(h.recent) && len(h.recent) < 1<<12 {
		h.recent = make([]*Object, 4*len(h.recent))
	}
	h.objects[o.ID], *h.cached(o.ID) = o, o
	h.step.Created, h.slots = append(h.step.Created, o), append(h.slots, slots)
	return nil
}

// Write applies the writes among the events that were given to [Heap.Create].
// The step it returns is valid until the next. The function call returns a
// thread's open operation.
func (h *Heap) Write(events []trace.Event, call func(thread int64) Call) (*Step, error) {
	step := &h.step
	for i := range events {
		e := &events[i]
		if e.Kind != trace.Write {
			continue
		}
		l, err := h.Loc(e.Obj, e.Field)
		if err == nil {
			w := step.add(l)
			old := w.old
			*w, err = newWrite(e, call(e.Thread)), h.set(l, e.Val)
			w.Loc, w.old, w.stored, l.Obj.Written = l, old, l.Obj.cells[l.Slot], e.T
		}
		if err != nil {
			return nil, &trace.Error{Origin: e.Origin, Err: err}
		}
	}
	for _, w := range step.Changes {
		if w.Loc.Obj.Shape.Roles[w.Loc.Slot]&spec.Ghost != 0 {
			if h.ghosts == nil {
				h.ghosts = map[Loc]int64{}
			}
			h.ghosts[w.Loc] = w.T
			step.Ghosts = append(step.Ghosts, w)
		}
	}
	step.Changes = slices.DeleteFunc(step.Changes, func(w *Write) bool { return w.Old() == w.New() && targetOf(w.old) == targetOf(w.stored) })
	if h.forgetful && len(step.Changes) > 0 {
		step.spare = step.Changes[0]
	} else {
		h.log = append(h.log, step.Changes...)
	}
	return step, nil
}

// add returns the step's write to l, which is new unless l was written already.
func (s *Step) add(l Loc) *Write {
	if w := s.Write(l); w != nil {
		return w
	}
	w := s.spare
	if s.spare = nil; w == nil {
		w = new(Write)
	}
	w.Loc, w.old = l, l.Obj.cells[l.Slot]
	if len(s.Changes) == 1 {
		s.writes = map[Loc]*Write{s.Changes[0].Loc: s.Changes[0]}
	}
	if s.writes != nil {
		s.writes[l] = w
	}
	s.Changes = append(s.Changes, w)
	return w
}

func (h *Heap) set(l Loc, v trace.Value) (err error) {
	var c cell
	role := l.Obj.Shape.Roles[l.Slot]
	if id, ok := v.AsRef(); ok {
		var target *Object
		if target, err = h.Object(id); v.Marked() {
			c = marked{target}
		} else {
			c = target
		}
	} else if c = scalar(v); role&spec.Link != 0 && !v.IsPointer() {
		err = fmt.Errorf(`the spec follows this field, and %v is not a pointer: want {"ref":...} or null`, v)
	}
	// A key may be null until a search comes to it.
	if err == nil && role&spec.Compared != 0 && !v.IsNull() {
		err = h.NoteKey(v)
	}
	if err != nil {
		return fmt.Errorf("%v: %w", l, err)
	}
	l.Obj.cells[l.Slot] = c
	return nil
}

// GhostWrittenAfter reports whether the ghost at l was written after time t.
func (h *Heap) GhostWrittenAfter(l Loc, t int64) bool {
	written, ok := h.ghosts[l]
	return ok && written > t
}

// Held reports whether l held v at some time from first to last. It cannot see
// what [Heap.Forget] has dropped.
func (h *Heap) Held(l Loc, v trace.Value, first, last int64) bool {
	value := l.Value()
	for _, w := range slices.Backward(h.log) {
		if w.T <= first {
			break
		}
		if w.Loc == l {
			if w.T <= last && value == v {
				return true
			}
			value = w.Old()
		}
	}
	return value == v
}

// LastWrite returns the last change to l that has not been forgotten, or nil.
func (h *Heap) LastWrite(l Loc) *Write {
	for _, w := range slices.Backward(h.log) {
		if w.Loc == l {
			return w
		}
	}
	return nil
}

// Forget drops what is known of the states before time t.
func (h *Heap) Forget(t int64) {
	h.log = slices.Delete(h.log, 0, sort.Search(len(h.log), func(i int) bool { return h.log[i].T > t }))
}
