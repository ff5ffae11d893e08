// Package maps has types whose methods do, and do not, mean what their names suggest.
package maps

import (
	"log"
	"slices"
	"sync"
)

// Full has every operation.
type Full struct{ sync.Map }

func (f *Full) Has(k any) bool       { _, ok := f.Load(k); return ok }
func (f *Full) Insert(k, v any) bool { _, ok := f.LoadOrStore(k, v); return !ok }
func (f *Full) Remove(k any) bool    { _, ok := f.LoadAndDelete(k); return ok }

// Odd has conventions of its own.
type Odd struct{ m sync.Map }

func (o *Odd) Get(k int) (any, bool)       { return o.m.Load(k) }
func (o *Odd) Add(k, v int) (existed bool) { _, ok := o.m.LoadOrStore(k, v); return ok }
func (o *Odd) Set(k, v int)                { o.m.LoadOrStore(k, v) }
func (o *Odd) Rename(from, to int)         {}
func (o *Odd) Remove(k int) (done bool)    { o.m.Delete(k); return true }
func (o *Odd) Swap(k, v int) (int, bool)   { log.Print("swapping"); panic("not written yet") }

// An Engine has room for so many keys, each of which ends in 8 bytes of version.
type Engine struct {
	room int
	m    map[string]int
}

func NewEngine(room int) *Engine { return &Engine{room, map[string]int{}} }

func (e *Engine) Get(k []byte) int { return e.m[string(k[:len(k)-8])] }

func (e *Engine) Put(k []byte, v int) {
	if len(e.m) == e.room {
		log.Fatal("full")
	}
	e.m[string(k[:len(k)-8])] = v
}

// A Cache is meant to forget keys, and Leaky is not.
type (
	Cache struct{ Leaky }
	Leaky struct{ slots [64]struct{ k, v int } }
)

func (l *Leaky) Put(k, v int) { l.slots[k%64].k, l.slots[k%64].v = k, v }

func (l *Leaky) Get(k int) (int, bool) { return l.slots[k%64].v, l.slots[k%64].k == k }

// A SortedMap has every operation on many keys, and its Size is its capacity.
type SortedMap struct{ values [1 << 15]int }

type Entry struct{ Key, Value int }

func (s *SortedMap) Get(k int) int { return s.values[k] }
func (s *SortedMap) Put(k, v int)  { s.values[k] = v }
func (s *SortedMap) Size() int     { return len(s.values) }
func (s *SortedMap) Reset()        { *s = SortedMap{} }

// Count is only approximate.
func (s *SortedMap) Count() int { return 0 }

func (s *SortedMap) Each(stop func(Entry) bool) {
	for e := s.Ceiling(0); e != nil && !stop(*e); e = s.Ceiling(e.Key + 1) {
	}
}

func (s *SortedMap) Ceiling(k int) *Entry {
	for ; k < len(s.values); k++ {
		if s.values[k] != 0 {
			return &Entry{k, s.values[k]}
		}
	}
	return nil
}

// A TextTree is in the order of strings, which is not that of the numbers that they spell.
type TextTree struct{ keys []string }

func (t *TextTree) Has(k string) bool { _, ok := slices.BinarySearch(t.keys, k); return ok }
func (t *TextTree) Len() uint         { return uint(len(t.keys)) }

func (t *TextTree) Add(k string) {
	if i, ok := slices.BinarySearch(t.keys, k); !ok {
		t.keys = slices.Insert(t.keys, i, k)
	}
}

func (t *TextTree) All() func(func(string) bool) {
	return func(yield func(string) bool) { slices.IndexFunc(t.keys, func(k string) bool { return !yield(k) }) }
}

func (t *TextTree) Seek(k string) (string, bool) {
	if i, _ := slices.BinarySearch(t.keys, k); i < len(t.keys) {
		return t.keys[i], true
	}
	return "", false
}

// Slots has room for so many keys.
type Slots struct{ slots []Entry }

func NewSlots(capacity int) *Slots { return &Slots{make([]Entry, capacity)} }

func (s *Slots) Put(k, v int) { s.slots[k%len(s.slots)] = Entry{k, v} }

func (s *Slots) Get(k int) (int, bool) { e := s.slots[k%len(s.slots)]; return e.Value, e.Key == k }
