package faults

import (
	"sync"
	"sync/atomic"
)

// A Bucket is a map with positive keys, kept as one bucket of a hash table is.
type Bucket struct {
	Fault Fault

	mu    sync.Mutex
	first block
}

type block struct {
	slots    [4]slot
	overflow atomic.Pointer[block]
}

// A slot is free if its key is 0. Its generation counts the times that it was freed.
type slot struct{ key, value, generation atomic.Int64 }

// find returns the first slot with the key, or nil.
func (b *Bucket) find(key int) *slot {
	for block := &b.first; block != nil; block = block.overflow.Load() {
		for i := range block.slots {
			if s := &block.slots[i]; s.key.Load() == int64(key) {
				return s
			}
		}
	}
	return nil
}

// Get returns the key's value, if it has one.
func (b *Bucket) Get(key int) (value int, ok bool) {
	if s := b.find(key); s != nil {
		return b.read(s, int64(key))
	}
	return 0, false
}

// read returns the value of a slot in which the key was seen, unless it has been freed.
// If it has, the key was absent just then.
func (b *Bucket) read(s *slot, key int64) (value int, ok bool) {
	switch b.Fault {
	case NoRecheck:
		return int(s.value.Load()), true
	case RechecksKey:
		value = int(s.value.Load())
		return value, s.key.Load() == key
	default:
		generation := s.generation.Load()
		ok = s.key.Load() == key
		value = int(s.value.Load())
		return value, ok && s.generation.Load() == generation
	}
}

// Put sets the key's value.
func (b *Bucket) Put(key, value int) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if s := b.find(key); s != nil {
		s.value.Store(int64(value))
		return
	}
	s := b.freeSlot()
	s.value.Store(int64(value)) // NoRecheck: second; RechecksKey: second
	s.key.Store(int64(key))
}

func (b *Bucket) freeSlot() *slot {
	if s := b.find(0); s != nil {
		return s
	}
	last := &b.first
	for last.overflow.Load() != nil {
		last = last.overflow.Load()
	}
	added := new(block)
	last.overflow.Store(added)
	return &added.slots[0]
}

// Delete removes the key, and reports whether it was present.
func (b *Bucket) Delete(key int) bool {
	b.mu.Lock()
	defer b.mu.Unlock()
	s := b.find(key)
	if s == nil {
		return false
	}
	s.key.Store(0) // NoRecheck: first; RechecksKey: first
	s.generation.Add(1)
	return true
}
