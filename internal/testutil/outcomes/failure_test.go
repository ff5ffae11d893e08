package outcomes_test

import (
	"fmt"
	"log"
	"math"
	"runtime"
	"strings"
	"sync"
	"testing"

	"github.com/forepass/forepass/forepasstest"
)

// A failingTest is one that keeps the message with which it fails.
type failingTest struct {
	testing.TB
	message string
}

func (v *failingTest) Fatal(args ...any) {
	v.message = fmt.Sprintln(args...)
	runtime.Goexit()
}

// fatalOf returns the message with which f ends the test that it is given, or "". That test
// is t in all else.
func fatalOf(t testing.TB, f func(testing.TB)) string {
	v := &failingTest{TB: t}
	together(func() { f(v) })
	return v.message
}

// failureOf returns the message with which Run fails for a body, or "".
func failureOf(t *testing.T, body func(testing.TB)) string {
	needInstrumentation(t)
	t.Chdir(t.TempDir()) // for the saved schedule
	t.Setenv("FOREPASS_HTML", ".")
	return fatalOf(t, func(t testing.TB) { forepasstest.Run(t, body, forepasstest.Options{Schedules: 100}) })
}

func wantWords(t *testing.T, text string, want ...string) {
	t.Helper()
	for _, words := range want {
		if !strings.Contains(text, words) {
			t.Errorf("%q is not in:\n%s", words, text)
		}
	}
}

func TestRecoverDoesNotHideWhatEndsAProgram(t *testing.T) {
	for want, fatal := range map[string]func(){
		"log.Fatal: broken": func() { log.Fatal("broken") },
		"unlock of a mutex": func() { new(sync.Mutex).Unlock() },
	} {
		t.Run(want, func(t *testing.T) {
			failure := failureOf(t, func(testing.TB) { go panicOf(fatal) })
			wantWords(t, failure, "failure_test.go:", "no recover would", want)
		})
	}
}

func TestUnlockOfWhatWasLockedBeforeTheRunIsNoBug(t *testing.T) {
	var mu sync.Mutex
	mu.Lock()
	wantWords(t, failureOf(t, func(testing.TB) { mu.Unlock() }), "cannot control a mutex that was locked outside the run")
}

func TestLockedMutexMayBeOverwritten(t *testing.T) {
	forepasstest.Run(t, func(testing.TB) {
		var mu sync.Mutex
		mu.Lock()
		mu = sync.Mutex{}
	}, forepasstest.Options{})
}

func TestSearchInsideARunIsAnError(t *testing.T) {
	subject := forepasstest.Subject{NewPlain: func() forepasstest.PlainOps { return forepasstest.PlainOps{} }}
	failure := failureOf(t, func(t testing.TB) {
		_, err := forepasstest.Search(t.Context(), subject, forepasstest.Options{})
		t.Fatal(err)
	})
	wantWords(t, failure, "from inside a run")
}

func TestReportShowsANaNAndWholeCharacters(t *testing.T) {
	failure := failureOf(t, func(t testing.TB) {
		values := make(chan any, 2)
		values <- math.NaN()
		values <- "a" + strings.Repeat("é", 20)
		t.Fail()
	})
	wantWords(t, failure, "send NaN on", `éé..." on`)
}
