package record

import (
	"runtime"
	"sync"
	"sync/atomic"
	"unsafe"

	"github.com/forepass/forepass/internal/run/journal"
)

// A Mutex is a [sync.Mutex] that a scheduler can see. The zero Mutex is
// unlocked. Locking leaves nothing in the trace.
type Mutex struct {
	mu   sync.Mutex
	held atomic.Bool
}

// Lock waits until it can lock m.
func (m *Mutex) Lock(t *Thread) {
	t.await(journal.Syncs, unsafe.Pointer(m), "a lock", m.free)
	m.acquire(t)
}

func (m *Mutex) free() bool { return !m.held.Load() }

func (m *Mutex) acquire(t *Thread) {
	if t != nil && t.log().Grouped() {
		panic("record: Lock inside Atomically")
	}
	m.mu.Lock()
	m.held.Store(true)
}

// TryLock locks m if it is free, and reports whether it did.
func (m *Mutex) TryLock(t *Thread) bool {
	t.await(journal.Announces, unsafe.Pointer(m), "a lock", nil)
	if !m.mu.TryLock() {
		return false
	}
	m.held.Store(true)
	return true
}

// Unlock unlocks m. It panics if m is not locked.
func (m *Mutex) Unlock(t *Thread) {
	if !m.held.Swap(false) {
		panic("record: Unlock of an unlocked Mutex")
	}
	m.mu.Unlock()
	t.touch(journal.Releases, unsafe.Pointer(m))
}

// touch tells the scheduler of a change to a lock that is no scheduling point.
func (t *Thread) touch(effect journal.Effect, addr unsafe.Pointer) {
	if t != nil {
		t.log().Touch(journal.Access{Addr: addr, Effect: effect})
	}
}

// await is a scheduling point in the caller's caller. Under a scheduler it
// returns only when ready, if given, is true.
func (t *Thread) await(effect journal.Effect, addr unsafe.Pointer, what string, ready func() bool) {
	if t == nil {
		return
	}
	var access journal.Access // only a scheduler looks at it, and a position is slow to find
	if t.log().Scheduled() {
		access = journal.Access{Addr: addr, Pos: t.log().Caller(2), Effect: effect, Ready: ready, What: what, Confined: true}
	}
	t.log().Step(access)
}

// An RCU lets a writer wait for the readers that are already under way, while
// readers never wait. The zero RCU has no readers.
type RCU struct {
	// Readers count themselves under the parity of the epoch they entered in.
	epoch   atomic.Uint64
	readers [2]atomic.Int64
	writer  Mutex
}

// A ReadSection is a reader's claim on an [RCU].
type ReadSection struct {
	rcu     *RCU
	readers *atomic.Int64
}

// ReadLock starts a read section.
func (r *RCU) ReadLock(t *Thread) ReadSection {
	t.await(journal.Announces, unsafe.Pointer(r), "an RCU", nil)
	for {
		epoch := r.epoch.Load()
		readers := &r.readers[epoch%2]
		readers.Add(1)
		if r.epoch.Load() == epoch {
			return ReadSection{r, readers}
		}
		readers.Add(-1)
	}
}

// Unlock ends the read section.
func (s ReadSection) Unlock(t *Thread) {
	s.readers.Add(-1)
	t.touch(journal.Announces, unsafe.Pointer(s.rcu))
}

// Synchronize waits until every read section that started before it has ended.
func (r *RCU) Synchronize(t *Thread) {
	t.await(journal.Syncs, unsafe.Pointer(r), "another Synchronize", r.writer.free)
	r.writer.acquire(t)
	defer t.touch(journal.Releases, unsafe.Pointer(r))
	defer r.writer.Unlock(t)
	ended := r.epoch.Add(1) - 1
	readers := &r.readers[ended%2]
	gone := func() bool { return readers.Load() == 0 }
	t.await(journal.Syncs, unsafe.Pointer(r), "RCU readers", gone)
	for !gone() {
		runtime.Gosched()
	}
}
