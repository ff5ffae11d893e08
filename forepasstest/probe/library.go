package probe

// This file has the functions of packages maps and slices that access memory more than
// once, or after they have returned. Each has the type parameters of the original.

import (
	"iter"
	"slices"
)

// MapsAll is [maps.All].
func MapsAll[M ~map[K]V, K comparable, V any](site *Site, m M) iter.Seq2[K, V] {
	return func(yield func(K, V) bool) {
		c, _, _ := RangeMap(site, m)
		for more := true; more; {
			more = c.Next() && yield(c.Key, c.Value)
		}
	}
}

// MapsKeys is [maps.Keys].
func MapsKeys[M ~map[K]V, K comparable, V any](site *Site, m M) iter.Seq[K] {
	return func(yield func(K) bool) {
		MapsAll(site, m)(func(key K, _ V) bool { return yield(key) })
	}
}

// MapsValues is [maps.Values].
func MapsValues[M ~map[K]V, K comparable, V any](site *Site, m M) iter.Seq[V] {
	return func(yield func(V) bool) {
		MapsAll(site, m)(func(_ K, value V) bool { return yield(value) })
	}
}

// MapsInsert is [maps.Insert].
func MapsInsert[M ~map[K]V, K comparable, V any](write *Site, m M, seq iter.Seq2[K, V]) {
	for key, value := range seq {
		InMap(write, m).At(key).Set(value)
	}
}

// MapsCollect is [maps.Collect].
func MapsCollect[K comparable, V any](write *Site, seq iter.Seq2[K, V]) map[K]V {
	m := map[K]V{}
	MapsInsert(write, m, seq)
	return m
}

// MapsCopy is [maps.Copy].
func MapsCopy[To ~map[K]V, From ~map[K]V, K comparable, V any](write, read *Site, to To, from From) {
	MapsInsert(write, to, MapsAll(read, from))
}

// MapsDeleteFunc is [maps.DeleteFunc].
func MapsDeleteFunc[M ~map[K]V, K comparable, V any](write, read *Site, m M, unwanted func(K, V) bool) {
	for key, value := range MapsAll(read, m) {
		if unwanted(key, value) {
			InMap(write, m).Delete(key)
		}
	}
}

// SlicesAll is [slices.All].
func SlicesAll[S ~[]E, E any](site *Site, elements S) iter.Seq2[int, E] {
	return reread(site, elements, slices.All)
}

// SlicesBackward is [slices.Backward].
func SlicesBackward[S ~[]E, E any](site *Site, elements S) iter.Seq2[int, E] {
	return reread(site, elements, slices.Backward)
}

// reread reads each element as it is wanted, in the order that a function gives indexes.
func reread[E any](site *Site, elements []E, order func([]struct{}) iter.Seq2[int, struct{}]) iter.Seq2[int, E] {
	return func(yield func(int, E) bool) {
		order(make([]struct{}, len(elements)))(func(i int, _ struct{}) bool { return yield(i, Read(site, &elements[i])) })
	}
}

// SlicesValues is [slices.Values].
func SlicesValues[S ~[]E, E any](site *Site, elements S) iter.Seq[E] {
	return func(yield func(E) bool) {
		SlicesAll(site, elements)(func(_ int, e E) bool { return yield(e) })
	}
}

// SlicesAppendSeq is [slices.AppendSeq].
func SlicesAppendSeq[S ~[]E, E any](write, read *Site, to S, seq iter.Seq[E]) S {
	for e := range seq {
		to = AppendTo(write, read, to).Values(e)
	}
	return to
}
