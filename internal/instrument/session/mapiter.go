package session

// This file takes a reflect.MapIter through a map in the order of a [KeyOrder]. The
// iterator is left at each entry in turn, so whatever reads it needs no probe.

import (
	"reflect"
	"unsafe"
)

// A mapIteration is the state of one iterator.
type mapIteration struct {
	m     reflect.Value
	order *KeyOrder[any] // nil until the first entry is asked for
}

// StartIterator notes that an iterator is at the start of m, which need not be a map.
func (s *Session) StartIterator(it *reflect.MapIter, m reflect.Value) {
	delete(s.orders.iterations, it)
	if m.Kind() == reflect.Map {
		set(&s.orders.iterations, it, &mapIteration{m: m})
	}
}

// Inserted notes that reflection has added a key to m.
func (s *Session) Inserted(m, key reflect.Value) {
	inserted(s, m.UnsafePointer(), key.Convert(m.Type().Key()).Interface())
}

// Advance is it.Next.
func (s *Session) Advance(it *reflect.MapIter) bool {
	state := s.orders.iterations[it]
	if state == nil {
		s.leaveOrderToRuntime()
		return it.Next()
	}
	m := unrestricted(state.m)
	if state.order == nil {
		state.order = NewKeyOrder(s, m.UnsafePointer(), boxedKeys(m))
	}
	if state.order == nil {
		delete(s.orders.iterations, it)
		return it.Next()
	}
	for {
		boxed, more := state.order.Next()
		if !more {
			delete(s.orders.iterations, it)
			it.Reset(reflect.Zero(m.Type()))
			return it.Next()
		}
		if key := unboxed(boxed, m.Type().Key()); m.MapIndex(key).IsValid() {
			moveTo(it, state.m, key)
			return true
		}
	}
}

// unrestricted returns the same map as m, without the limits on one from an unexported field.
func unrestricted(m reflect.Value) reflect.Value {
	p := m.UnsafePointer()
	return reflect.NewAt(m.Type(), unsafe.Pointer(&p)).Elem()
}

func boxedKeys(m reflect.Value) []any {
	keys := make([]any, 0, m.Len())
	for key := range m.Seq() {
		keys = append(keys, key.Interface())
	}
	return keys
}

func unboxed(key any, t reflect.Type) reflect.Value {
	if key == nil {
		return reflect.Zero(t)
	}
	return reflect.ValueOf(key)
}

// moveTo leaves an iterator at an entry that m has. A map of that entry alone saves a
// search, but would lift the limits on a map from an unexported field.
func moveTo(it *reflect.MapIter, m, key reflect.Value) {
	if m.CanInterface() {
		entry := reflect.MakeMap(m.Type())
		entry.SetMapIndex(key, m.MapIndex(key))
		m = entry
	}
	it.Reset(m)
	for it.Next() {
		if it.Key().Equal(key) {
			return
		}
	}
}
