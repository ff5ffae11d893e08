package probe

import (
	"sync"

	"github.com/forepass/forepass/internal/instrument/session"
)

// A SyncMap has the methods of a sync.Map.
type SyncMap object[sync.Map]

// Map stands for a sync.Map.
func Map(site *Site, m *sync.Map) SyncMap { return SyncMap{site, m} }

// Load is [sync.Map.Load].
func (m SyncMap) Load(key any) (value any, ok bool) {
	if s := session.Reading(m.site, m.p); s != nil {
		return s.SyncMap(m.site, m.p).Load(key)
	}
	return m.p.Load(key)
}

// Range is [sync.Map.Range].
func (m SyncMap) Range(f func(key, value any) bool) {
	if s := session.Reading(m.site, m.p); s != nil {
		s.SyncMap(m.site, m.p).Range(f)
	} else {
		m.p.Range(f)
	}
}

// Clear is [sync.Map.Clear].
func (m SyncMap) Clear() {
	if s := session.Acting(m.site, m.p); s != nil {
		s.SyncMap(m.site, m.p).Clear()
	} else {
		m.p.Clear()
	}
}

// update calls f, which reports whether it has changed the entry of key.
func (m SyncMap) update(key any, f func() (changed bool)) {
	if s := session.Acting(m.site, m.p); s != nil {
		s.SyncMap(m.site, m.p).Update(key, f)
	} else {
		f()
	}
}

// Store is [sync.Map.Store].
func (m SyncMap) Store(key, value any) { m.Swap(key, value) }

// Delete is [sync.Map.Delete].
func (m SyncMap) Delete(key any) { m.LoadAndDelete(key) }

// Swap is [sync.Map.Swap].
func (m SyncMap) Swap(key, value any) (previous any, loaded bool) {
	m.update(key, func() bool {
		previous, loaded = m.p.Swap(key, value)
		return true
	})
	return previous, loaded
}

// LoadOrStore is [sync.Map.LoadOrStore].
func (m SyncMap) LoadOrStore(key, value any) (actual any, loaded bool) {
	m.update(key, func() bool {
		actual, loaded = m.p.LoadOrStore(key, value)
		return !loaded
	})
	return actual, loaded
}

// LoadAndDelete is [sync.Map.LoadAndDelete].
func (m SyncMap) LoadAndDelete(key any) (value any, loaded bool) {
	m.update(key, func() bool {
		value, loaded = m.p.LoadAndDelete(key)
		return loaded
	})
	return value, loaded
}

// CompareAndSwap is [sync.Map.CompareAndSwap].
func (m SyncMap) CompareAndSwap(key, old, value any) (swapped bool) {
	m.update(key, func() bool {
		swapped = m.p.CompareAndSwap(key, old, value)
		return swapped
	})
	return swapped
}

// CompareAndDelete is [sync.Map.CompareAndDelete].
func (m SyncMap) CompareAndDelete(key, old any) (deleted bool) {
	m.update(key, func() bool {
		deleted = m.p.CompareAndDelete(key, old)
		return deleted
	})
	return deleted
}
