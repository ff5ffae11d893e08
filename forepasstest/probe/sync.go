package probe

import (
	"math"
	"sync"
	"unsafe"

	"github.com/forepass/forepass/internal/instrument/session"
)

// An object is a value of package sync, as it is used at one site. Each type that is
// made of one has the same methods as that value. They look for a run when they are
// called, since a method value may be bound outside the run that calls it.
type object[T any] struct {
	site *Site
	p    *T
}

// A SyncMutex has the methods of a sync.Mutex.
type SyncMutex struct {
	site *Site
	lock session.Lock
	addr unsafe.Pointer
}

// Mutex stands for a sync.Mutex.
func Mutex(site *Site, m *sync.Mutex) SyncMutex { return SyncMutex{site, m, unsafe.Pointer(m)} }

// Lock is [sync.Mutex.Lock].
func (m SyncMutex) Lock() {
	if s := session.Touching(m.site, m.addr, true); s != nil {
		s.Lock(m.site, m.lock, m.addr)
	} else {
		m.lock.Lock()
	}
}

// TryLock is [sync.Mutex.TryLock].
func (m SyncMutex) TryLock() bool {
	if s := session.Touching(m.site, m.addr, true); s != nil {
		return s.TryLock(m.site, m.lock, m.addr)
	}
	return m.lock.TryLock()
}

// Unlock is [sync.Mutex.Unlock].
func (m SyncMutex) Unlock() {
	if s := session.Touching(m.site, m.addr, true); s != nil {
		s.Unlock(m.site, m.lock, m.addr)
	} else {
		m.lock.Unlock()
	}
}

// A SyncRWMutex has the methods of a sync.RWMutex.
type SyncRWMutex struct{ SyncMutex }

// RWMutex stands for a sync.RWMutex.
func RWMutex(site *Site, m *sync.RWMutex) SyncRWMutex {
	return SyncRWMutex{SyncMutex{site, m, unsafe.Pointer(m)}}
}

// readSide stands for the RLocker of m.
func readSide(site *Site, m *sync.RWMutex) SyncMutex {
	return SyncMutex{site, session.ReadSide{RWMutex: m}, unsafe.Pointer(m)}
}

func (m SyncRWMutex) mutex() *sync.RWMutex { return (*sync.RWMutex)(m.addr) }

// RLock is [sync.RWMutex.RLock].
func (m SyncRWMutex) RLock() { readSide(m.site, m.mutex()).Lock() }

// TryRLock is [sync.RWMutex.TryRLock].
func (m SyncRWMutex) TryRLock() bool { return readSide(m.site, m.mutex()).TryLock() }

// RUnlock is [sync.RWMutex.RUnlock].
func (m SyncRWMutex) RUnlock() { readSide(m.site, m.mutex()).Unlock() }

// RLocker is [sync.RWMutex.RLocker]. [Method] knows what it returns.
func (m SyncRWMutex) RLocker() sync.Locker { return m.mutex().RLocker() }

// A SyncWaitGroup has the methods of a sync.WaitGroup.
type SyncWaitGroup object[sync.WaitGroup]

// WaitGroup stands for a sync.WaitGroup.
func WaitGroup(site *Site, g *sync.WaitGroup) SyncWaitGroup { return SyncWaitGroup{site, g} }

// Add is [sync.WaitGroup.Add].
func (g SyncWaitGroup) Add(n int) {
	if s := session.Acting(g.site, g.p); s != nil {
		s.Add(g.site, g.p, n)
	} else {
		g.p.Add(n)
	}
}

// Done is [sync.WaitGroup.Done].
func (g SyncWaitGroup) Done() { g.Add(-1) }

// Wait is [sync.WaitGroup.Wait].
func (g SyncWaitGroup) Wait() {
	if s := session.Acting(g.site, g.p); s != nil {
		s.WaitGroup(g.site, g.p)
	} else {
		g.p.Wait()
	}
}

// Go is [sync.WaitGroup.Go]: f is done if it returns or exits, but not if it panics.
func (g SyncWaitGroup) Go(f func()) {
	s := session.Current()
	if s == nil {
		g.p.Go(f)
		return
	}
	g.Add(1)
	s.Go(g.site, func() {
		defer func() {
			if v := recover(); v != nil {
				panic(v)
			}
			g.Done()
		}()
		f()
	})
}

// A SyncCond has the methods of a sync.Cond.
type SyncCond object[sync.Cond]

// Cond stands for a sync.Cond.
func Cond(site *Site, c *sync.Cond) SyncCond { return SyncCond{site, c} }

// Wait is [sync.Cond.Wait].
func (c SyncCond) Wait() {
	if s := session.Current(); s != nil {
		l := c.p.L
		s.WaitCond(c.site, c.p, Method(c.site, l, "Unlock", l.Unlock), Method(c.site, l, "Lock", l.Lock))
	} else {
		c.p.Wait()
	}
}

// Signal is [sync.Cond.Signal].
func (c SyncCond) Signal() {
	if s := session.Current(); s != nil {
		s.Wake(c.site, c.p, 1)
	} else {
		c.p.Signal()
	}
}

// Broadcast is [sync.Cond.Broadcast].
func (c SyncCond) Broadcast() {
	if s := session.Current(); s != nil {
		s.Wake(c.site, c.p, math.MaxInt)
	} else {
		c.p.Broadcast()
	}
}

// A SyncPool has the methods of a sync.Pool.
type SyncPool object[sync.Pool]

// Pool stands for a sync.Pool.
func Pool(site *Site, p *sync.Pool) SyncPool { return SyncPool{site, p} }

// Get is [sync.Pool.Get].
func (p SyncPool) Get() any {
	if s := session.Current(); s != nil {
		return s.Get(p.site, p.p)
	}
	return p.p.Get()
}

// Put is [sync.Pool.Put].
func (p SyncPool) Put(x any) {
	if s := session.Current(); s != nil {
		s.Put(p.site, p.p, x)
	} else {
		p.p.Put(x)
	}
}
