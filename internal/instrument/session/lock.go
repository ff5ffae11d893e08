package session

// This file has mutexes.

import (
	"slices"
	"sync"
	"unsafe"

	"github.com/forepass/forepass/internal/run/journal"
)

// A Lock is one side of a mutex: its write side, or its read side.
type Lock interface {
	sync.Locker
	TryLock() bool
}

// ReadSide is the read side of an RWMutex.
type ReadSide struct{ *sync.RWMutex }

// Lock is RLock.
func (r ReadSide) Lock() { r.RLock() }

// TryLock is TryRLock.
func (r ReadSide) TryLock() bool { return r.TryRLock() }

// Unlock is RUnlock.
func (r ReadSide) Unlock() { r.RUnlock() }

// A writerQueue is the writers that wait for an RWMutex. They keep new readers out, but
// not those that were waiting when the last writer left.
type writerQueue struct {
	waiting int
	left    int // the number of times that a writer has left while others waited
}

// free reports whether l could be locked now, by a thread that has just come.
func (s *Session) free(l Lock) bool {
	if r, ok := l.(ReadSide); ok && s.writers[r.RWMutex].waiting > 0 {
		return false
	}
	return unheld(l)
}

// unheld reports whether no holder keeps l from being locked.
func unheld(l Lock) bool {
	if !l.TryLock() {
		return false
	}
	l.Unlock()
	return true
}

// readersOf returns what the readers of an RWMutex release, since they are not
// ordered among themselves.
func readersOf(mutex unsafe.Pointer) unsafe.Pointer {
	return unsafe.Add(mutex, unsafe.Sizeof(sync.Mutex{}))
}

// Lock waits for l and locks it. The mutex is at addr.
func (s *Session) Lock(site *Site, l Lock, addr unsafe.Pointer) {
	if s.thread.InHindsight() {
		s.awaitAt(site, "a lock", addr, nil)
		return
	}
	pos := s.awaitLock(site, l, addr)
	if !l.TryLock() {
		s.Unsupported(site, "a lock that a goroutine outside the run also takes")
	}
	s.locked(site, pos, l, addr)
}

func (s *Session) awaitLock(site *Site, l Lock, addr unsafe.Pointer) (pos string) {
	ready := func() bool { return unheld(l) }
	switch side := l.(type) {
	case ReadSide:
		s.thread.Touch(journal.Access{Addr: addr, Effect: journal.Announces}) // its place among the writers
		left := s.writers[side.RWMutex].left
		return s.awaitAt(site, "a lock", addr, func() bool {
			queue := s.writers[side.RWMutex]
			return (queue.waiting == 0 || queue.left > left) && unheld(l)
		})
	case *sync.RWMutex:
		pos = s.awaitAt(site, "a lock", addr, nil)
		if !ready() {
			s.queue(side, 1)
			s.awaitAt(site, "a lock", addr, ready)
			s.queue(side, -1)
		}
		return pos
	default:
		return s.awaitAt(site, "a lock", addr, ready)
	}
}

// queue adds n to the writers that wait for rw.
func (s *Session) queue(rw *sync.RWMutex, n int) {
	queue := s.writers[rw]
	queue.waiting += n
	set(&s.writers, rw, queue)
}

func (s *Session) locked(site *Site, pos string, l Lock, addr unsafe.Pointer) {
	s.held = append(s.held, l)
	s.acquire(addr)
	if _, ok := l.(*sync.RWMutex); ok {
		s.acquire(readersOf(addr))
	}
	s.logSync(site, pos, "lock", addr)
}

// TryLock locks l if it is free.
func (s *Session) TryLock(site *Site, l Lock, addr unsafe.Pointer) bool {
	s.study.triedLock = true
	pos := s.awaitAt(site, "a lock", addr, nil)
	if s.thread.InHindsight() {
		return true
	}
	if !s.free(l) || !l.TryLock() {
		s.logSync(site, pos, "fail to lock", addr)
		return false
	}
	s.locked(site, pos, l, addr)
	return true
}

// Unlock unlocks l. Where the runtime would end the process, it fails the run.
//
// Only a TryLock can tell that a thread has yet to unlock, rather than just wait for
// it. So this is a step only once the study has learned of one.
func (s *Session) Unlock(site *Site, l Lock, addr unsafe.Pointer) {
	if s.chance.UnlockSteps {
		s.awaitAt(site, "a lock", addr, nil)
	}
	if s.thread.InHindsight() {
		return
	}
	i := slices.Index(s.held, l)
	if i < 0 {
		s.failToUnlock(site, l)
	}
	s.held = slices.Delete(s.held, i, i+1)
	l.Unlock()
	if rw, ok := l.(*sync.RWMutex); ok && s.writers[rw].waiting > 0 {
		s.writers[rw] = writerQueue{s.writers[rw].waiting, s.writers[rw].left + 1}
	}
	s.cover(site)
	if _, ok := l.(ReadSide); ok {
		s.thread.Touch(journal.Access{Addr: addr, Effect: journal.Announces})
		s.release(readersOf(addr))
	} else {
		s.thread.Touch(journal.Access{Addr: addr, Effect: journal.Releases})
		s.release(addr)
	}
	if s.thread.Asides() {
		s.Flush()
		s.logSync(site, s.position(site), "unlock", addr)
	}
}

// failToUnlock ends a run that unlocks what it has not locked. That is no bug if the mutex is
// locked all the same.
func (s *Session) failToUnlock(site *Site, l Lock) {
	if _, ok := l.(*sync.Mutex); ok && !unheld(l) {
		s.Unsupported(site, "a mutex that was locked outside the run or by code that is not instrumented, or was copied while locked")
	}
	s.Fatal(site.source().line, site.source().pos+": unlock of a mutex that this run has not locked")
}

// unlockAll unlocks what the threads of a run that has ended still hold.
func (s *Session) unlockAll() {
	for _, l := range s.held {
		// Code may have overwritten a locked mutex, and to unlock that would end the process.
		if _, shared := l.(ReadSide); shared || !unheld(l) {
			l.Unlock()
		}
	}
}
