package record

import (
	"fmt"
	"sync/atomic"
	"unsafe"

	"github.com/forepass/forepass/internal/run/journal"
	"github.com/forepass/forepass/trace"
)

// A binding says which field of which object a cell is. It is zero in a cell
// outside any node, whose accesses are scheduled but not logged.
type binding struct {
	object *Object
	field  string
}

// content is what a cell can hold.
type content interface {
	comparable
	// value converts it for the trace. The thread must hold the journal.
	value(t *Thread, pos string) trace.Value
}

// A box is the one implementation behind the typed cells. Its methods must be
// called directly by theirs, for the positions to be those of the user.
type box[C content] struct {
	binding binding
	content atomic.Pointer[C]
}

func (b *box[C]) bound() *binding { return &b.binding }

func (b *box[C]) peek(t *Thread, pos string) trace.Value {
	return deref(b.content.Load()).value(t, pos)
}

// deref returns the zero content for a cell that was never set.
func deref[C content](p *C) (c C) {
	if p != nil {
		c = *p
	}
	return c
}

func (b *box[C]) init(c C) {
	if b.binding.object != nil {
		panic(fmt.Sprintf("record: Init of %s.%s after New; use Store", b.binding.object.id, b.binding.field))
	}
	b.content.Store(&c)
}

func (b *box[C]) load(t *Thread) C {
	if t == nil {
		return deref(b.content.Load())
	}
	pos := b.enter(t, journal.Reads)
	c := deref(b.content.Load())
	b.leave(t, trace.Read, c, pos)
	return c
}

func (b *box[C]) swap(t *Thread, c C) C {
	if t == nil {
		return deref(b.content.Swap(&c))
	}
	pos := b.enter(t, journal.Writes)
	old := deref(b.content.Swap(&c))
	b.wrote(t, old, c, pos)
	return old
}

func (b *box[C]) compareAndSwap(t *Thread, old, c C) bool {
	if t == nil {
		return b.replace(old, c)
	}
	pos := b.enter(t, journal.Updates)
	if !b.replace(old, c) {
		t.log().Leave()
		return false
	}
	b.wrote(t, old, c, pos)
	return true
}

// wrote is leave for a write.
func (b *box[C]) wrote(t *Thread, old, c C, pos string) {
	if old != c {
		t.log().Changed()
		if t.log().Saving() {
			t.log().Save(journal.Write{Addr: unsafe.Pointer(&b.content), Size: 1, Undo: &undo[C]{b, new(old)}})
		}
	}
	b.leave(t, trace.Write, c, pos)
}

// An undo is the [journal.Undo] of a change to a cell.
type undo[C content] struct {
	box   *box[C]
	other *C
}

func (u *undo[C]) Swap()         { u.other = u.box.content.Swap(u.other) }
func (u *undo[C]) Differs() bool { return true }

// replace compares contents, where the atomic operation compares addresses.
func (b *box[C]) replace(old, c C) bool {
	for {
		p := b.content.Load()
		if deref(p) != old {
			return false
		}
		if b.content.CompareAndSwap(p, &c) {
			return true
		}
	}
}

// enter waits for the thread's turn, and takes the journal.
func (b *box[C]) enter(t *Thread, effect journal.Effect) (pos string) {
	pos = t.log().Caller(3) // past load or the like, and the typed cell's method
	t.log().EnterCell(unsafe.Pointer(&b.content), effect, pos)
	return pos
}

// leave logs the access, and releases the journal.
func (b *box[C]) leave(t *Thread, kind trace.Kind, c C, pos string) {
	if to := &b.binding; to.object != nil && !t.log().InHindsight() {
		t.log().LogAccess(kind, to.object.id, to.field, c.value(t, pos), pos)
	}
	t.log().Leave()
}
