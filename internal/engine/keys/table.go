package keys

import "github.com/forepass/forepass/trace"

// A Table holds something for single keys. The zero Table is empty.
type Table[V any] struct {
	ints   map[int64]*V // most keys are, and hash faster so
	others map[trace.Value]*V
}

// At returns what the table holds for a key, which at first is the zero V.
func (t *Table[V]) At(key trace.Value) *V {
	if n, ok := key.AsInt(); ok {
		return entry(&t.ints, n)
	}
	return entry(&t.others, key)
}

func entry[K comparable, V any](m *map[K]*V, k K) *V {
	if v := (*m)[k]; v != nil {
		return v
	}
	if *m == nil {
		*m = map[K]*V{}
	}
	v := new(V)
	(*m)[k] = v
	return v
}
