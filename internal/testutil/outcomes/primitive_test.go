package outcomes_test

import (
	"fmt"
	"runtime"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/forepass/forepass/internal/testutil/outcomes"
)

// ends reports whether the functions, each in a goroutine, all return.
func ends(fs ...func()) bool {
	done := make(chan struct{})
	go func() {
		together(fs...)
		close(done)
	}()
	time.Sleep(time.Hour)
	return ready(done)
}

func TestOnceThatPanicsIsDone(t *testing.T) {
	outcomes.Expect(t, func() (panics [2]string) {
		var once sync.Once
		do := func() { once.Do(func() { runtime.Gosched(); panic("p") }) }
		together(func() { panics[0] = panicOf(do) }, func() { panics[1] = panicOf(do) })
		return panics
	}, [2]string{"p", ""}, [2]string{"", "p"})
}

func TestOnceFuncPanicsForEveryCaller(t *testing.T) {
	outcomes.Expect(t, func() (panics [2]string) {
		var calls atomic.Int32
		do := sync.OnceFunc(func() { panic(calls.Add(1)) })
		together(func() { panics[0] = panicOf(do) }, func() { panics[1] = panicOf(do) })
		return panics
	}, [2]string{"1", "1"})
}

func TestContendedOnceValues(t *testing.T) {
	outcomes.Expect(t, func() (got [2]string) {
		var calls atomic.Int32
		values := sync.OnceValues[int32, int32](func() (_, _ int32) { return calls.Add(1), calls.Add(1) })
		together(func() { got[0] = fmt.Sprint(values()) }, func() { got[1] = fmt.Sprint(values()) })
		return got
	}, [2]string{"1 2", "1 2"})
}

func TestWaitCanComeJustBeforeAdd(t *testing.T) {
	outcomes.Expect(t, func() (stage int32) {
		var group sync.WaitGroup
		var n atomic.Int32
		together(func() {
			n.Store(1)
			group.Add(1)
			n.Store(2)
			group.Done()
		}, func() {
			if n.Load() > 0 {
				group.Wait()
				stage = n.Load()
			}
		})
		return stage
	}, 0, 1, 2)
}

func TestDoneBeforeAddPanics(t *testing.T) {
	outcomes.Expect(t, func() (text string) {
		var group sync.WaitGroup
		together(func() { group.Add(1) }, func() { text = panicOf(group.Done) })
		return text
	}, "", "sync: negative WaitGroup counter")
}

func TestGoexitIsDone(t *testing.T) {
	outcomes.Expect(t, func() bool { return ends(runtime.Goexit) }, true)
}

func TestSignalWithoutTheLockCanBeMissed(t *testing.T) {
	for locks, want := range map[bool][]bool{false: {false, true}, true: {true}} {
		outcomes.Expect(t, func() bool {
			var set atomic.Bool
			c := sync.NewCond(new(sync.RWMutex))
			return ends(func() {
				c.L.Lock()
				defer c.L.Unlock()
				for !set.Load() {
					c.Wait()
				}
			}, func() {
				if locks {
					c.L.Lock()
					defer c.L.Unlock()
				}
				set.Store(true)
				c.Signal()
			})
		}, want...)
	}
}

// A token is a lock that is held while it is full.
type token chan struct{}

func (c token) Lock()   { c <- struct{}{} }
func (c token) Unlock() { <-c }

func TestCondTakesAnyLocker(t *testing.T) {
	for _, fresh := range []func() sync.Locker{
		func() sync.Locker { return make(token, 1) },
		func() sync.Locker { return new(sync.RWMutex).RLocker() },
		func() sync.Locker { return byInterface{new(byValue)} },
	} {
		outcomes.Expect(t, func() int32 {
			var woken atomic.Int32
			c := sync.NewCond(fresh())
			go func() {
				c.L.Lock()
				defer c.L.Unlock()
				for {
					c.Wait()
					woken.Add(1)
				}
			}()
			time.Sleep(time.Hour)
			c.Broadcast()
			time.Sleep(time.Hour)
			return woken.Load()
		}, 1)
	}
}

func TestTryRLockCanFailAfterTheLastStepOfASection(t *testing.T) {
	outcomes.Expect(t, func() (result string) {
		var m sync.RWMutex
		var written atomic.Bool
		together(func() {
			m.Lock()
			defer m.Unlock()
			written.Store(true)
		}, func() {
			if written.Load() {
				result = fmt.Sprint(m.TryRLock())
			}
		})
		return result
	}, "", "false", "true")
}

func TestWaitingWriterBlocksASecondReadLock(t *testing.T) {
	outcomes.Expect(t, func() bool {
		var m sync.RWMutex
		return ends(func() {
			m.RLock()
			defer m.RUnlock()
			m.RLock()
			defer m.RUnlock()
		}, func() {
			m.Lock()
			defer m.Unlock()
		})
	}, false, true)
}

// The runtime lets the reader in first, but does not promise to.
func TestWaitingReaderCanGoBeforeTheNextWriter(t *testing.T) {
	outcomes.Expect(t, func() (seen int32) {
		var m sync.RWMutex
		var n atomic.Int32
		m.Lock()
		together(func() {
			time.Sleep(time.Hour)
			m.Unlock()
		}, func() {
			m.RLock()
			defer m.RUnlock()
			seen = n.Load()
		}, func() {
			m.Lock()
			defer m.Unlock()
			n.Store(1)
		})
		return seen
	}, 0, 1)
}
