package probe

import (
	"cmp"
	"maps"
	"reflect"
	"slices"
	"strconv"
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
func (g GoMap[K, V]) Len() int { return len(ReadMap(g.site, g.m)) }

// Delete is delete(m, key).
func (g GoMap[K, V]) Delete(key K) {
	if s := touchingMap(g.site, g.m, true); s != nil {
		session.WriteEntry(s, g.site, g.m, key)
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

// A MapCursor goes through the entries of a map. In a run it takes the keys that were
// there at first, in order, from one that is drawn from the operation's seed.
type MapCursor[K comparable, V any] struct {
	in    GoMap[K, V]
	keys  []K              // those still to come, in a run
	iter  *reflect.MapIter // outside one
	Key   K
	Value V
}

// RangeMap is [RangeSlice] for a map.
func RangeMap[K comparable, V any](site *Site, m map[K]V) (c *MapCursor[K, V], key K, value V) {
	c = &MapCursor[K, V]{in: InMap(site, m)}
	s := session.Current()
	if s == nil {
		c.iter = reflect.ValueOf(m).MapRange()
		return c, key, value
	}
	session.ReadMap(s, site, m)
	keys := slices.SortedFunc(maps.Keys(m), func(a, b K) int { return compare(reflect.ValueOf(a), reflect.ValueOf(b)) })
	if slices.ContainsFunc(keys, func(k K) bool { return k != k }) { //nolint:staticcheck,gocritic // NaN cannot be looked up
		c.iter = reflect.ValueOf(m).MapRange()
	} else if len(keys) > 0 {
		start := s.Rand().IntN(len(keys))
		c.keys = slices.Concat(keys[start:], keys[:start])
	}
	return c, key, value
}

// Next reads the next entry, if there is one.
func (c *MapCursor[K, V]) Next() bool {
	if c.iter != nil && c.iter.Next() {
		reflect.ValueOf(&c.Key).Elem().SetIterKey(c.iter)
		reflect.ValueOf(&c.Value).Elem().SetIterValue(c.iter)
		return true
	}
	found := false
	for !found && len(c.keys) > 0 {
		c.Key, c.keys = c.keys[0], c.keys[1:]
		c.Value, found = c.in.Lookup(c.Key)
	}
	return found
}

// compare orders the keys of a map. Only pointers may differ in order between runs.
func compare(a, b reflect.Value) int {
	switch kind := a.Kind(); {
	case kind != b.Kind() || kind == reflect.Invalid:
		return cmp.Compare(kind, b.Kind())
	case a.Type() != b.Type():
		return cmp.Compare(a.Type().String(), b.Type().String())
	case a.CanInt():
		return cmp.Compare(a.Int(), b.Int())
	case a.CanUint():
		return cmp.Compare(a.Uint(), b.Uint())
	case a.CanFloat():
		return cmp.Compare(a.Float(), b.Float())
	case a.CanComplex():
		return cmp.Or(cmp.Compare(real(a.Complex()), real(b.Complex())), cmp.Compare(imag(a.Complex()), imag(b.Complex())))
	case kind == reflect.String:
		return cmp.Compare(a.String(), b.String())
	case kind == reflect.Bool:
		return cmp.Compare(strconv.FormatBool(a.Bool()), strconv.FormatBool(b.Bool()))
	case kind == reflect.Interface:
		return compare(a.Elem(), b.Elem())
	case kind == reflect.Struct:
		return compareParts(a.NumField(), a.Field, b.Field)
	case kind == reflect.Array:
		return compareParts(a.Len(), a.Index, b.Index)
	default:
		return cmp.Compare(a.Pointer(), b.Pointer())
	}
}

func compareParts(n int, a, b func(int) reflect.Value) int {
	for i := range n {
		if c := compare(a(i), b(i)); c != 0 {
			return c
		}
	}
	return 0
}
