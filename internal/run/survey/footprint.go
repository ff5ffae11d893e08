package survey

import (
	"cmp"
	"maps"
	"slices"
	"unsafe"
)

// footprints says which keys' operations touched which memory, in one instance.
//
// Two keys are neighbours as far as they share memory that few others touch: a bucket
// or a leaf counts for much, and the root for nothing. The pointers keep their memory
// from being used again, so nothing here depends on the collector.
type footprints struct {
	keysAt  map[unsafe.Pointer][]int // at most crowd of them
	addrsOf map[int][]unsafe.Pointer
}

const (
	// crowd is the number of keys from which memory tells nothing of them.
	crowd = 32
	// ends is the number of accesses that are kept from either end of an operation. What
	// lies between is a long walk or a resize, and is not about its key.
	ends = 16
	// mostNeighbours bounds the neighbours of a key.
	mostNeighbours = 5
)

// note adds the accesses of an operation on a key.
func (f *footprints) note(key int, addrs []unsafe.Pointer) {
	if f.keysAt == nil {
		f.keysAt = map[unsafe.Pointer][]int{}
		f.addrsOf = map[int][]unsafe.Pointer{}
	}
	for i, addr := range addrs {
		if i >= ends && i < len(addrs)-ends {
			continue
		}
		if keys := f.keysAt[addr]; len(keys) < crowd && !slices.Contains(keys, key) {
			f.keysAt[addr] = append(keys, key)
			f.addrsOf[key] = append(f.addrsOf[key], addr)
		}
	}
}

// neighbours returns those of a key, the nearest first.
func (f *footprints) neighbours(key int) []int {
	shared := map[int]int{}
	for _, addr := range f.addrsOf[key] {
		keys := f.keysAt[addr]
		if len(keys) == crowd {
			continue
		}
		for _, other := range keys {
			shared[other] += crowd / len(keys)
		}
	}
	delete(shared, key)
	nearest := slices.SortedFunc(maps.Keys(shared), func(a, b int) int { return cmp.Or(shared[b]-shared[a], a-b) })
	return nearest[:min(len(nearest), mostNeighbours)]
}
