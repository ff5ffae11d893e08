package session

import (
	"slices"
	"sync"
	"sync/atomic"
	"unsafe"

	"github.com/forepass/forepass/internal/run/journal"
)

// Sync is what a session knows of the objects of package sync. Mutexes keep
// their own state, and the rest is kept here in their place.
type Sync struct {
	held    []Lock
	writers map[*sync.RWMutex]int // waiting
	inOnce  map[*sync.Once]bool
	groups  map[*sync.WaitGroup]int
	waiters map[*sync.Cond][]*bool
	pools   map[*sync.Pool][]any
	timers  map[unsafe.Pointer]*Timer // by the Timer or Ticker of package time that stands for each
}

// A Lock is one side of a mutex: its write side, or its read side.
type Lock interface {
	TryLock() bool
	Unlock()
}

// ReadSide is the read side of an RWMutex.
type ReadSide struct{ *sync.RWMutex }

// TryLock is TryRLock.
func (r ReadSide) TryLock() bool { return r.TryRLock() }

// Unlock is RUnlock.
func (r ReadSide) Unlock() { r.RUnlock() }

// set sets an entry of a map that may be nil.
func set[K comparable, V any](m *map[K]V, k K, v V) {
	if *m == nil {
		*m = map[K]V{}
	}
	(*m)[k] = v
}

// free reports whether l could be locked now.
func (s *Session) free(l Lock) bool {
	if r, ok := l.(ReadSide); ok && s.writers[r.RWMutex] > 0 {
		return false
	}
	if !l.TryLock() {
		return false
	}
	l.Unlock()
	return true
}

// await is the step of something that synchronises, once ready is true. That may
// be nil.
func (s *Session) await(site *Site, what string, object unsafe.Pointer, ready func() bool) (pos string) {
	pos = s.step(site, journal.Access{Addr: object, Effect: journal.Syncs, What: what, Ready: ready})
	s.thread.laps = 0
	return pos
}

// acquire orders the running thread after those that have released the object.
func (s *Session) acquire(object unsafe.Pointer) {
	if !s.alone && !s.thread.InHindsight() {
		s.study.detector.Acquire(s.thread.id, object)
	}
}

func (s *Session) release(object unsafe.Pointer) {
	if !s.alone && !s.thread.InHindsight() {
		s.study.detector.Release(s.thread.id, object)
	}
}

// Opaque precedes a call that synchronises on something in ways that are not
// modelled, and may write to anything that it is given.
func (s *Session) Opaque(site *Site, what string, object unsafe.Pointer) {
	s.logSync(site, s.await(site, what, object, nil), "use", object)
	s.acquire(object)
	s.release(object)
}

// readersOf returns what the readers of an RWMutex release, since they are not
// ordered among themselves.
func readersOf(mutex unsafe.Pointer) unsafe.Pointer {
	return unsafe.Add(mutex, unsafe.Sizeof(sync.Mutex{}))
}

// Lock waits for l and locks it. The mutex is at addr.
func (s *Session) Lock(site *Site, l Lock, addr unsafe.Pointer) {
	if s.thread.InHindsight() {
		s.await(site, "a lock", addr, nil)
		return
	}
	ready := func() bool { return s.free(l) }
	var pos string
	if rw, ok := l.(*sync.RWMutex); ok {
		// As in the runtime, a waiting writer keeps new readers out.
		pos = s.await(site, "a lock", addr, nil)
		if !ready() {
			set(&s.writers, rw, s.writers[rw]+1)
			s.await(site, "a lock", addr, ready)
			s.writers[rw]--
		}
	} else {
		pos = s.await(site, "a lock", addr, ready)
	}
	if !l.TryLock() {
		s.Unsupported(site, "a lock that a goroutine outside the run also takes")
	}
	s.locked(site, pos, l, addr)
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
	pos := s.await(site, "a lock", addr, nil)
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

// Unlock unlocks l. Where the runtime would end the process, it panics.
func (s *Session) Unlock(site *Site, l Lock, addr unsafe.Pointer) {
	if s.thread.InHindsight() {
		return
	}
	i := slices.Index(s.held, l)
	if i < 0 {
		panic(site.pos + ": unlock of a mutex that this run has not locked")
	}
	s.held = slices.Delete(s.held, i, i+1)
	l.Unlock()
	s.cover(site)
	if _, ok := l.(ReadSide); ok {
		s.release(readersOf(addr))
	} else {
		s.release(addr)
	}
	if s.thread.Asides() {
		s.Flush()
		s.logSync(site, s.position(site), "unlock", addr)
	}
}

// Do is [sync.Once.Do]. Once it is done it only reads, and so is no obstacle to a
// lookup in hindsight.
func (s *Session) Do(site *Site, o *sync.Once, f func()) {
	done := (*uint32)(unsafe.Pointer(o)) // the first field, as its documentation has it
	s.step(site, journal.Access{
		Addr: unsafe.Pointer(o), Size: unsafe.Sizeof(*done), Effect: journal.Reads,
		What: "a sync.Once", Ready: func() bool { return !s.inOnce[o] },
	})
	s.acquire(unsafe.Pointer(o))
	if atomic.LoadUint32(done) != 0 {
		return
	}
	if s.thread.InHindsight() {
		s.await(site, "a sync.Once", unsafe.Pointer(o), nil)
	}
	set(&s.inOnce, o, true)
	o.Do(func() {
		defer func() {
			delete(s.inOnce, o)
			s.release(unsafe.Pointer(o))
			if s.thread.Saving() {
				s.thread.Save(journal.Write{Addr: unsafe.Pointer(o), Size: unsafe.Sizeof(*done), Undo: &valueUndo[uint32]{done, 0}})
			}
		}()
		f()
	})
}

// Add is [sync.WaitGroup.Add].
func (s *Session) Add(g *sync.WaitGroup, n int) {
	s.release(unsafe.Pointer(g))
	set(&s.groups, g, s.groups[g]+n)
	if s.groups[g] < 0 {
		panic("sync: negative WaitGroup counter")
	}
}

// WaitGroup is [sync.WaitGroup.Wait].
func (s *Session) WaitGroup(site *Site, g *sync.WaitGroup) {
	s.await(site, "a sync.WaitGroup", unsafe.Pointer(g), func() bool { return s.groups[g] == 0 })
	s.acquire(unsafe.Pointer(g))
}

// WaitCond is [sync.Cond.Wait], with l standing for c.L.
func (s *Session) WaitCond(site *Site, c *sync.Cond, l sync.Locker) {
	woken := false
	set(&s.waiters, c, append(s.waiters[c], &woken))
	l.Unlock()
	s.logSync(site, s.position(site), "wait for", unsafe.Pointer(c))
	s.await(site, "a sync.Cond", unsafe.Pointer(c), func() bool { return woken })
	l.Lock()
}

// Wake wakes up to n waiters of c.
func (s *Session) Wake(site *Site, c *sync.Cond, n int) {
	pos := s.await(site, "a sync.Cond", unsafe.Pointer(c), nil)
	waiters := s.waiters[c]
	n = min(n, len(waiters))
	s.logWake(site, pos, unsafe.Pointer(c), n)
	for _, woken := range waiters[:n] {
		*woken = true
	}
	set(&s.waiters, c, waiters[n:])
}

// usePool is the step of a call on a pool, and reports whether the pool is to be
// used. A lookup in hindsight finds it empty, as it may at any time, and leaves
// it alone.
func (s *Session) usePool(site *Site, p *sync.Pool) bool {
	if s.thread.InHindsight() {
		s.step(site, journal.Access{Addr: unsafe.Pointer(p)})
		return false
	}
	s.await(site, "a sync.Pool", unsafe.Pointer(p), nil)
	return true
}

// Get is [sync.Pool.Get], for a pool that starts each run empty and never drops
// anything.
func (s *Session) Get(site *Site, p *sync.Pool) any {
	if s.usePool(site, p) && len(s.pools[p]) > 0 {
		free := s.pools[p]
		s.pools[p] = free[:len(free)-1]
		s.acquire(unsafe.Pointer(p))
		return free[len(free)-1]
	}
	if p.New == nil {
		return nil
	}
	return p.New()
}

// Put is [sync.Pool.Put].
func (s *Session) Put(site *Site, p *sync.Pool, x any) {
	if s.usePool(site, p) {
		set(&s.pools, p, append(s.pools[p], x))
		s.release(unsafe.Pointer(p))
	}
}
