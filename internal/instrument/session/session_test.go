package session_test

import (
	"reflect"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"unsafe"

	"github.com/forepass/forepass/internal/instrument/session"
	"github.com/forepass/forepass/internal/run/sched"
	"github.com/forepass/forepass/internal/testutil/sessiontest"
)

var (
	sites                    [4]session.Site
	read, write, never, site = &sites[0], &sites[1], &sites[2], &sites[3]
)

func init() {
	session.RegisterSites("p", "/p/p.go", sites[:], session.FormatSite(1, session.ReadSite, "add", "n")+
		session.FormatSite(2, session.WriteSite, "add", "n")+
		session.FormatSite(3, session.WriteSite, "reset", "n")+
		session.FormatSite(4, session.OtherSite, "add", ""))
}

// addTwice adds 1 to a number in each of two threads, and returns it.
func addTwice(locks bool) string {
	s := session.Current()
	var n int
	var mu sync.Mutex
	var group sync.WaitGroup
	increment := func() {
		defer s.Add(site, &group, -1)
		if locks {
			s.Lock(site, &mu, unsafe.Pointer(&mu))
			defer s.Unlock(site, &mu, unsafe.Pointer(&mu))
		}
		session.Read(s, read, &n)
		old := n
		session.Write(s, write, &n)
		n = old + 1
	}
	s.Add(site, &group, 2)
	s.Go(site, increment)
	s.Go(site, increment)
	s.WaitGroup(site, &group)
	return strconv.Itoa(n)
}

func TestLockPreventsALostUpdate(t *testing.T) {
	for locks, want := range map[bool][]string{false: {"1", "2"}, true: {"2"}} {
		if got := sessiontest.Outcomes(t, func() string { return addTwice(locks) }); !slices.Equal(got, want) {
			t.Errorf("with locks %v: got %v, want %v", locks, got, want)
		}
	}
}

func TestStudyListsRacesAndWhatNeverRan(t *testing.T) {
	for _, locks := range []bool{false, true} {
		study := session.NewStudy()
		sessiontest.Try(study, new(sched.Script), func() { addTwice(locks) })
		races := study.Races()
		if locks != (len(races) == 0) || locks == study.Learn() || study.Learn() {
			t.Errorf("with locks %v, the races are %v", locks, races)
		}
		if !locks && !strings.Contains(races[0][0]+races[0][1], "a write of n at p.go:2") {
			t.Errorf("the race is %v", races[0])
		}
		if c := study.Coverage(); len(c) != 1 || c[0].Statements != 2 || !slices.Contains(c[0].Never, "reset") {
			t.Errorf("the coverage is %+v", c)
		}
	}
}

func TestUndoGoesBothWays(t *testing.T) {
	elements, m := []string{"a"}, map[int]int{1: 1}
	record := sessiontest.Run(t, new(sched.Script), func() {
		s := session.Current()
		session.WriteElements(s, never, elements)
		elements[0] = "b"
		session.WriteEntry(s, never, m, 2)
		m[2] = 2
	})
	for _, want := range [][]any{{"a", map[int]int{1: 1}}, {"b", map[int]int{1: 1, 2: 2}}} {
		for _, w := range record.Writes {
			w.Swap()
		}
		if got := []any{elements[0], m}; !reflect.DeepEqual(got, want) {
			t.Errorf("got %v, want %v", got, want)
		}
	}
}

func TestReceiveWaitsForEitherSender(t *testing.T) {
	got := sessiontest.Outcomes(t, func() string {
		s := session.Current()
		c := make(chan string, 1)
		for _, v := range []string{"a", "b"} {
			s.Go(site, func() { s.Select(site, false, session.Case{Chan: reflect.ValueOf(c), Value: reflect.ValueOf(v)}) })
		}
		return s.Select(site, false, session.Case{Chan: reflect.ValueOf(c)}).Value.String()
	})
	if want := []string{"a", "b"}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestDeadlockLeavesNoLockHeld(t *testing.T) {
	var mu sync.Mutex
	record := sessiontest.Try(session.NewStudy(), new(sched.Script), func() {
		session.Current().Lock(site, &mu, unsafe.Pointer(&mu))
		session.Current().Lock(site, &mu, unsafe.Pointer(&mu))
	})
	if record.Trouble == nil || record.Trouble.Kind != sched.Deadlock {
		t.Errorf("got %v, want a deadlock", record.Trouble)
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
	sessiontest.Run(t, new(sched.Script), func() {
		if session.Current() == nil {
			t.Error("the run's own thread is outside it")
		}
		close(ask)
		if <-answer != nil {
			t.Error("another goroutine is inside the run")
		}
	})
}
