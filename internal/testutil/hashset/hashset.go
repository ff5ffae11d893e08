// Package hashset is a hash table that grows and shrinks, with faults and limits to
// choose from, for the tests of what reaches a structure's edges.
package hashset

import (
	"slices"
	"unsafe"

	"github.com/forepass/forepass/internal/run/journal"
	"github.com/forepass/forepass/internal/run/workload"
	"github.com/forepass/forepass/trace/record"
)

// A new table has Buckets buckets. It doubles at the add that finds Load keys for each,
// and goes back to that size at the remove that leaves it one key.
const (
	Buckets = 16
	Load    = 3
)

// A Config describes a table. The zero Config is correct and has no limit.
type Config struct {
	Starts []int // the keys of a new one

	Arena  int // an add panics after that many
	Evicts int // with that many keys, an add first evicts one
	Slots  int // if not zero, an add evicts the key that equals its own modulo this
	Narrow int // if not zero, keys are taken modulo this

	GrowsUnlocked bool // other threads can write to the old table while it is copied
	GrowingLoses  bool // a copy into a larger table leaves out a key
	ShrinkLoses   bool // and so does one into a smaller table
	// CountsUnlocked lets two updates lose a count, and an add then refuse its key when
	// the table is about to grow.
	CountsUnlocked bool
}

type set struct {
	Config
	buckets     [][]int
	count, adds int
	locked      bool
	resizing    bool
}

// Build is a [workload.Build].
func (c Config) Build(*record.Thread) *workload.Instance {
	s := &set{Config: c, buckets: make([][]int, Buckets), count: len(c.Starts)}
	for _, key := range c.Starts {
		s.buckets[key%Buckets] = append(s.buckets[key%Buckets], key)
	}
	return workload.Funcs{"Contains": s.locking(s.contains), "Insert": s.locking(s.insert), "Delete": s.locking(s.remove)}.Instance()
}

// locking returns an operation that holds the table's lock.
func (s *set) locking(op func(*journal.Thread, int) bool) func(*record.Thread, int) bool {
	return func(thread *record.Thread, key int) bool {
		t := (*journal.Thread)(thread)
		if s.Narrow > 0 {
			key %= s.Narrow
		}
		s.lock(t)
		result := op(t, key)
		s.unlock(t)
		return result
	}
}

func (s *set) lock(t *journal.Thread) {
	t.Step(journal.Access{Pos: "lock", Effect: journal.Syncs, What: "a lock", Ready: func() bool { return !s.locked }})
	s.locked = true
}

func (s *set) unlock(t *journal.Thread) {
	s.locked = false
	t.Changed()
}

func access(t *journal.Thread, pos string, bucket *[]int, effect journal.Effect) {
	t.Step(journal.Access{Pos: pos, Addr: unsafe.Pointer(bucket), Size: unsafe.Sizeof(*bucket), Effect: effect})
}

func (s *set) bucket(key int) *[]int { return &s.buckets[key%len(s.buckets)] }

func (s *set) contains(t *journal.Thread, key int) bool {
	access(t, "find", s.bucket(key), journal.Reads)
	return slices.Contains(*s.bucket(key), key)
}

func (s *set) insert(t *journal.Thread, key int) bool {
	if s.count >= Load*len(s.buckets) && !s.resizing {
		if s.CountsUnlocked && s.count != len(slices.Concat(s.buckets...)) {
			return false
		}
		s.resize(t, 2*len(s.buckets), s.GrowingLoses)
	}
	if s.contains(t, key) {
		return false
	}
	s.adds++
	if s.adds == s.Arena+1 && s.Arena > 0 {
		panic("the arena is full")
	}
	s.evictFor(key)
	access(t, "add", s.bucket(key), journal.Writes)
	*s.bucket(key) = append(*s.bucket(key), key)
	s.addToCount(t, 1)
	return true
}

func (s *set) evictFor(key int) {
	if s.Evicts == 0 && s.Slots == 0 {
		return
	}
	for _, old := range slices.Concat(s.buckets...) {
		if s.Evicts > 0 && s.count == s.Evicts || s.Slots > 0 && old%s.Slots == key%s.Slots {
			s.drop(old)
			s.count--
		}
	}
}

func (s *set) drop(key int) {
	*s.bucket(key) = slices.DeleteFunc(*s.bucket(key), func(k int) bool { return k == key })
}

func (s *set) remove(t *journal.Thread, key int) bool {
	if !s.contains(t, key) {
		return false
	}
	access(t, "remove", s.bucket(key), journal.Writes)
	s.drop(key)
	s.addToCount(t, -1)
	if s.count == 1 && len(s.buckets) > Buckets && !s.resizing {
		s.resize(t, Buckets, s.ShrinkLoses)
	}
	return true
}

func (s *set) addToCount(t *journal.Thread, n int) {
	count := s.count + n
	if s.CountsUnlocked && s.count < Buckets {
		s.unlock(t)
		s.lock(t)
	}
	s.count = count
}

func (s *set) resize(t *journal.Thread, size int, loses bool) {
	s.resizing = true
	buckets := make([][]int, size)
	for i := range s.buckets {
		access(t, "copy", &s.buckets[i], journal.Writes)
		for _, key := range s.buckets[i] {
			if !loses {
				buckets[key%size] = append(buckets[key%size], key)
			}
			loses = false
		}
	}
	if s.GrowsUnlocked && size > len(s.buckets) {
		s.unlock(t)
		s.lock(t)
	}
	s.buckets = buckets
	s.resizing = false
}
