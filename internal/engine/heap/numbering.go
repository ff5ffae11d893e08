package heap

import "slices"

// A numbering numbers values from 0, in the order that it meets them.
type numbering[T comparable] struct {
	values  []T
	numbers map[T]int // of those after the first few
}

// few is the number of values that are quicker to go through than to hash.
const few = 8

func (n *numbering[T]) number(v T) (number int, isNew bool) {
	number = len(n.values)
	if known := slices.Index(n.values[:min(number, few)], v); known >= 0 {
		return known, false
	}
	if known, ok := n.numbers[v]; ok {
		return known, false
	}
	if number == few {
		n.numbers = map[T]int{}
	}
	if number >= few {
		n.numbers[v] = number
	}
	n.values = append(n.values, v)
	return number, true
}

func (n *numbering[T]) reset() { *n = numbering[T]{values: n.values[:0]} }
