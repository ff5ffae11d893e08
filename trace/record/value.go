package record

import (
	"cmp"

	"github.com/forepass/forepass/trace"
)

// A Value is an atomic boolean, number or string. The zero Value holds the
// zero T.
type Value[T trace.Scalar] struct{ box[scalar[T]] }

type scalar[T trace.Scalar] struct{ v T }

func (s scalar[T]) value(*Thread, string) trace.Value { return trace.Of(s.v) }

// Init sets the first value. It panics if the node has been given to [New].
func (c *Value[T]) Init(v T) { c.init(scalar[T]{v}) }

// Load returns the value.
func (c *Value[T]) Load(t *Thread) T { return c.load(t).v }

// Store sets the value.
func (c *Value[T]) Store(t *Thread, v T) { c.swap(t, scalar[T]{v}) }

// Swap sets the value and returns the old one.
func (c *Value[T]) Swap(t *Thread, v T) T { return c.swap(t, scalar[T]{v}).v }

// CompareAndSwap sets the value to v if it is old, and reports whether it did.
func (c *Value[T]) CompareAndSwap(t *Thread, old, v T) bool {
	return c.compareAndSwap(t, scalar[T]{old}, scalar[T]{v})
}

// A Key is an atomic key. In a sentinel node it can be below or above every K.
// The zero Key holds the zero K.
type Key[K cmp.Ordered] struct{ box[bound[K]] }

type bound[K cmp.Ordered] struct {
	key K
	inf int // the sign of an infinite key, or 0
}

func (b bound[K]) value(*Thread, string) trace.Value {
	if b.inf != 0 {
		return trace.Inf(b.inf)
	}
	return trace.Of(b.key)
}

// Init sets the first key. It panics if the node has been given to [New].
func (c *Key[K]) Init(k K) { c.init(bound[K]{key: k}) }

// InitInf is Init for the key below all others if sign < 0, and otherwise for
// the key above them.
func (c *Key[K]) InitInf(sign int) { c.init(bound[K]{inf: trace.Inf(sign).InfSign()}) }

// Load returns the key, or the zero K if it is infinite.
func (c *Key[K]) Load(t *Thread) K { return c.load(t).key }

// Store sets the key.
func (c *Key[K]) Store(t *Thread, k K) { c.swap(t, bound[K]{key: k}) }

// Compare loads the key, and returns -1, 0 or 1 as it is less than, equal to or
// greater than k.
func (c *Key[K]) Compare(t *Thread, k K) int {
	b := c.load(t)
	if b.inf != 0 {
		return b.inf
	}
	return cmp.Compare(b.key, k)
}
