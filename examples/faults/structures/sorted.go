package structures

import (
	"cmp"
	"slices"
	"sync"
	"sync/atomic"
)

// A Sorted is a map whose updates replace a sorted slice. A scan seeks each key anew, and the
// count follows an update, so neither Range nor Len is atomic.
type Sorted struct {
	Fault   Fault
	mu      sync.Mutex
	entries atomic.Pointer[[]entry]
	count   atomic.Int64
}

type entry struct{ key, value int }

// find returns the present entries, and the place of a key among them.
func (m *Sorted) find(key int) (entries []entry, i int, found bool) {
	if p := m.entries.Load(); p != nil {
		entries = *p
	}
	i, found = slices.BinarySearchFunc(entries, key, func(e entry, key int) int { return cmp.Compare(e.key, key) })
	return entries, i, found
}

// Get returns a key's value.
func (m *Sorted) Get(key int) (int, bool) {
	entries, i, found := m.find(key)
	if !found {
		return 0, false
	}
	return entries[i].value, true
}

// Put sets a key's value.
func (m *Sorted) Put(key, value int) { m.replace(key, entry{key, value}) }

// Take removes a key, and returns the value it had, if any.
func (m *Sorted) Take(key int) (int, bool) { return m.replace(key) }

func (m *Sorted) replace(key int, with ...entry) (old int, found bool) {
	m.mu.Lock()
	entries, i, found := m.find(key)
	end := i
	if found {
		old = entries[i].value
		end++
	}
	m.entries.Store(new(slices.Concat(entries[:i], with, entries[end:])))
	m.mu.Unlock()
	m.addToCount(len(with) - (end - i))
	return old, found
}

func (m *Sorted) addToCount(n int) {
	if m.Fault == CountsUnlocked {
		m.count.Store(m.count.Load() + int64(n))
	} else {
		m.count.Add(int64(n))
	}
}

// Len returns the count.
func (m *Sorted) Len() int { return int(m.count.Load()) }

// Clear removes all keys.
func (m *Sorted) Clear() {
	m.mu.Lock()
	defer m.mu.Unlock()
	entries, _, _ := m.find(0)
	kept := 0
	if m.Fault == ClearsAllButOne {
		kept = min(len(entries), 1)
	}
	m.entries.Store(new(entries[:kept]))
	m.addToCount(kept - len(entries))
}

// Seek returns the first entry from a key on.
func (m *Sorted) Seek(from int) (key, value int, ok bool) {
	entries, i, _ := m.find(from)
	if m.Fault == SeeksTwice {
		entries, _, _ = m.find(from)
	}
	return at(entries, i)
}

func at(entries []entry, i int) (key, value int, ok bool) {
	if i >= len(entries) {
		return 0, 0, false
	}
	return entries[i].key, entries[i].value, true
}

// Range yields the entries in order.
func (m *Sorted) Range(yield func(key, value int) bool) {
	for n, from := 0, 0; ; n++ {
		entries, i, _ := m.find(from)
		if m.Fault == ScansByIndex {
			i = n
		}
		key, value, ok := at(entries, i)
		if !ok || !yield(key, value) {
			return
		}
		from = key + 1
	}
}
