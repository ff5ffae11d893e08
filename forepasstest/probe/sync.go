package probe

import (
	"math"
	"sync"
	"unsafe"

	"github.com/forepass/forepass/internal/instrument/session"
)

// Each function here is given the receiver of a method of package sync, and
// returns something that has that method.

// A Lockable is a sync.Locker that can also be tried.
type Lockable interface {
	sync.Locker
	TryLock() bool
}

type mutex struct {
	s    *session.Session
	site *Site
	lock session.Lock
	addr unsafe.Pointer
}

func (m mutex) Lock()         { m.s.Lock(m.site, m.lock, m.addr) }
func (m mutex) TryLock() bool { return m.s.TryLock(m.site, m.lock, m.addr) }
func (m mutex) Unlock()       { m.s.Unlock(m.site, m.lock, m.addr) }

// Mutex stands for a sync.Mutex.
func Mutex(site *Site, m *sync.Mutex) Lockable {
	if s := session.Acting(site, m); s != nil {
		return mutex{s, site, m, unsafe.Pointer(m)}
	}
	return m
}

// An RWLockable has the methods of a sync.RWMutex.
type RWLockable interface {
	Lockable
	RLock()
	TryRLock() bool
	RUnlock()
	RLocker() sync.Locker
}

type rwMutex struct {
	mutex
	read mutex
}

func (m rwMutex) RLock()               { m.read.Lock() }
func (m rwMutex) TryRLock() bool       { return m.read.TryLock() }
func (m rwMutex) RUnlock()             { m.read.Unlock() }
func (m rwMutex) RLocker() sync.Locker { return m.read }

// RWMutex stands for a sync.RWMutex.
func RWMutex(site *Site, m *sync.RWMutex) RWLockable {
	if s := session.Acting(site, m); s != nil {
		return rwMutex{
			mutex: mutex{s, site, m, unsafe.Pointer(m)},
			read:  mutex{s, site, session.ReadSide{RWMutex: m}, unsafe.Pointer(m)},
		}
	}
	return m
}

// Locker stands for an interface value that may hold a mutex. L must be an
// interface that the mutexes implement.
func Locker[L any](site *Site, l L) L {
	var stand any
	switch m := any(l).(type) {
	case *sync.Mutex:
		stand = Mutex(site, m)
	case *sync.RWMutex:
		stand = RWMutex(site, m)
	}
	if standIn, ok := stand.(L); ok {
		return standIn
	}
	return l
}

// object is a value of package sync, as a session sees it at one site.
type object[T any] struct {
	s    *session.Session
	site *Site
	p    *T
}

type (
	once      object[sync.Once]
	waitGroup object[sync.WaitGroup]
	cond      object[sync.Cond]
	pool      object[sync.Pool]
)

func (o once) Do(f func()) { o.s.Do(o.site, o.p, f) }

// Once stands for a sync.Once.
func Once(site *Site, o *sync.Once) interface{ Do(func()) } {
	if s := session.Current(); s != nil {
		return once{s, site, o}
	}
	return o
}

func (g waitGroup) Add(n int) { g.s.Add(g.p, n) }
func (g waitGroup) Done()     { g.Add(-1) }
func (g waitGroup) Wait()     { g.s.WaitGroup(g.site, g.p) }
func (g waitGroup) Go(f func()) {
	g.Add(1)
	g.s.Go(g.site, func() {
		f()
		g.Done()
	})
}

// WaitGroup stands for a sync.WaitGroup.
func WaitGroup(site *Site, g *sync.WaitGroup) interface {
	Add(int)
	Done()
	Wait()
	Go(func())
} {
	if s := session.Current(); s != nil {
		return waitGroup{s, site, g}
	}
	return g
}

func (c cond) Wait()      { c.s.WaitCond(c.site, c.p, Locker(c.site, c.p.L)) }
func (c cond) Signal()    { c.s.Wake(c.site, c.p, 1) }
func (c cond) Broadcast() { c.s.Wake(c.site, c.p, math.MaxInt) }

// Cond stands for a sync.Cond.
func Cond(site *Site, c *sync.Cond) interface {
	Wait()
	Signal()
	Broadcast()
} {
	if s := session.Current(); s != nil {
		return cond{s, site, c}
	}
	return c
}

func (p pool) Get() any  { return p.s.Get(p.site, p.p) }
func (p pool) Put(x any) { p.s.Put(p.site, p.p, x) }

// Pool stands for a sync.Pool.
func Pool(site *Site, p *sync.Pool) interface {
	Get() any
	Put(any)
} {
	if s := session.Current(); s != nil {
		return pool{s, site, p}
	}
	return p
}
