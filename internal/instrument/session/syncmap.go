package session

import (
	"reflect"
	"sync"
	"unsafe"

	"github.com/forepass/forepass/internal/run/journal"
)

// A SyncMap is a sync.Map as a session sees it at one site. The whole map is one
// location, which each method accesses atomically.
type SyncMap struct {
	s    *Session
	site *Site
	m    *sync.Map
}

// SyncMap returns what has the methods of m in the run.
func (s *Session) SyncMap(site *Site, m *sync.Map) SyncMap { return SyncMap{s, site, m} }

func (m SyncMap) step(effect journal.Effect) (pos string) {
	return m.s.atomic(m.site, unsafe.Pointer(m.m), 1, effect)
}

// log shows an access to a key, which has a value afterwards or does not.
func (m SyncMap) log(pos, verb string, key any) {
	s := m.s
	if !s.thread.Asides() || m.site.inHelper {
		return
	}
	s.labelOf(unsafe.Pointer(m.m)) // which is to come before those of the values
	entry := s.show(reflect.ValueOf(&key).Elem()).String() + ":"
	if value, has := m.m.Load(key); has {
		entry += s.show(reflect.ValueOf(&value).Elem()).String()
	} else {
		entry += "(none)"
	}
	s.logSync(m.site, pos, verb+" "+entry+" in", unsafe.Pointer(m.m))
}

// Load is [sync.Map.Load].
func (m SyncMap) Load(key any) (value any, ok bool) {
	m.log(m.step(journal.Reads), "find", key)
	return m.m.Load(key)
}

// Update is the step of a method that may change the entry of a key. The function calls
// that method, and reports whether it has.
func (m SyncMap) Update(key any, update func() (changed bool)) {
	pos := m.step(journal.Updates)
	old, had := m.m.Load(key)
	if !update() {
		m.log(pos, "find", key)
		return
	}
	m.changed(key, old, had)
	if !had {
		inserted(m.s, unsafe.Pointer(m.m), key)
	}
	m.log(pos, "set", key)
}

// Clear is [sync.Map.Clear].
func (m SyncMap) Clear() {
	m.s.logSync(m.site, m.step(journal.Writes), "clear", unsafe.Pointer(m.m))
	for key, old := range m.m.Range {
		m.changed(key, old, true)
	}
	m.m.Clear()
}

func (m SyncMap) changed(key, old any, had bool) {
	m.s.Changed()
	if th := m.s.thread; th.Saving() {
		th.Save(journal.Write{Addr: unsafe.Pointer(m.m), Size: 1, Undo: &syncEntryUndo{m.m, key, old, had}})
	}
}

// Range is [sync.Map.Range]. It takes a step to start, and one for each key.
func (m SyncMap) Range(f func(key, value any) bool) {
	m.s.logSync(m.site, m.step(journal.Reads), "range over", unsafe.Pointer(m.m))
	var keys []any
	for key := range m.m.Range {
		keys = append(keys, key)
	}
	order := NewKeyOrder(m.s, unsafe.Pointer(m.m), keys)
	if order == nil {
		m.m.Range(f)
		return
	}
	visited := map[any]bool{} // a key that is deleted and stored again does not come twice
	for key, more := order.Next(); more; key, more = order.Next() {
		if visited[key] {
			continue
		}
		value, has := m.Load(key)
		visited[key] = has
		if has && !f(key, value) {
			return
		}
	}
}
