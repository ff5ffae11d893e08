package replay

import (
	"iter"
	"slices"

	"github.com/forepass/forepass/trace"
)

// A parcel is some events on their way from one core to another. To move an event between
// caches can take as long as to decode it, so most travel in less than half their space.
// The zero parcel is empty.
type parcel struct {
	entries []entry       // one for each event
	whole   []trace.Event // those that an entry cannot hold
}

// An entry is an event with few members. One with no kind stands for the next whole event.
type entry struct {
	t, thread int64
	origin    trace.Origin
	kind      trace.Kind
	obj, pos  string
	name      string      // the Field, the Traversal or the Op
	value     trace.Value // the Val or the Key
}

// varying returns the members of e that the name and the value of an entry stand for.
func varying(e *trace.Event) (name *string, value *trace.Value) {
	switch e.Kind {
	case trace.Begin:
		return &e.Traversal, &e.Key
	case trace.Call:
		return &e.Op, &e.Key
	default:
		return &e.Field, &e.Val
	}
}

// fitsEntry reports whether an entry can hold all of e.
func fitsEntry(e *trace.Event) bool {
	name, value := varying(e)
	unused := func(v *trace.Value) bool { return v == value || v.IsNull() && !v.Marked() }
	oneName := len(*name) == len(e.Field)+len(e.Traversal)+len(e.Op)
	return e.Kind != 0 && e.Fields == nil && oneName && unused(&e.Val) && unused(&e.Key) && unused(&e.Arg) && unused(&e.Old)
}

// pack replaces the content of p with a copy of the events.
func (p *parcel) pack(events []trace.Event) {
	p.entries = slices.Grow(p.entries[:0], len(events))[:len(events)]
	p.whole = p.whole[:0]
	for i := range events {
		e, x := &events[i], &p.entries[i]
		if !fitsEntry(e) {
			x.kind = 0
			p.whole = append(p.whole, *e)
			continue
		}
		x.t, x.thread, x.origin, x.kind, x.obj, x.pos = e.T, e.Thread, e.Origin, e.Kind, e.Obj, e.Pos
		name, value := varying(e)
		x.name, x.value = *name, *value
	}
}

// unpack yields the events in order, as many at a time as the buffer holds.
func (p *parcel) unpack(buffer []trace.Event) iter.Seq[[]trace.Event] {
	return func(yield func([]trace.Event) bool) {
		whole := p.whole
		for entries := range slices.Chunk(p.entries, len(buffer)) {
			for i := range entries {
				if entries[i].kind != 0 {
					entries[i].expand(&buffer[i])
					continue
				}
				buffer[i] = whole[0]
				whole = whole[1:]
			}
			if !yield(buffer[:len(entries)]) {
				return
			}
		}
	}
}

func (x *entry) expand(e *trace.Event) {
	*e = trace.Event{}
	e.T, e.Thread, e.Origin, e.Kind, e.Obj, e.Pos = x.t, x.thread, x.origin, x.kind, x.obj, x.pos
	name, value := varying(e)
	*name, *value = x.name, x.value
}
