package explore

// Package outcomes has the tests with real processes and instrumented code.

import (
	"errors"
	"io"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/forepass/forepass/internal/run/catalog"
)

// plainCode is code from which there is nothing to learn.
type plainCode struct {
	Code
	visits func() Visits
}

func (plainCode) Learn() bool          { return false }
func (plainCode) Races() []Race        { return nil }
func (plainCode) Coverage() []Coverage { return nil }
func (c plainCode) Visits() Visits     { return c.visits() }

func withCode(t *testing.T, visits func() Visits) Subject {
	s := subject(t, catalog.Structures[0].Name, catalog.Structures[0].Build)
	s.Code = plainCode{visits: visits}
	return s
}

// A silentProcess says nothing until it is closed.
type silentProcess chan struct{}

func (silentProcess) Send(any) error { return nil }
func (p silentProcess) Stop()        { close(p) }

func (p silentProcess) Receive(any) error {
	<-p
	return io.EOF
}

func TestASearchGoesOnWithoutItsWorkers(t *testing.T) {
	errSpawn := errors.New("no room")
	for want, spawn := range map[error]func() (Process, error){
		errSilent: func() (Process, error) { return make(silentProcess), nil },
		errSpawn:  func() (Process, error) { return nil, errSpawn },
	} {
		opts := Options{Schedules: 2 * rehearsal, Workers: 2, Eager: true, Spawn: spawn, Patience: 2 * time.Second}
		r := mustSearch(t, withCode(t, func() Visits { return Visits{} }), opts)
		if !errors.Is(r.Alone, want) || r.Failed != nil || r.Schedules != opts.Schedules {
			t.Errorf("got %v and %+v after %d schedules, want %v", r.Alone, r.Failed, r.Schedules, want)
		}
	}
}

func TestATestThatMayKeepARecordGetsNoWorkers(t *testing.T) {
	opts := Options{Schedules: math.MaxInt32, Workers: 2, Spawn: func() (Process, error) {
		t.Error("a worker was started")
		return nil, io.EOF
	}}
	s, _, err := newSearch(withCode(t, func() Visits { return Visits{TestWrite: "a_test.go:7"} }), opts)
	if err != nil {
		t.Fatal(err)
	}
	c := newCrew(t.Context(), s)
	c.began = c.began.Add(-headStart)
	s.Progress.Store(rehearsal)
	c.follow(0, 0, time.Second)
	c.follow(1, 0, time.Second)
	if err := c.stop(); err == nil || !strings.Contains(err.Error(), "a_test.go:7") {
		t.Errorf("got %v, want the line of the write", err)
	}
}
