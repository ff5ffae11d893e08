package outcomes_test

import (
	"fmt"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/forepass/forepass/internal/testutil/outcomes/testdata/guarded"

	"github.com/forepass/forepass/internal/testutil/outcomes"
)

func TestTryLockCanFail(t *testing.T) {
	outcomes.Expect(t, func() (locked bool) {
		var m sync.Mutex
		x := make([]int, 2)
		together(func() {
			locked = m.TryLock()
			if locked {
				m.Unlock()
			}
		}, func() {
			m.Lock()
			x[1]++
			m.Unlock()
		})
		return locked
	}, false, true)
}

// storeBeside returns a program that looks at a number and then at a map, while store
// raises the one and fills the other. It reports whether it came between the two.
func storeBeside(store func(*sync.Map, *atomic.Int32)) func() bool {
	return func() (between bool) {
		var m sync.Map
		var n atomic.Int32
		together(func() { store(&m, &n) }, func() {
			raised := n.Load() == 1
			_, stored := m.Load(1)
			between = raised && !stored
		})
		return between
	}
}

func TestThreadsSwitchBeforeADeferredStore(t *testing.T) {
	outcomes.Expect(t, storeBeside(func(m *sync.Map, n *atomic.Int32) {
		defer m.Store(1, 1)
		n.Add(1)
	}), false, true)
}

func TestThreadsSwitchAfterTheArgumentsOfAStore(t *testing.T) {
	outcomes.Expect(t, storeBeside(func(m *sync.Map, n *atomic.Int32) { m.Store(1, n.Add(1)) }), false, true)
}

func TestSyncMapRangeStartsAnywhere(t *testing.T) {
	outcomes.Expect(t, func() (first string) {
		var m sync.Map
		for _, key := range []string{"a", "b", "c"} {
			m.Store(key, 0)
		}
		m.Range(func(key, _ any) bool {
			first = key.(string)
			return false
		})
		return first
	}, "a", "b", "c")
}

func TestMapRangeHasAnyOrder(t *testing.T) {
	outcomes.Expect(t, func() (order string) {
		for key := range map[string]int{"a": 0, "b": 0, "c": 0} {
			order += key
		}
		return order
	}, "abc", "acb", "bac", "bca", "cab", "cba")
}

func TestContendedOnceValue(t *testing.T) {
	outcomes.Expect(t, func() (got [2]int32) {
		var calls atomic.Int32
		value := sync.OnceValue(func() int32 { return calls.Add(1) })
		together(func() { got[0] = value() }, func() { got[1] = value() })
		return got
	}, [2]int32{1, 1})
}

// addTwice returns a program in which two goroutines call add, which must exclude the other.
func addTwice(add func(box *guarded.Box, n *atomic.Int32)) func() int32 {
	return func() int32 {
		var box guarded.Box
		var n atomic.Int32
		together(func() { add(&box, &n) }, func() { add(&box, &n) })
		return n.Load()
	}
}

func addUnder[L sync.Locker](l L, n *atomic.Int32) {
	l.Lock()
	defer l.Unlock()
	n.Store(n.Load() + 1)
}

func TestLockBehindAnInterface(t *testing.T) {
	outcomes.Expect(t, addTwice(func(box *guarded.Box, n *atomic.Int32) {
		var l sync.Locker = box
		l.Lock()
		defer l.Unlock()
		n.Store(n.Load() + 1)
	}), 2)
}

func TestLockBehindATypeParameter(t *testing.T) {
	outcomes.Expect(t, addTwice(func(box *guarded.Box, n *atomic.Int32) { addUnder(&box.Mutex, n) }), 2)
}

func TestLockBehindAnUnexportedField(t *testing.T) {
	outcomes.Expect(t, addTwice(func(box *guarded.Box, n *atomic.Int32) {
		box.Lock()
		defer box.Unlock()
		n.Store(n.Load() + 1)
	}), 2)
}

func TestWorkerInWaitEndsWithTheRun(t *testing.T) {
	outcomes.Expect(t, func() string {
		queue := new(struct{ sync.Mutex })
		filled := sync.NewCond(queue)
		go func() {
			queue.Lock()
			defer queue.Unlock()
			for {
				filled.Wait()
			}
		}()
		filled.Signal()
		return "ended"
	}, "ended")
}

func TestPoolDropsNil(t *testing.T) {
	outcomes.Expect(t, func() string {
		pool := sync.Pool{New: func() any { return "new" }}
		pool.Put(nil)
		return fmt.Sprint(pool.Get())
	}, "new")
}

// loadThenStore returns a program in which two goroutines add 1 with no lock.
func loadThenStore(add func(*atomic.Int32)) func() int32 {
	return func() int32 {
		var n atomic.Int32
		together(func() { add(&n) }, func() { add(&n) })
		return n.Load()
	}
}

func TestAtomicBehindAnInterface(t *testing.T) {
	type cell interface {
		Load() int32
		Store(int32)
	}
	outcomes.Expect(t, loadThenStore(func(n *atomic.Int32) {
		var c cell = n
		c.Store(c.Load() + 1)
	}), 1, 2)
}

func TestAtomicBehindAMethodExpression(t *testing.T) {
	load, store := (*atomic.Int32).Load, (*atomic.Int32).Store
	outcomes.Expect(t, loadThenStore(func(n *atomic.Int32) { store(n, load(n)+1) }), 1, 2)
}
