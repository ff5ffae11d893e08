package session

// This file sorts the keys of a map in a way that is the same in every run.

import (
	"cmp"
	"reflect"
	"slices"
	"sort"
	"strconv"
)

// Keyed notes a key that goes into a map. Addresses differ from run to run, so pointers
// are sorted by when they were first part of a key.
func Keyed[K comparable](s *Session, key K) {
	switch reflect.TypeFor[K]().Kind() {
	case reflect.Pointer, reflect.UnsafePointer, reflect.Chan, reflect.Interface, reflect.Struct, reflect.Array:
		s.orders.rank(reflect.ValueOf(key))
	}
}

func (o *orders) rank(key reflect.Value) {
	switch key.Kind() {
	case reflect.Pointer, reflect.UnsafePointer, reflect.Chan:
		if p := key.UnsafePointer(); o.ranks[p] == 0 {
			set(&o.ranks, p, len(o.ranks)+1)
		}
	case reflect.Interface:
		o.rank(key.Elem())
	case reflect.Struct:
		for i := range key.NumField() {
			o.rank(key.Field(i))
		}
	case reflect.Array:
		for i := range key.Len() {
			o.rank(key.Index(i))
		}
	}
}

func sortKeys[K comparable](s *Session, keys []K) {
	switch plain := any(keys).(type) {
	case []int:
		slices.Sort(plain)
	case []string:
		slices.Sort(plain)
	default:
		all := reflect.ValueOf(keys)
		sort.Slice(keys, func(i, j int) bool { return s.orders.compare(all.Index(i), all.Index(j)) < 0 })
	}
}

// compare orders two keys.
func (o *orders) compare(a, b reflect.Value) int {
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
		return o.compare(a.Elem(), b.Elem())
	case kind == reflect.Struct:
		return o.compareParts(a.NumField(), a.Field, b.Field)
	case kind == reflect.Array:
		return o.compareParts(a.Len(), a.Index, b.Index)
	default:
		return cmp.Or(cmp.Compare(o.ranks[a.UnsafePointer()], o.ranks[b.UnsafePointer()]), cmp.Compare(a.Pointer(), b.Pointer()))
	}
}

func (o *orders) compareParts(n int, a, b func(int) reflect.Value) int {
	for i := range n {
		if c := o.compare(a(i), b(i)); c != 0 {
			return c
		}
	}
	return 0
}
