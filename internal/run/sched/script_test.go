package sched

import (
	"slices"
	"strings"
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
		s.Step(&journal.Access{})
		s.Go(1, func() { log += "1" })
		s.Step(&journal.Access{})
		s.Go(2, func() { log += "2" })
		s.Step(&journal.Access{})
	})
	if log != "21" {
		t.Errorf("ran %s, want 21", log)
	}
}

func TestOnlyVersion1LeavesOutStepsWithoutAChoice(t *testing.T) {
	// The turn of thread 2 comes while it is blocked, and only thread 1 can run.
	turns := []Turn{turn(2, 0, 1), turn(1, 0, 1), turn(2, 1, 0), turn(1, 1, 0)}
	for strategy, want := range map[Strategy]string{&Directed{Turns: turns}: "1111122", &Version1{Turns: turns}: "1112211"} {
		var open bool
		got, _ := play(Options{Strategy: strategy},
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
			t.Errorf("%T: ran %s, want %s", strategy, got, want)
		}
	}
}

func TestUntilEndsOneTurnAStep(t *testing.T) {
	second := func(e trace.Event) bool { return e.T >= 2 }
	until := func(thread int) Turn { return Turn{Thread: thread, Position: Position{Op: 1}, Until: second} }
	script := &Directed{Turns: []Turn{until(1), until(1), until(2), turn(1, 1, 0)}}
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
	new(Directed).Watch(&trace.Event{}) // an event may come after the last turn
}

// accesses returns a thread of one operation, with a quiet access for each q and a
// loud one for each other letter.
func accesses(pattern string) func(worker) {
	return func(w worker) {
		for _, c := range pattern {
			w.access(journal.Access{Quiet: c == 'q'})
		}
	}
}

func TestOnlyVersion1LeavesOutQuietAccesses(t *testing.T) {
	turns := []Turn{turn(1, 0, 2), turn(2, 1, 0)}
	for strategy, want := range map[Strategy]string{&Script{Turns: turns}: "112111", &Version1{Turns: turns}: "111121"} {
		got, out := play(Options{Strategy: strategy}, accesses("LqLqL"), ops(1))
		again, same := play(Options{Strategy: &Script{Turns: out.Turns}}, accesses("LqLqL"), ops(1))
		if got != want || again != want || same.Steps != out.Steps {
			t.Errorf("%T: ran %s, and its turns %s, want %s", strategy, got, again, want)
		}
	}
}

func TestASearchSwitchesOnlyAtLoudAccesses(t *testing.T) {
	var logs []string
	for all, more := (&Exhaustive{Bound: 9}), true; more; more = all.Next() {
		log, out := play(Options{Strategy: all}, accesses("qLqqLq"), ops(1))
		logs = append(logs, log)
		// The turns mean the same once every access is known to be loud.
		if again, _ := play(Options{Strategy: &Script{Turns: out.Turns}}, accesses("LLLLLL"), ops(1)); again != log {
			t.Errorf("the turns of %s give %s", log, again)
		}
	}
	if want := []string{"1111112", "1111211", "2111111"}; !slices.Equal(logs, want) {
		t.Errorf("ran %v, want %v", logs, want)
	}
}

func TestScriptFollowsASpinningThread(t *testing.T) {
	turns := []Turn{turn(1, 0, 20), turn(2, 1, 0)}
	for strategy, want := range map[Strategy]int{&Script{Turns: turns}: 20, &Directed{Turns: turns}: 8} {
		var flag int
		log, _ := play(Options{Strategy: strategy}, waitFor(&flag), func(w worker) { w.write(&flag, 1) })
		if got := strings.Index(log, "2"); got < want-1 || got > want {
			t.Errorf("%T: ran %s, want the writer after about %d reads", strategy, log, want)
		}
	}
}

func TestLongOperationsRepeat(t *testing.T) {
	long := func(w worker) {
		cell := new(int)
		for range 3 {
			for range 2 * longOp {
				w.read(cell)
			}
			w.NextOp()
		}
	}
	for name, strategy := range randomStrategies {
		for seed := range uint64(10) {
			want, out := play(Options{Strategy: strategy(seed)}, long, ops(2*fairAfter, 3))
			if got, _ := play(Options{Strategy: &Script{Turns: out.Turns}}, long, ops(2*fairAfter, 3)); got != want {
				t.Fatalf("%s, seed %d: the turns do not repeat the run", name, seed)
			}
		}
	}
}

func waitFor(flag *int) func(worker) {
	return func(w worker) {
		for w.read(flag) == 0 {
			continue
		}
	}
}

func TestInterject(t *testing.T) {
	run := []Turn{turn(1, 0, 1), turn(2, 1, 0), turn(1, 1, 0)} // 1221
	for want, added := range map[string][]AddedTurn{
		"3331221": {{0, turn(3, 1, 0)}},
		"1322331": {{1, turn(3, 0, 1)}, {3, turn(3, 1, 0)}},
		"1232313": {{2, turn(3, 0, 1)}, {3, turn(3, 0, 2)}, {4, turn(3, 1, 0)}},
		"1333221": {{1, turn(3, 0, 9)}, {3, turn(3, 1, 0)}},
		"1221333": {{9, turn(3, 1, 0)}},
	} {
		in := &Interject{Script: Script{Turns: run}, Added: added}
		got, out := play(Options{Strategy: in}, ops(2), ops(2), ops(3))
		again, _ := play(Options{Strategy: &Script{Turns: out.Turns}}, ops(2), ops(2), ops(3))
		if got != want || again != want {
			t.Errorf("%v: ran %s, and its turns %s, want %s", added, got, again, want)
		}
	}
}

func TestInterjectedSpinnerGivesWay(t *testing.T) {
	var flag int
	in := &Interject{Script: Script{Turns: []Turn{turn(1, 1, 0)}}, Added: []AddedTurn{{0, turn(2, 1, 0)}}}
	_, out := play(Options{Strategy: in, MaxSteps: 1000}, func(w worker) { w.write(&flag, 1) }, waitFor(&flag))
	if out.Trouble != nil {
		t.Error(out.Trouble)
	}
}
