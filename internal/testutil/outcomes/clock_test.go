package outcomes_test

// This file holds the clock to its promises.

import (
	"context"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/forepass/forepass/forepasstest"
	"github.com/forepass/forepass/internal/testutil/outcomes"
)

// waits has each way to wait for a time.
var waits = map[string]func(time.Duration){
	"Sleep":    time.Sleep,
	"After":    func(d time.Duration) { <-time.After(d) },
	"NewTimer": func(d time.Duration) { <-time.NewTimer(d).C },
	"Tick":     func(d time.Duration) { <-time.Tick(d) },
	"Reset": func(d time.Duration) {
		timer := time.NewTimer(d / 2)
		timer.Reset(d)
		<-timer.C
	},
	"AfterFunc": func(d time.Duration) {
		done := make(chan struct{})
		time.AfterFunc(d, func() { close(done) })
		<-done
	},
	"WithTimeout": func(d time.Duration) {
		ctx, cancel := context.WithTimeout(context.Background(), d)
		defer cancel()
		<-ctx.Done()
	},
	"WithDeadline": func(d time.Duration) {
		ctx, cancel := context.WithDeadline(context.Background(), time.Now().Add(d))
		defer cancel()
		<-ctx.Done()
	},
}

func TestNoTimerFiresBeforeItsTime(t *testing.T) {
	for name, wait := range waits {
		t.Run(name, func(t *testing.T) {
			for _, d := range []time.Duration{1, time.Millisecond, time.Hour} {
				outcomes.Expect(t, func() (early bool) {
					together(func() {
						begin := time.Now()
						wait(d)
						early = time.Since(begin) < d
					}, func() { time.Sleep(time.Until(time.Now().Add(d / 2))) })
					return early
				}, false)
			}
		})
	}
}

func TestClockJumpsToEachDeadlineInTurn(t *testing.T) {
	for name, wait := range waits {
		t.Run(name, func(t *testing.T) {
			outcomes.Expect(t, func() [2]time.Duration {
				begin := time.Now()
				woken := make(chan time.Duration, 2)
				for _, d := range []time.Duration{time.Hour, time.Second} {
					go func() {
						wait(d)
						woken <- time.Since(begin).Truncate(time.Microsecond)
					}()
				}
				return [2]time.Duration{<-woken, <-woken}
			}, [2]time.Duration{time.Second, time.Hour})
		})
	}
}

// beats returns a program that reports whether a wait ends before a thread's few steps do.
func beats(wait func(time.Duration), d time.Duration) func() bool {
	return func() bool {
		var over atomic.Bool
		go func() {
			wait(d)
			over.Store(true)
		}()
		var work atomic.Int32
		for range 3 {
			work.Add(1)
		}
		return over.Load()
	}
}

func TestClockCreepsOnlyAFewMilliseconds(t *testing.T) {
	for name, wait := range waits {
		t.Run(name, func(t *testing.T) {
			outcomes.Expect(t, beats(wait, time.Millisecond), false, true)
			outcomes.Expect(t, beats(wait, 10*time.Millisecond), false)
		})
	}
}

func TestLongTimeoutLosesToLongWork(t *testing.T) {
	for _, strategy := range []forepasstest.Strategy{forepasstest.Mixed, forepasstest.Random, forepasstest.PCT} {
		forepasstest.Run(t, func(t testing.TB) {
			var sweeps, work atomic.Int32
			go func() {
				for range time.Tick(time.Millisecond) {
					sweeps.Add(1)
				}
			}()
			done := make(chan struct{})
			go func() {
				for range 5000 {
					work.Add(1)
				}
				close(done)
			}()
			select {
			case <-done:
			case <-time.After(time.Second):
				t.Errorf("timed out after %d steps of work", work.Load())
			}
		}, forepasstest.Options{Strategy: strategy, Schedules: 5})
	}
}

func TestPollingLetsTheTimePass(t *testing.T) {
	forepasstest.Run(t, func(testing.TB) {
		var woken atomic.Bool
		time.AfterFunc(50*time.Millisecond, func() { woken.Store(true) })
		for !woken.Load() { //nolint:revive // the spin is what is tested
		}
		for begin := time.Now(); time.Since(begin) < 50*time.Millisecond; { //nolint:revive // likewise
		}
	}, forepasstest.Options{Schedules: 10})
}

// A sweptSet has a goroutine that looks at it on each tick.
type sweptSet struct {
	mu        sync.Mutex
	keys      []int
	operating atomic.Int32 // the operations that are under way
}

func (s *sweptSet) sweep(period time.Duration, during outcomes.Set) {
	for range time.Tick(period) {
		during.Add(s.operating.Load() > 0)
	}
}

func (s *sweptSet) insert(key int) bool {
	s.operating.Add(1)
	defer s.operating.Add(-1)
	s.mu.Lock()
	defer s.mu.Unlock()
	absent := !slices.Contains(s.keys, key)
	s.keys = append(s.keys, key)
	return absent
}

func (s *sweptSet) contains(key int) bool {
	s.operating.Add(1)
	defer s.operating.Add(-1)
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Contains(s.keys, key)
}

func TestSweeperRunsBesideOperations(t *testing.T) {
	searches := map[string]func(*testing.T, func() *sweptSet, forepasstest.Options){
		"Run": func(t *testing.T, newSet func() *sweptSet, opts forepasstest.Options) {
			forepasstest.Run(t, func(testing.TB) { newSet().insert(1) }, opts)
		},
		"Explore": func(t *testing.T, newSet func() *sweptSet, opts forepasstest.Options) {
			forepasstest.Explore(t, forepasstest.Subject{NewPlain: func() forepasstest.PlainOps {
				s := newSet()
				return forepasstest.PlainOps{Insert: s.insert, Contains: s.contains}
			}}, opts)
		},
	}
	for name, search := range searches {
		t.Run(name, func(t *testing.T) {
			for _, strategy := range []forepasstest.Strategy{forepasstest.Mixed, forepasstest.Exhaustive} {
				for period, want := range map[time.Duration]bool{time.Millisecond: true, time.Minute: false} {
					during := outcomes.Set{}
					search(t, func() *sweptSet {
						s := new(sweptSet)
						go s.sweep(period, during)
						return s
					}, forepasstest.Options{Strategy: strategy, Schedules: 500})
					if during["true"] != want {
						t.Errorf("strategy %v, period %v: swept during an operation is %v", strategy, period, !want)
					}
				}
			}
		})
	}
}

func TestSearchThatLeavesOutACaseIsNotComplete(t *testing.T) {
	body := func(testing.TB) {
		a, b := make(chan int), make(chan int)
		close(a)
		close(b)
		for range 2 {
			select {
			case <-a:
			case <-b:
			}
		}
	}
	for budget, want := range map[int]forepasstest.Summary{3: {Schedules: 3}, 5: {Schedules: 4, Complete: true}} {
		got := forepasstest.Run(t, body, forepasstest.Options{Strategy: forepasstest.Exhaustive, Schedules: budget})
		if got.Schedules != want.Schedules || got.Complete != want.Complete {
			t.Errorf("with a budget of %d: got %+v, want %+v", budget, got, want)
		}
	}
}
