package probe

import (
	"unsafe"

	"github.com/forepass/forepass/internal/instrument/session"
	"github.com/forepass/forepass/internal/run/journal"
)

// Each function here wraps a function of sync/atomic, or the receiver of one of its
// methods, so that the step comes after the arguments have been evaluated.

// atomically is the step of an access to *p. It returns nil outside a run.
func atomically[T any](site *Site, p *T, effect journal.Effect) *session.Session {
	s := session.Touching(site, unsafe.Pointer(p), effect != journal.Reads)
	if s != nil {
		session.Atomic(s, site, p, effect)
	}
	return s
}

// change is the step of an access that is sure to write.
func change[T any](site *Site, p *T, effect journal.Effect) {
	changed(atomically(site, p, effect), true)
}

// changed tells s of a write, if ok is set, and returns ok.
func changed(s *session.Session, ok bool) bool {
	if s != nil && ok {
		s.Changed()
	}
	return ok
}

// Load wraps such functions as atomic.LoadInt32.
func Load[T any](site *Site, f func(*T) T) func(*T) T {
	return func(p *T) T {
		atomically(site, p, journal.Reads)
		return f(p)
	}
}

// Store wraps such functions as atomic.StoreInt32.
func Store[T any](site *Site, f func(*T, T)) func(*T, T) {
	return func(p *T, v T) {
		change(site, p, journal.Writes)
		f(p, v)
	}
}

// Add wraps such functions as atomic.AddInt32.
func Add[T any](site *Site, f func(*T, T) T) func(*T, T) T {
	return func(p *T, v T) T {
		change(site, p, journal.Adds)
		return f(p, v)
	}
}

// Modify wraps the functions that swap, and, or or.
func Modify[T any](site *Site, f func(*T, T) T) func(*T, T) T {
	return func(p *T, v T) T {
		change(site, p, journal.Updates)
		return f(p, v)
	}
}

// CompareAndSwap wraps such functions as atomic.CompareAndSwapInt32.
func CompareAndSwap[T any](site *Site, f func(*T, T, T) bool) func(*T, T, T) bool {
	return func(p *T, old, v T) bool {
		s := atomically(site, p, journal.Updates)
		return changed(s, f(p, old, v))
	}
}

// cell is a pointer to a type A of sync/atomic that holds a V.
type cell[A, V any] interface {
	*A
	Load() V
	Store(V)
	Swap(V) V
	CompareAndSwap(old, v V) bool
}

// A Cell has the methods that all types of sync/atomic have.
type Cell[A, V any, P cell[A, V]] struct {
	site *Site
	p    P
}

// Atomic stands for a value of sync/atomic.
func Atomic[A, V any, P cell[A, V]](site *Site, p P) Cell[A, V, P] { return Cell[A, V, P]{site, p} }

// Load is a step and a load.
func (c Cell[A, V, P]) Load() V {
	atomically[A](c.site, c.p, journal.Reads)
	return c.p.Load()
}

// Store is a step and a store.
func (c Cell[A, V, P]) Store(v V) {
	change[A](c.site, c.p, journal.Writes)
	c.p.Store(v)
}

// Swap is a step and a swap.
func (c Cell[A, V, P]) Swap(v V) V {
	change[A](c.site, c.p, journal.Updates)
	return c.p.Swap(v)
}

// CompareAndSwap is a step and a compare-and-swap.
func (c Cell[A, V, P]) CompareAndSwap(old, v V) bool {
	s := atomically[A](c.site, c.p, journal.Updates)
	return changed(s, c.p.CompareAndSwap(old, v))
}

// integer is a pointer to an integer type A of sync/atomic that holds a V.
type integer[A, V any] interface {
	*A
	Add(V) V
	And(V) V
	Or(V) V
}

// An IntegerCell has the methods that only the integers of sync/atomic have.
type IntegerCell[A, V any, P integer[A, V]] struct {
	site *Site
	p    P
}

// AtomicInteger stands for an integer of sync/atomic.
func AtomicInteger[A, V any, P integer[A, V]](site *Site, p P) IntegerCell[A, V, P] {
	return IntegerCell[A, V, P]{site, p}
}

// Add is a step and an addition.
func (c IntegerCell[A, V, P]) Add(v V) V {
	change[A](c.site, c.p, journal.Adds)
	return c.p.Add(v)
}

// And is a step and a bitwise and.
func (c IntegerCell[A, V, P]) And(v V) V {
	change[A](c.site, c.p, journal.Updates)
	return c.p.And(v)
}

// Or is a step and a bitwise or.
func (c IntegerCell[A, V, P]) Or(v V) V {
	change[A](c.site, c.p, journal.Updates)
	return c.p.Or(v)
}
