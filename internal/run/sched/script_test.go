package sched

import (
	"slices"
	"testing"

	"github.com/forepass/forepass/internal/run/journal"
	"github.com/forepass/forepass/trace"
)

func TestScript(t *testing.T) {
	for _, c := range []struct {
		name  string
		turns []Turn
		want  string
	}{
		{"no turns", nil, "111222333"},
		{"the last thread goes on", []Turn{turn(2, 0, 1)}, "222111333"},
		{"whole operations", []Turn{turn(3, 1, 0), turn(1, 0, 1)}, "331112223"},
		{"a position already passed", []Turn{turn(2, 1, 1), turn(1, 0, 1), turn(2, 0, 2), turn(3, 0, 1)}, "222133311"},
		{"a position beyond the end", []Turn{turn(3, 9, 0), turn(2, 0, 1)}, "333222111"},
		{"threads that do not exist", []Turn{turn(4, 1, 0), turn(-1, 1, 0), turn(2, 0, 1)}, "222111333"},
	} {
		if got, _ := play(Options{Strategy: &Script{Turns: c.turns}}, ops(2, 1), ops(2, 1), ops(2, 1)); got != c.want {
			t.Errorf("%s: ran %s, want %s", c.name, got, c.want)
		}
	}
}

func TestScriptWaitsForItsThreadToStart(t *testing.T) {
	s := New(Options{Strategy: &Script{Turns: []Turn{turn(2, 1, 0), turn(1, 1, 0)}}})
	defer s.Stop()
	var log string
	s.Run(func() {
		s.Step(journal.Access{})
		s.Go(1, func() { log += "1" })
		s.Step(journal.Access{})
		s.Go(2, func() { log += "2" })
		s.Step(journal.Access{})
	})
	if log != "21" {
		t.Errorf("ran %s, want 21", log)
	}
}

func TestDirectedScriptCountsStepsWithoutAChoice(t *testing.T) {
	// The turn of thread 2 comes while it is blocked, and only thread 1 can run.
	for directed, want := range map[bool]string{true: "1111122", false: "1112211"} {
		var open bool
		script := &Script{Directed: directed, Turns: []Turn{turn(2, 0, 1), turn(1, 0, 1), turn(2, 1, 0), turn(1, 1, 0)}}
		got, _ := play(Options{Strategy: script},
			func(w worker) {
				ops(3)(w)
				open = true
				ops(2)(w)
			},
			func(w worker) {
				w.access(journal.Access{Ready: func() bool { return open }})
				w.access(journal.Access{})
			})
		if got != want {
			t.Errorf("directed %v: ran %s, want %s", directed, got, want)
		}
	}
}

func TestUntilEndsOneTurnAStep(t *testing.T) {
	second := func(e trace.Event) bool { return e.T >= 2 }
	until := func(thread int) Turn { return Turn{Thread: thread, Position: Position{Op: 1}, Until: second} }
	script := &Script{Turns: []Turn{until(1), until(1), until(2), turn(1, 1, 0)}}
	body := func(w worker) {
		for i := range int64(5) {
			w.access(journal.Access{})
			script.Watch(&trace.Event{Thread: 9, T: 9})
			script.Watch(&trace.Event{Thread: int64(w.id), T: i + 1})
			script.Watch(&trace.Event{Thread: int64(w.id), T: i + 1})
		}
	}
	if got, _ := play(Options{Strategy: script}, body, body); got != "1112211222" || script.Met != 3 {
		t.Errorf("ran %s and met %d conditions", got, script.Met)
	}
	new(Script).Watch(&trace.Event{}) // an event may come after the last turn
}

func TestInterject(t *testing.T) {
	order := []int{1, 2, 2, 1, 0} // thread 2 becomes thread 3
	for _, c := range []struct {
		start, steps, resume int
		want                 string
	}{
		{0, 0, 0, "2221331"},
		{1, 1, 3, "1233221"},
		{2, 2, 4, "1322312"},
		{2, 0, 1, "1322231"},
		{1, 9, 3, "1222331"},
		{9, 1, 9, "1331222"},
	} {
		in := &Interject{Order: order, Thread: 2, Start: c.start, Steps: c.steps, Resume: c.resume}
		if got, _ := play(Options{Strategy: in}, ops(2), ops(3), ops(2)); got != c.want || in.Strayed {
			t.Errorf("%+v: ran %s, strayed %v", c, got, in.Strayed)
		}
	}
}

func TestInterjectWithALock(t *testing.T) {
	for _, c := range []struct {
		name    string
		added   func(w worker, held, done *bool)
		want    string
		strayed bool
	}{
		{"it goes on until the lock is free", func(w worker, held, _ *bool) {
			w.lock(held)
			w.unlock(held)
		}, "133112", false},
		{"it waits with the lock", func(w worker, held, done *bool) {
			w.lock(held)
			w.access(journal.Access{Ready: func() bool { return *done }})
			w.unlock(held)
		}, "1323311", true},
	} {
		var held, done bool
		in := &Interject{Order: []int{1, 1, 1}, Thread: 3, Start: 1, Steps: 1, Resume: 9}
		got, _ := play(Options{Strategy: in},
			func(w worker) {
				w.access(journal.Access{})
				w.lock(&held)
				w.unlock(&held)
			},
			func(w worker) {
				w.access(journal.Access{})
				done = true
			},
			func(w worker) { c.added(w, &held, &done) })
		if got != c.want || in.Strayed != c.strayed {
			t.Errorf("%s: ran %s, want %s; strayed %v", c.name, got, c.want, in.Strayed)
		}
	}
}

func TestInterjectEndsWithTheLowestThread(t *testing.T) {
	s := New(Options{Strategy: &Interject{Thread: -1}, KeepOrder: true})
	defer s.Stop()
	out := s.Run(func() {
		s.Go(1, func() {})
		s.Step(journal.Access{Idle: true})
	})
	if !slices.Equal(out.Order, []int{0}) {
		t.Errorf("steps by %v, want one by thread 0", out.Order)
	}
}

func TestInterjectedSpinnerGivesWay(t *testing.T) {
	var flag int
	in := &Interject{Order: []int{1, 0}, Thread: 2}
	_, out := play(Options{Strategy: in, MaxSteps: 100}, func(w worker) { w.write(&flag, 1) }, func(w worker) {
		for w.read(&flag) == 0 {
			continue
		}
	})
	if out.Trouble != nil {
		t.Error(out.Trouble)
	}
}
