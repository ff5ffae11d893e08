package probe

import (
	"maps"
	"reflect"
	"slices"
	"unsafe"

	"github.com/forepass/forepass/internal/instrument/session"
)

// ReadMap precedes a read of m.
func ReadMap[M ~map[K]V, K comparable, V any](site *Site, m M) M {
	if s := touchingMap(site, m, false); s != nil {
		session.ReadMap(s, site, m)
	}
	return m
}

func touchingMap[K comparable, V any](site *Site, m map[K]V, writes bool) *session.Session {
	return session.Touching(site, *(*unsafe.Pointer)(unsafe.Pointer(&m)), writes)
}

// A GoMap is a map that is about to be accessed.
type GoMap[K comparable, V any] struct {
	site *Site
	m    map[K]V
}

// InMap returns the operations on m.
func InMap[K comparable, V any](site *Site, m map[K]V) GoMap[K, V] { return GoMap[K, V]{site, m} }

// Get is m[key].
func (g GoMap[K, V]) Get(key K) V { return ReadMap(g.site, g.m)[key] }

// Lookup is m[key] with its second result.
func (g GoMap[K, V]) Lookup(key K) (V, bool) {
	value, ok := ReadMap(g.site, g.m)[key]
	return value, ok
}

// Len is len(m).
func (g GoMap[K, V]) Len() int {
	if s := touchingMap(g.site, g.m, false); s != nil {
		session.CountMap(s, g.site, g.m)
	}
	return len(g.m)
}

// Delete is delete(m, key).
func (g GoMap[K, V]) Delete(key K) {
	if s := touchingMap(g.site, g.m, true); s != nil {
		session.DeleteEntry(s, g.site, g.m, key)
	}
	delete(g.m, key)
}

// Clear is clear(m).
func (g GoMap[K, V]) Clear() {
	if s := touchingMap(g.site, g.m, true); s != nil {
		session.ClearMap(s, g.site, g.m)
	}
	clear(g.m)
}

// An Entry is a [Target] in a map.
type Entry[K comparable, V any] struct {
	in    GoMap[K, V]
	key   K
	Value V
}

// At returns the target m[key].
func (g GoMap[K, V]) At(key K) Entry[K, V] { return Entry[K, V]{in: g, key: key} }

// Set is m[key] = v.
func (e Entry[K, V]) Set(v V) {
	if s := touchingMap(e.in.site, e.in.m, true); s != nil {
		session.WriteEntry(s, e.in.site, e.in.m, e.key)
	}
	e.in.m[e.key] = v
}

// Read is m[key].
func (e Entry[K, V]) Read(site *Site) V { return InMap(site, e.in.m).Get(e.key) }

// Key notes a key of a map literal that may hold a pointer.
func Key[K comparable](key K) K {
	if s := session.Current(); s != nil {
		session.Keyed(s, key)
	}
	return key
}

// A MapCursor goes through the entries of a map.
type MapCursor[K comparable, V any] struct {
	in    GoMap[K, V]
	order *session.KeyOrder[K]
	iter  *reflect.MapIter // if there is no order, as outside a run
	Key   K
	Value V
}

// RangeMap is [RangeSlice] for a map.
func RangeMap[K comparable, V any](site *Site, m map[K]V) (c *MapCursor[K, V], key K, value V) {
	c = &MapCursor[K, V]{in: InMap(site, m)}
	if s := touchingMap(site, m, false); s != nil {
		session.ReadMap(s, site, m)
		keys := slices.AppendSeq(make([]K, 0, len(m)), maps.Keys(m))
		c.order = session.NewKeyOrder(s, reflect.ValueOf(m).UnsafePointer(), keys)
	}
	if c.order == nil {
		c.iter = reflect.ValueOf(m).MapRange()
	}
	return c, key, value
}

// Next reads the next entry, if there is one.
func (c *MapCursor[K, V]) Next() bool {
	if c.order == nil {
		return c.nextInRuntimeOrder()
	}
	for {
		key, more := c.order.Next()
		if !more {
			return false
		}
		if value, found := c.in.Lookup(key); found {
			c.Key, c.Value = key, value
			return true
		}
	}
}

func (c *MapCursor[K, V]) nextInRuntimeOrder() bool {
	if !c.iter.Next() {
		return false
	}
	reflect.ValueOf(&c.Key).Elem().SetIterKey(c.iter)
	reflect.ValueOf(&c.Value).Elem().SetIterValue(c.iter)
	return true
}
