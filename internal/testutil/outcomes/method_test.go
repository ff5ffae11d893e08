package outcomes_test

import (
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/forepass/forepass/internal/testutil/outcomes"
	"github.com/forepass/forepass/internal/testutil/outcomes/testdata/guarded"
)

type (
	byValue          struct{ sync.Mutex }
	byPointer        struct{ *byValue }
	byInterface      struct{ sync.Locker }
	byGeneric[T any] struct {
		_ T
		sync.RWMutex
	}
	// unlocked hides the methods of its mutex.
	unlocked      struct{ sync.Mutex }
	aboveUnlocked struct{ unlocked }
	// shallowest has the methods of its own mutex, which is nearer than those of unlocked.
	shallowest struct {
		aboveUnlocked
		sync.RWMutex
	}
)

func (*unlocked) Lock()   {}
func (*unlocked) Unlock() {}

// addWith returns a program in which two goroutines add 1 between the calls of two functions.
func addWith(bind func() (lock, unlock func())) func() int32 {
	return func() int32 {
		var n atomic.Int32
		lock, unlock := bind()
		add := func() {
			lock()
			defer unlock()
			n.Store(n.Load() + 1)
		}
		together(add, add)
		return n.Load()
	}
}

func TestLockersThatEmbedAMutex(t *testing.T) {
	for name, test := range map[string]struct {
		locker func() sync.Locker
		want   []int32
	}{
		"value":      {func() sync.Locker { return new(byValue) }, []int32{2}},
		"pointer":    {func() sync.Locker { return byPointer{new(byValue)} }, []int32{2}},
		"interface":  {func() sync.Locker { return byInterface{&byInterface{new(guarded.Box)}} }, []int32{2}},
		"generic":    {func() sync.Locker { return new(byGeneric[int]) }, []int32{2}},
		"unnamed":    {func() sync.Locker { return new(struct{ byValue }) }, []int32{2}},
		"shallowest": {func() sync.Locker { return new(shallowest) }, []int32{2}},
		"hidden":     {func() sync.Locker { return new(aboveUnlocked) }, []int32{1, 2}},
		"readers":    {func() sync.Locker { return new(sync.RWMutex).RLocker() }, []int32{1, 2}},
	} {
		t.Run(name, func(t *testing.T) {
			outcomes.Expect(t, addWith(func() (lock, unlock func()) {
				l := test.locker()
				return l.Lock, l.Unlock
			}), test.want...)
		})
	}
}

func TestLockBehindAMethodExpression(t *testing.T) {
	outcomes.Expect(t, addWith(func() (lock, unlock func()) {
		box := new(guarded.Box)
		return func() { (*guarded.Box).Lock(box) }, func() { sync.Locker.Unlock(box) }
	}), 2)
}

func TestMethodValueThatWasBoundBeforeTheRun(t *testing.T) {
	var m sync.Mutex
	var l sync.Locker = &m
	lock, unlock := m.Lock, l.Unlock
	outcomes.Expect(t, addWith(func() (_, _ func()) { return lock, unlock }), 2)
}

func TestUnlockInAGoStatement(t *testing.T) {
	outcomes.Expect(t, addWith(func() (lock, unlock func()) {
		var l sync.Locker = new(byValue)
		return l.Lock, func() { go l.Unlock() }
	}), 2)
}

func TestRLockerExcludesAWriter(t *testing.T) {
	outcomes.Expect(t, func() (seen int32) {
		var m sync.RWMutex
		var n atomic.Int32
		readers := m.RLocker()
		together(func() {
			readers.Lock()
			defer m.RUnlock()
			seen = n.Load()
		}, func() {
			m.Lock()
			defer m.Unlock()
			n.Add(1)
			n.Add(1)
		})
		return seen
	}, 0, 2)
}

type register[V any] interface {
	Load() V
	Store(V)
}

// changesBetweenLoads returns a program that reports whether a store came between two loads.
func changesBetweenLoads[V comparable, R register[V]](fresh func() R, v V) func() bool {
	return func() (changed bool) {
		r := fresh()
		load := R.Load
		together(func() { changed = r.Load() != load(r) }, func() { r.Store(v) })
		return changed
	}
}

func TestAtomicsBehindATypeParameter(t *testing.T) {
	type link struct{ atomic.Pointer[string] }
	outcomes.Expect(t, changesBetweenLoads(func() *link { return new(link) }, new("a")), false, true)
	outcomes.Expect(t, changesBetweenLoads(func() register[any] { return new(atomic.Value) }, any(1)), false, true)
	outcomes.Expect(t, changesBetweenLoads(func() *atomic.Bool { return new(atomic.Bool) }, true), false, true)
	outcomes.Expect(t, changesBetweenLoads(func() *atomic.Uint64 { return new(atomic.Uint64) }, uint64(1)), false, true)
}

func TestSyncMapBehindAnInterface(t *testing.T) {
	outcomes.Expect(t, func() (changed bool) {
		var m interface {
			Load(any) (any, bool)
			Store(_, _ any)
		} = new(struct{ sync.Map })
		together(func() {
			before, _ := m.Load(1)
			after, _ := m.Load(1)
			changed = before != after
		}, func() { m.Store(1, 1) })
		return changed
	}, false, true)
}

func TestTimersBehindAnInterface(t *testing.T) {
	outcomes.Expect(t, func() [2]bool {
		timer, ticker := time.NewTimer(time.Hour), time.NewTicker(time.Hour)
		interface{ Reset(time.Duration) bool }(timer).Reset(time.Minute)
		interface{ Stop() }(struct{ *time.Ticker }{ticker}).Stop()
		time.Sleep(2 * time.Minute)
		fired := ready(timer.C)
		time.Sleep(2 * time.Hour)
		return [2]bool{fired, ready(ticker.C)}
	}, [2]bool{true, false})
}
