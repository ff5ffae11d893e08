package session

// Each type here is the [journal.Undo] of one kind of write.

import (
	"bytes"
	"sync"
	"unsafe"
)

type valueUndo[T any] struct {
	p     *T
	other T
}

func (u *valueUndo[T]) Swap() { *u.p, u.other = u.other, *u.p }

func (u *valueUndo[T]) Differs() bool {
	return differ(unsafe.Pointer(u.p), unsafe.Pointer(&u.other), unsafe.Sizeof(u.other))
}

type sliceUndo[E any] struct{ elements, other []E }

func (u *sliceUndo[E]) Swap() {
	for i := range u.elements {
		u.elements[i], u.other[i] = u.other[i], u.elements[i]
	}
}

func (u *sliceUndo[E]) Differs() bool {
	return differ(unsafe.Pointer(&u.elements[0]), unsafe.Pointer(&u.other[0]), sizeOf(u.other))
}

func differ(a, b unsafe.Pointer, size uintptr) bool {
	return !bytes.Equal(unsafe.Slice((*byte)(a), size), unsafe.Slice((*byte)(b), size))
}

type entryUndo[K comparable, V any] struct {
	m     map[K]V
	key   K
	other V
	has   bool // the other state has the key
}

func (u *entryUndo[K, V]) Swap() {
	value, has := u.m[u.key]
	if u.has {
		u.m[u.key] = u.other
	} else {
		delete(u.m, u.key)
	}
	u.other, u.has = value, has
}

func (*entryUndo[K, V]) Differs() bool { return true }

type syncEntryUndo struct {
	m          *sync.Map
	key, other any
	has        bool // the other state has the key
}

func (u *syncEntryUndo) Swap() {
	if u.has {
		u.other, u.has = u.m.Swap(u.key, u.other)
	} else {
		u.other, u.has = u.m.LoadAndDelete(u.key)
	}
}

func (*syncEntryUndo) Differs() bool { return true }
