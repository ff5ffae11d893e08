package session

import (
	"slices"
	"sync"
	"unsafe"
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
	tickers map[unsafe.Pointer]func()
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

// Lock waits for l and locks it.
func (s *Session) Lock(site string, l Lock, addr unsafe.Pointer) {
	ready := func() bool { return s.free(l) }
	if rw, ok := l.(*sync.RWMutex); ok {
		// As in the runtime, a waiting writer keeps new readers out.
		s.Access(site, addr, true)
		if !ready() {
			set(&s.writers, rw, s.writers[rw]+1)
			s.Wait(site, "a lock", addr, ready)
			s.writers[rw]--
		}
	} else {
		s.Wait(site, "a lock", addr, ready)
	}
	if !l.TryLock() {
		s.Unsupported(site, "a lock that a goroutine outside the run also takes")
	}
	s.held = append(s.held, l)
}

// TryLock locks l if it is free.
func (s *Session) TryLock(site string, l Lock, addr unsafe.Pointer) bool {
	s.Access(site, addr, true)
	ok := s.free(l) && l.TryLock()
	if ok {
		s.held = append(s.held, l)
	}
	return ok
}

// Unlock unlocks l. Where the runtime would end the process, it panics.
func (s *Session) Unlock(site string, l Lock) {
	i := slices.Index(s.held, l)
	if i < 0 {
		panic(site + ": unlock of a mutex that this run has not locked")
	}
	s.held = slices.Delete(s.held, i, i+1)
	l.Unlock()
}

// Do is [sync.Once.Do].
func (s *Session) Do(site string, o *sync.Once, f func()) {
	s.Wait(site, "a sync.Once", unsafe.Pointer(o), func() bool { return !s.inOnce[o] })
	set(&s.inOnce, o, true)
	defer delete(s.inOnce, o)
	o.Do(f)
}

// Add is [sync.WaitGroup.Add].
func (s *Session) Add(g *sync.WaitGroup, n int) {
	set(&s.groups, g, s.groups[g]+n)
	if s.groups[g] < 0 {
		panic("sync: negative WaitGroup counter")
	}
}

// WaitGroup is [sync.WaitGroup.Wait].
func (s *Session) WaitGroup(site string, g *sync.WaitGroup) {
	s.Wait(site, "a sync.WaitGroup", unsafe.Pointer(g), func() bool { return s.groups[g] == 0 })
}

// WaitCond is [sync.Cond.Wait], with l standing for c.L.
func (s *Session) WaitCond(site string, c *sync.Cond, l sync.Locker) {
	woken := false
	set(&s.waiters, c, append(s.waiters[c], &woken))
	l.Unlock()
	s.Wait(site, "a sync.Cond", unsafe.Pointer(c), func() bool { return woken })
	l.Lock()
}

// Wake wakes up to n waiters of c.
func (s *Session) Wake(site string, c *sync.Cond, n int) {
	s.Access(site, unsafe.Pointer(c), true)
	waiters := s.waiters[c]
	n = min(n, len(waiters))
	for _, woken := range waiters[:n] {
		*woken = true
	}
	set(&s.waiters, c, waiters[n:])
}

// Get is [sync.Pool.Get], for a pool that starts each run empty and never drops
// anything.
func (s *Session) Get(site string, p *sync.Pool) any {
	s.Access(site, unsafe.Pointer(p), true)
	if free := s.pools[p]; len(free) > 0 {
		s.pools[p] = free[:len(free)-1]
		return free[len(free)-1]
	}
	if p.New == nil {
		return nil
	}
	return p.New()
}

// Put is [sync.Pool.Put].
func (s *Session) Put(site string, p *sync.Pool, x any) {
	s.Access(site, unsafe.Pointer(p), true)
	set(&s.pools, p, append(s.pools[p], x))
}
