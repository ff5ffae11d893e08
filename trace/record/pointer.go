package record

import (
	"fmt"

	"github.com/forepass/forepass/trace"
)

// link is the content of both kinds of pointer.
type link[T any] struct {
	to   *T
	mark bool
}

func (l link[T]) value(t *Thread, pos string) trace.Value {
	if l.to == nil {
		return trace.Value{}.WithMark(l.mark)
	}
	n, ok := any(l.to).(Node)
	if !ok {
		t.log().Fail(fmt.Errorf("%s: %T is not a node: its struct must embed record.Object", pos, l.to))
		return trace.Value{}
	}
	return trace.Ref(n.object().name(t, pos)).WithMark(l.mark)
}

// A Pointer is an atomic pointer to a node, so T must embed [Object]. The zero
// Pointer is nil.
type Pointer[T any] struct{ box[link[T]] }

// Init sets the first target. It panics if the node has been given to [New].
func (c *Pointer[T]) Init(p *T) { c.init(link[T]{to: p}) }

// Load returns the pointer.
func (c *Pointer[T]) Load(t *Thread) *T { return c.load(t).to }

// Store sets the pointer.
func (c *Pointer[T]) Store(t *Thread, p *T) { c.swap(t, link[T]{to: p}) }

// Swap sets the pointer and returns the old one.
func (c *Pointer[T]) Swap(t *Thread, p *T) *T { return c.swap(t, link[T]{to: p}).to }

// CompareAndSwap sets the pointer to p if it is old, and reports whether it did.
func (c *Pointer[T]) CompareAndSwap(t *Thread, old, p *T) bool {
	return c.compareAndSwap(t, link[T]{to: old}, link[T]{to: p})
}

// A MarkedPointer is a [Pointer] and a mark that change as one. The zero
// MarkedPointer is nil and unmarked.
type MarkedPointer[T any] struct{ box[link[T]] }

// Init sets the first target, unmarked. It panics if the node has been given
// to [New].
func (c *MarkedPointer[T]) Init(p *T) { c.init(link[T]{to: p}) }

// Load returns the pointer and its mark.
func (c *MarkedPointer[T]) Load(t *Thread) (p *T, mark bool) {
	l := c.load(t)
	return l.to, l.mark
}

// Store sets the pointer and its mark.
func (c *MarkedPointer[T]) Store(t *Thread, p *T, mark bool) { c.swap(t, link[T]{p, mark}) }

// CompareAndSwap sets the pointer and its mark if they are old and oldMark, and
// reports whether it did.
func (c *MarkedPointer[T]) CompareAndSwap(t *Thread, old *T, oldMark bool, p *T, mark bool) bool {
	return c.compareAndSwap(t, link[T]{old, oldMark}, link[T]{p, mark})
}
