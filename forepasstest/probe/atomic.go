package probe

import (
	"unsafe"

	"github.com/forepass/forepass/internal/instrument/session"
)

// Each function here wraps a function or a bound method of sync/atomic, so that
// the scheduling point comes after the arguments have been evaluated.

// access is the scheduling point. It returns nil outside a run.
func access(site string, addr unsafe.Pointer, writes bool) *session.Session {
	s := session.Current()
	if s != nil {
		s.Access(site, addr, writes)
	}
	return s
}

// changed tells s of a write, if ok is set, and returns ok.
func changed(s *session.Session, ok bool) bool {
	if s != nil && ok {
		s.Changed()
	}
	return ok
}

// Load wraps such functions as atomic.LoadInt32.
func Load[T any](site string, f func(*T) T) func(*T) T {
	return func(p *T) T {
		access(site, unsafe.Pointer(p), false)
		return f(p)
	}
}

// Store wraps such functions as atomic.StoreInt32.
func Store[T any](site string, f func(*T, T)) func(*T, T) {
	return func(p *T, v T) {
		changed(access(site, unsafe.Pointer(p), true), true)
		f(p, v)
	}
}

// Modify wraps the functions that swap, add, and or or.
func Modify[T any](site string, f func(*T, T) T) func(*T, T) T {
	return func(p *T, v T) T {
		changed(access(site, unsafe.Pointer(p), true), true)
		return f(p, v)
	}
}

// CompareAndSwap wraps such functions as atomic.CompareAndSwapInt32.
func CompareAndSwap[T any](site string, f func(*T, T, T) bool) func(*T, T, T) bool {
	return func(p *T, old, v T) bool {
		s := access(site, unsafe.Pointer(p), true)
		return changed(s, f(p, old, v))
	}
}

// At gives the receiver of the method that is wrapped next.
func At[T any](p *T) *T {
	if s := session.Current(); s != nil {
		s.Next(unsafe.Pointer(p))
	}
	return p
}

// LoadMethod is [Load] for a method.
func LoadMethod[T any](site string, f func() T) func() T {
	return func() T {
		access(site, nil, false)
		return f()
	}
}

// StoreMethod is [Store] for a method.
func StoreMethod[T any](site string, f func(T)) func(T) {
	return func(v T) {
		changed(access(site, nil, true), true)
		f(v)
	}
}

// ModifyMethod is [Modify] for a method.
func ModifyMethod[T any](site string, f func(T) T) func(T) T {
	return func(v T) T {
		changed(access(site, nil, true), true)
		return f(v)
	}
}

// CompareAndSwapMethod is [CompareAndSwap] for a method.
func CompareAndSwapMethod[T any](site string, f func(T, T) bool) func(T, T) bool {
	return func(old, v T) bool {
		s := access(site, nil, true)
		return changed(s, f(old, v))
	}
}
