package probe

import (
	"sync"
	"unsafe"

	"github.com/forepass/forepass/internal/instrument/session"
)

// A SyncMap has the methods of a sync.Map. Each is one step, whose effect on memory
// is not known.
type SyncMap struct {
	site *Site
	m    *sync.Map
}

// Map stands for a sync.Map.
func Map(site *Site, m *sync.Map) SyncMap { return SyncMap{site, m} }

func (m SyncMap) step() *sync.Map {
	if s := session.Current(); s != nil {
		s.Opaque(m.site, "a sync.Map", unsafe.Pointer(m.m))
	}
	return m.m
}

// Load is [sync.Map.Load].
func (m SyncMap) Load(key any) (any, bool) { return m.step().Load(key) }

// Store is [sync.Map.Store].
func (m SyncMap) Store(key, value any) { m.step().Store(key, value) }

// Clear is [sync.Map.Clear].
func (m SyncMap) Clear() { m.step().Clear() }

// LoadOrStore is [sync.Map.LoadOrStore].
func (m SyncMap) LoadOrStore(key, value any) (any, bool) { return m.step().LoadOrStore(key, value) }

// LoadAndDelete is [sync.Map.LoadAndDelete].
func (m SyncMap) LoadAndDelete(key any) (any, bool) { return m.step().LoadAndDelete(key) }

// Delete is [sync.Map.Delete].
func (m SyncMap) Delete(key any) { m.step().Delete(key) }

// Swap is [sync.Map.Swap].
func (m SyncMap) Swap(key, value any) (any, bool) { return m.step().Swap(key, value) }

// CompareAndSwap is [sync.Map.CompareAndSwap].
func (m SyncMap) CompareAndSwap(key, old, value any) bool {
	return m.step().CompareAndSwap(key, old, value)
}

// CompareAndDelete is [sync.Map.CompareAndDelete].
func (m SyncMap) CompareAndDelete(key, old any) bool { return m.step().CompareAndDelete(key, old) }

// Range is [sync.Map.Range].
func (m SyncMap) Range(f func(key, value any) bool) { m.step().Range(f) }
