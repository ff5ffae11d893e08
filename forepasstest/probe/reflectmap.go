package probe

// This file has the ways in which reflection goes through a map.

import (
	"iter"
	"reflect"

	"github.com/forepass/forepass/internal/instrument/session"
)

// A ReflectedMap has the methods of a reflect.Value that give the keys of a map an order.
type ReflectedMap struct {
	site *Site
	m    reflect.Value
}

// ReflectMap stands for a reflect.Value.
func ReflectMap(site *Site, m reflect.Value) ReflectedMap { return ReflectedMap{site, m} }

// MapKeys is that of a reflect.Value.
func (m ReflectedMap) MapKeys() []reflect.Value {
	keys := m.m.MapKeys()
	if s := session.Current(); s != nil {
		s.Shuffle(keys)
	}
	return keys
}

// SetMapIndex is that of a reflect.Value.
func (m ReflectedMap) SetMapIndex(key, value reflect.Value) {
	s := session.Current()
	if s == nil || m.m.Kind() != reflect.Map {
		m.m.SetMapIndex(key, value)
		return
	}
	before := m.m.Len()
	m.m.SetMapIndex(key, value)
	if m.m.Len() > before {
		s.Inserted(m.m, key)
	}
}

// MapRange is that of a reflect.Value.
func (m ReflectedMap) MapRange() *reflect.MapIter {
	it := m.m.MapRange()
	MapIter(it).Reset(m.m)
	return it
}

// Seq is that of a reflect.Value, which may be a channel too.
func (m ReflectedMap) Seq() iter.Seq[reflect.Value] {
	switch m.m.Kind() {
	case reflect.Map:
		return func(yield func(reflect.Value) bool) {
			m.Seq2()(func(key, _ reflect.Value) bool { return yield(key) })
		}
	case reflect.Chan:
		return Reflected(m.site, m.m).receiveAll
	default:
		return m.m.Seq()
	}
}

// Seq2 is that of a reflect.Value.
func (m ReflectedMap) Seq2() iter.Seq2[reflect.Value, reflect.Value] {
	if m.m.Kind() != reflect.Map {
		return m.m.Seq2()
	}
	return func(yield func(key, value reflect.Value) bool) {
		it := m.MapRange()
		for more := true; more; {
			more = MapIter(it).Next() && yield(it.Key(), it.Value())
		}
	}
}

// A MapIterator has the methods of a reflect.MapIter that move it.
type MapIterator struct{ it *reflect.MapIter }

// MapIter stands for a reflect.MapIter.
func MapIter(it *reflect.MapIter) MapIterator { return MapIterator{it} }

// Reset is that of a reflect.MapIter.
func (i MapIterator) Reset(m reflect.Value) {
	i.it.Reset(m)
	if s := session.Current(); s != nil {
		s.StartIterator(i.it, m)
	}
}

// Next is that of a reflect.MapIter.
func (i MapIterator) Next() bool {
	if s := session.Current(); s != nil {
		return s.Advance(i.it)
	}
	return i.it.Next()
}
