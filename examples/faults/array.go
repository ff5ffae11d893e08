package faults

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// An Array is a set of positive keys, kept in order and followed by zeros. Its version
// is odd while they move, and a lookup tries again if it has changed.
type Array struct {
	Fault Fault

	mu      sync.Mutex
	version atomic.Uint64
	keys    atomic.Pointer[[]atomic.Int64]
}

// find returns the keys, and the index at which the key is or belongs.
func (a *Array) find(key int) (keys []atomic.Int64, i int, found bool) {
	if p := a.keys.Load(); p != nil {
		keys = *p
	}
	for i := range keys {
		if k := int(keys[i].Load()); k == 0 || k >= key {
			return keys, i, k == key
		}
	}
	return keys, len(keys), false
}

// Contains reports whether the key is present.
func (a *Array) Contains(key int) bool {
	for {
		if version := a.version.Load(); version%2 == 0 {
			_, _, found := a.find(key)
			if a.version.Load() == version {
				return found
			}
		}
		runtime.Gosched()
	}
}

// Insert adds the key, and reports whether it was absent.
func (a *Array) Insert(key int) bool {
	a.mu.Lock()
	defer a.mu.Unlock()
	keys, i, found := a.find(key)
	if found {
		return false
	}
	a.version.Add(1)
	defer a.version.Add(1)
	if len(keys) == 0 || keys[len(keys)-1].Load() != 0 {
		keys = a.grow(keys)
	}
	for k := int64(key); k != 0; i++ {
		k = keys[i].Swap(k)
	}
	return true
}

func (a *Array) grow(old []atomic.Int64) []atomic.Int64 {
	keys := make([]atomic.Int64, max(2*len(old), 8))
	for i := range old {
		keys[i].Store(old[i].Load())
	}
	a.keys.Store(&keys)
	return keys
}

// Delete removes the key, and reports whether it was present.
func (a *Array) Delete(key int) bool {
	a.mu.Lock()
	defer a.mu.Unlock()
	keys, i, found := a.find(key)
	if !found {
		return false
	}
	if a.Fault != KeepsVersion {
		a.version.Add(1)
		defer a.version.Add(1)
	}
	for next := int64(key); next != 0; i++ {
		next = 0
		if i+1 < len(keys) {
			next = keys[i+1].Load()
		}
		keys[i].Store(next) // KeepsVersion: first; KeepsVersion: second
	}
	return true
}
