package session

import (
	"sync"
	"sync/atomic"
	"unsafe"

	"github.com/forepass/forepass/internal/run/journal"
)

// syncObjects is what a session knows of the objects of package sync, and of timers.
// Mutexes keep their own state, and the rest is kept here in their place.
type syncObjects struct {
	held    []Lock
	writers map[*sync.RWMutex]writerQueue
	inOnce  map[*sync.Once]bool
	groups  map[*sync.WaitGroup]int
	waiters map[*sync.Cond][]*bool
	pools   map[*sync.Pool][]any
	timers  map[unsafe.Pointer]*Timer // by the Timer or Ticker of package time that stands for each
}

// set sets an entry of a map that may be nil.
func set[K comparable, V any](m *map[K]V, k K, v V) {
	if *m == nil {
		*m = map[K]V{}
	}
	(*m)[k] = v
}

// await is the step of something that synchronises, once ready is true. That may
// be nil.
func (s *Session) await(site *Site, what string, object unsafe.Pointer, ready func() bool) (pos string) {
	pos = s.step(site, journal.Access{Addr: object, Effect: journal.Syncs, What: what, Ready: ready})
	s.thread.laps = 0
	return pos
}

// awaitAt is await for something that involves no object but that one.
func (s *Session) awaitAt(site *Site, what string, object unsafe.Pointer, ready func() bool) (pos string) {
	pos = s.step(site, journal.Access{Addr: object, Effect: journal.Syncs, What: what, Ready: ready, Confined: true})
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
func (s *Session) Add(site *Site, g *sync.WaitGroup, n int) {
	if !s.Version1() { // which had no step here
		s.await(site, "a sync.WaitGroup", unsafe.Pointer(g), nil)
	}
	if s.thread.InHindsight() {
		return
	}
	s.Changed()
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

// WaitCond is [sync.Cond.Wait], given the methods of c.L. It starts with a step, since a
// signal that is sent without the lock may come just too early.
func (s *Session) WaitCond(site *Site, c *sync.Cond, unlock, lock func()) {
	if !s.Version1() { // which had no step here
		s.await(site, "a sync.Cond", unsafe.Pointer(c), nil)
	}
	woken := false
	set(&s.waiters, c, append(s.waiters[c], &woken))
	unlock()
	s.logSync(site, s.position(site), "wait for", unsafe.Pointer(c))
	s.await(site, "a sync.Cond", unsafe.Pointer(c), func() bool { return woken })
	s.acquire(unsafe.Pointer(c))
	lock()
}

// Wake wakes up to n waiters of c.
func (s *Session) Wake(site *Site, c *sync.Cond, n int) {
	pos := s.await(site, "a sync.Cond", unsafe.Pointer(c), nil)
	waiters := s.waiters[c]
	n = min(n, len(waiters))
	s.logWake(site, pos, unsafe.Pointer(c), n)
	s.release(unsafe.Pointer(c))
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
	s.awaitAt(site, "a sync.Pool", unsafe.Pointer(p), nil)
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
	if x != nil && s.usePool(site, p) {
		set(&s.pools, p, append(s.pools[p], x))
		s.release(unsafe.Pointer(p))
	}
}
