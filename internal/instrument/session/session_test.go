package session_test

import (
	"maps"
	"reflect"
	"slices"
	"sync"
	"testing"
	"unsafe"

	"github.com/forepass/forepass/internal/instrument/session"
	"github.com/forepass/forepass/internal/run/journal"
	"github.com/forepass/forepass/internal/run/sched"
)

// run runs main in a session.
func run(strategy sched.Strategy, main func(*session.Session)) sched.Outcome {
	scheduler := sched.New(sched.Options{Strategy: strategy})
	thread := journal.New(new(journal.Buffer), journal.Options{Scheduler: scheduler}).Thread()
	var s *session.Session
	outcome := scheduler.Run(func() {
		s = session.Start(thread)
		main(s)
	})
	scheduler.Stop()
	s.End()
	return outcome
}

// results returns what main can return, in order, with up to two preemptions.
func results(t *testing.T, main func(*session.Session) int) []int {
	t.Helper()
	seen := map[int]bool{}
	schedules := &sched.Exhaustive{Bound: 2}
	for more := true; more; more = schedules.Next() {
		if outcome := run(schedules, func(s *session.Session) { seen[main(s)] = true }); outcome.Trouble != nil {
			t.Fatal(outcome.Trouble)
		}
	}
	return slices.Sorted(maps.Keys(seen))
}

func TestLockPreventsALostUpdate(t *testing.T) {
	for locks, want := range map[bool][]int{false: {1, 2}, true: {2}} {
		got := results(t, func(s *session.Session) (n int) {
			var mu sync.Mutex
			var group sync.WaitGroup
			increment := func() {
				defer s.Add(&group, -1)
				if locks {
					s.Lock("lock", &mu, unsafe.Pointer(&mu))
					defer s.Unlock("unlock", &mu)
				}
				s.Access("read", unsafe.Pointer(&n), false)
				old := n
				s.Access("write", unsafe.Pointer(&n), true)
				n = old + 1
			}
			s.Add(&group, 2)
			s.Go(increment)
			s.Go(increment)
			s.WaitGroup("wait", &group)
			return n
		})
		if !slices.Equal(got, want) {
			t.Errorf("with locks %v: got %v, want %v", locks, got, want)
		}
	}
}

func TestReceiveWaitsForEitherSender(t *testing.T) {
	got := results(t, func(s *session.Session) int {
		c := make(chan int, 1)
		for v := range 2 {
			s.Go(func() {
				s.Select("send", false, session.Case{Chan: reflect.ValueOf(c), Send: true})
				c <- v
			})
		}
		s.Select("receive", false, session.Case{Chan: reflect.ValueOf(c)})
		return <-c
	})
	if want := []int{0, 1}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestDeadlockLeavesNoLockHeld(t *testing.T) {
	var mu sync.Mutex
	outcome := run(new(sched.Script), func(s *session.Session) {
		s.Lock("first", &mu, unsafe.Pointer(&mu))
		s.Lock("second", &mu, unsafe.Pointer(&mu))
	})
	if outcome.Trouble == nil || outcome.Trouble.Kind != sched.Deadlock {
		t.Errorf("got %v, want a deadlock", outcome.Trouble)
	}
	if !mu.TryLock() {
		t.Error("the lock outlived the run")
	}
}

func TestOnlyTheRunsGoroutinesBelongToIt(t *testing.T) {
	ask := make(chan bool)
	answer := make(chan *session.Session)
	go func() {
		<-ask
		answer <- session.Current()
	}()
	run(new(sched.Script), func(s *session.Session) {
		if session.Current() != s {
			t.Error("the run's own thread is outside it")
		}
		close(ask)
		if <-answer != nil {
			t.Error("another goroutine is inside the run")
		}
	})
}
