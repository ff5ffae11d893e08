package session

// This file has the accesses to memory. Each function must be called directly
// before the access that it stands for, with no other probe in between.

import (
	"reflect"
	"slices"
	"unsafe"

	"github.com/forepass/forepass/internal/instrument/race"
	"github.com/forepass/forepass/internal/run/journal"
)

// Read precedes a plain read of *p.
func Read[T any](s *Session, site *Site, p *T) { read(s, site, p, journal.Reads) }

// Write precedes a plain write to *p.
func Write[T any](s *Session, site *Site, p *T) { write(s, site, p, journal.Writes) }

// ReadCount and [WriteCount] precede the two halves of a plain addition to *p. Nothing
// but the sum depends on what is read, so a lookup that counts its hits neither has
// versions to choose from in hindsight, nor changes what other additions go on to do.
func ReadCount[T any](s *Session, site *Site, p *T) { read(s, site, p, journal.None) }

// WriteCount is described at [ReadCount].
func WriteCount[T any](s *Session, site *Site, p *T) { write(s, site, p, journal.Adds) }

func read[T any](s *Session, site *Site, p *T, effect journal.Effect) {
	if unsafe.Sizeof(*p) == 0 {
		return
	}
	if s.thread.quick != nil && effect == journal.Reads {
		s.readInHindsight(site, unsafe.Pointer(p), unsafe.Sizeof(*p))
		return
	}
	pos := s.plain(site, unsafe.Pointer(p), unsafe.Sizeof(*p), effect)
	if s.thread.Positions() {
		s.logRead(site, pos, reflect.ValueOf(p).Elem(), unsafe.Pointer(p))
	}
}

func write[T any](s *Session, site *Site, p *T, effect journal.Effect) {
	if unsafe.Sizeof(*p) > 0 {
		save(s, site, p, s.plain(site, unsafe.Pointer(p), unsafe.Sizeof(*p), effect))
	}
}

// Atomic precedes an atomic access to *p, which is a variable or one of the types
// of package sync/atomic. If that changes it, call [Session.Changed] afterwards.
func Atomic[T any](s *Session, site *Site, p *T, effect journal.Effect) {
	if s.thread.quick != nil && effect == journal.Reads {
		s.readInHindsight(site, unsafe.Pointer(p), unsafe.Sizeof(*p))
		s.thread.laps = 0
		return
	}
	pos := s.atomic(site, unsafe.Pointer(p), unsafe.Sizeof(*p), effect)
	if effect != journal.Reads {
		save(s, site, p, pos)
	} else if s.thread.Positions() {
		s.logRead(site, pos, reflect.ValueOf(p).Elem(), unsafe.Pointer(p))
	}
}

// readInHindsight is all that is left of a read's step if no other thread can run and nothing
// is logged. Such reads are most of a search's accesses.
func (s *Session) readInHindsight(site *Site, addr unsafe.Pointer, size uintptr) {
	s.failOnStranger(site, addr, false)
	s.thread.quick.Read(addr, size)
	site.ran, site.beside = true, true
}

// save keeps what is about to be overwritten, as far as anyone wants it.
func save[T any](s *Session, site *Site, p *T, pos string) {
	if s.thread.Saving() {
		s.thread.Save(journal.Write{Addr: unsafe.Pointer(p), Size: unsafe.Sizeof(*p), Undo: &valueUndo[T]{p, *p}})
	}
	if s.thread.Asides() {
		s.awaitWrite(site, pos, reflect.ValueOf(p).Elem(), unsafe.Pointer(p))
	}
}

// ReadElements precedes a plain read of all elements of a slice, as one step.
func ReadElements[E any](s *Session, site *Site, elements []E) {
	if sizeOf(elements) == 0 {
		return
	}
	first := unsafe.Pointer(&elements[0])
	pos := s.plain(site, first, sizeOf(elements), journal.Reads)
	if s.thread.Positions() {
		s.logRead(site, pos, reflect.ValueOf(contents[E](elements)), first)
	}
}

// WriteElements precedes a plain write to all elements of a slice, as one step.
func WriteElements[E any](s *Session, site *Site, elements []E) {
	if sizeOf(elements) == 0 {
		return
	}
	first := unsafe.Pointer(&elements[0])
	pos := s.plain(site, first, sizeOf(elements), journal.Writes)
	if s.thread.Saving() {
		undo := &sliceUndo[E]{elements, slices.Clone(elements)}
		s.thread.Save(journal.Write{Addr: first, Size: sizeOf(elements), Undo: undo})
	}
	if s.thread.Asides() {
		s.awaitWrite(site, pos, reflect.ValueOf(contents[E](elements)), first)
	}
}

func sizeOf[E any](elements []E) uintptr { return uintptr(len(elements)) * unsafe.Sizeof(elements[0]) }

// ReadMap precedes a read of a Go map. A whole map counts as one location.
func ReadMap[K comparable, V any](s *Session, site *Site, m map[K]V) {
	if m == nil {
		return
	}
	v := reflect.ValueOf(m)
	s.logMapRead(site, s.useMap(site, v, journal.Reads), v)
}

// CountMap precedes len(m), which unlike other reads may overlap with a write.
func CountMap[K comparable, V any](s *Session, site *Site, m map[K]V) {
	if m == nil {
		return
	}
	v := reflect.ValueOf(m)
	s.logMapRead(site, s.plain(site, v.UnsafePointer(), 1, journal.Reads), v)
}

func (s *Session) logMapRead(site *Site, pos string, m reflect.Value) {
	if s.thread.Positions() {
		s.logRead(site, pos, reflect.ValueOf(entries{m}), m.UnsafePointer())
	}
}

// WriteEntry precedes an assignment to one key of a Go map.
func WriteEntry[K comparable, V any](s *Session, site *Site, m map[K]V, key K) {
	if m == nil {
		return
	}
	v := reflect.ValueOf(m)
	if s.writeMap(site, v) {
		saveEntry(s, m, key)
	}
	if !has(m, key) {
		inserted(s, v.UnsafePointer(), key)
	}
}

// has does not look in an empty map, where a key that cannot be hashed panics in other
// words than it does in an assignment.
func has[K comparable, V any](m map[K]V, key K) (found bool) {
	if len(m) > 0 {
		_, found = m[key]
	}
	return found
}

// DeleteEntry precedes the removal of one key of a Go map.
func DeleteEntry[K comparable, V any](s *Session, site *Site, m map[K]V, key K) {
	if m != nil && s.writeMap(site, reflect.ValueOf(m)) {
		saveEntry(s, m, key)
	}
}

// ClearMap precedes the removal of all keys of a Go map.
func ClearMap[K comparable, V any](s *Session, site *Site, m map[K]V) {
	if m != nil && s.writeMap(site, reflect.ValueOf(m)) {
		for key := range m {
			saveEntry(s, m, key)
		}
	}
}

// writeMap is the step of a write to a map. It reports whether what that overwrites
// is to be saved.
func (s *Session) writeMap(site *Site, m reflect.Value) (saving bool) {
	pos := s.useMap(site, m, journal.Writes)
	if s.thread.Asides() {
		s.awaitWrite(site, pos, reflect.ValueOf(entries{m}), m.UnsafePointer())
	}
	return s.thread.Saving()
}

func saveEntry[K comparable, V any](s *Session, m map[K]V, key K) {
	old, had := m[key]
	s.thread.Save(journal.Write{Addr: reflect.ValueOf(m).UnsafePointer(), Size: 1, Undo: &entryUndo[K, V]{m, key, old, had}})
}

// Alone reports whether the run has had only one thread so far.
func (s *Session) Alone() bool { return s.alone }

// plain is the step of a plain access, and returns its position.
//
// A search switches threads there if the site has been seen to race, or if it is
// in a mapped node: what is reachable depends on the order of all writes to those.
func (s *Session) plain(site *Site, addr unsafe.Pointer, size uintptr, effect journal.Effect) (pos string) {
	th := s.thread
	s.failOnStranger(site, addr, effect >= journal.Writes)
	if s.alone && s.view == nil && !th.Asides() {
		site.ran = true
		return ""
	}
	writes := effect >= journal.Writes
	if s.alone {
		if th.dirty {
			s.Flush()
		}
		site.ran = true
		pos = s.position(site)
		if writes {
			th.pos = pos
			th.dirty = true
		}
		return pos
	}
	loud := site.racy || s.view != nil && s.view.Has(addr)
	pos = s.stepToMemory(site, addr, size, effect, !loud)
	if th.InHindsight() {
		return pos
	}
	kind := race.Kind(0)
	if writes {
		kind = race.Write
		if site.racy {
			s.Changed()
		}
	}
	if s.mayRace() {
		s.study.detector.Access(th.id, addr, size, kind, site)
	}
	return pos
}

// mayRace reports false if the running thread is sure to be ordered with all others. Thread 0
// comes before and after those of a scenario.
func (s *Session) mayRace() bool { return s.starts || s.thread.id > 0 && !s.thread.OneByOne() }

func (s *Session) atomic(site *Site, addr unsafe.Pointer, size uintptr, effect journal.Effect) (pos string) {
	th := s.thread
	pos = s.stepToMemory(site, addr, size, effect, false)
	th.laps = 0
	if s.alone || th.InHindsight() || !s.mayRace() {
		return pos
	}
	d := &s.study.detector
	if effect != journal.Writes {
		d.Acquire(th.id, addr)
	}
	if effect == journal.Reads {
		d.Access(th.id, addr, size, race.Atomic, site)
		return pos
	}
	d.Access(th.id, addr, size, race.Atomic|race.Write, site)
	d.Release(th.id, addr)
	return pos
}

// Changed follows an access that changed shared memory.
func (s *Session) Changed() { s.thread.Changed() }
