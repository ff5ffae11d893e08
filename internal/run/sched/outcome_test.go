package sched

import (
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/forepass/forepass/internal/run/journal"
)

func TestDeadlock(t *testing.T) {
	run := func(strategy Strategy) Outcome {
		var a, b bool
		both := func(first, second *bool) func(worker) {
			return func(w worker) {
				w.lock(first)
				w.lock(second)
			}
		}
		_, out := play(Options{Strategy: strategy}, both(&a, &b), both(&b, &a), ops(1))
		return out
	}
	out := run(&Script{Turns: []Turn{turn(1, 0, 1), turn(2, 0, 1)}})
	const want = "deadlock: no thread can run; " +
		"thread 1 waits for a lock at lock.go:1; thread 2 waits for a lock at lock.go:1"
	if out.Trouble == nil || out.Trouble.Error() != want {
		t.Fatalf("got %v, want %s", out.Trouble, want)
	}
	if again := run(&Script{Turns: out.Turns}); !reflect.DeepEqual(again, out) {
		t.Errorf("the turns give %+v, want %+v", again, out)
	}
}

func loop(w worker) {
	for {
		w.access(journal.Access{Pos: "loop.go:1"})
	}
}

func TestLivelock(t *testing.T) {
	const limit = 2 * fairAfter
	log, out := play(Options{Strategy: lowestFirst, MaxSteps: limit}, loop, loop)
	want := []string{"thread 1 is looping at loop.go:1", "thread 2 is looping at loop.go:1"}
	if out.Trouble == nil || out.Trouble.Kind != Livelock || !slices.Equal(out.Trouble.Stack, want) {
		t.Fatalf("got %v", out.Trouble)
	}
	if len(log) != limit {
		t.Errorf("gave up after %d accesses, want %d", len(log), limit)
	}
}

// The last turn is still open when such a run is given up.
func TestLivelockUnderALock(t *testing.T) {
	run := func(strategy Strategy) (string, Outcome) {
		var held bool
		body := func(w worker) {
			w.access(journal.Access{})
			w.lock(&held)
			loop(w)
		}
		return play(Options{Strategy: strategy, MaxSteps: 2 * fairAfter}, body, body)
	}
	log, out := run(&Script{Turns: []Turn{turn(1, 0, 1), turn(2, 1, 0)}})
	want := []string{"thread 1 waits for a lock at lock.go:1", "thread 2 is looping at loop.go:1"}
	if out.Trouble == nil || out.Trouble.Kind != Livelock || !slices.Equal(out.Trouble.Stack, want) {
		t.Fatalf("got %v", out.Trouble)
	}
	if logAgain, again := run(&Script{Turns: out.Turns}); logAgain != log || !reflect.DeepEqual(again, out) {
		t.Errorf("the turns give %+v, want %+v", again, out)
	}
}

func recurse(depth int) {
	if depth == 0 {
		panic("deep")
	}
	recurse(depth - 1)
}

func TestThreadThatDies(t *testing.T) {
	for detail, die := range map[string]func(){
		"thread 2 panicked: oops":                         func() { panic("oops") },
		"thread 2 panicked: deep":                         func() { recurse(30) },
		"thread 2 called runtime.Goexit, as t.Fatal does": func() { runtime.Goexit() },
	} {
		log, out := play(Options{Strategy: &Script{Turns: []Turn{turn(1, 0, 1), turn(2, 1, 0)}}}, ops(2), func(w worker) {
			w.access(journal.Access{})
			die()
		})
		if log != "12" || out.Trouble == nil || out.Trouble.Kind != Panic || out.Trouble.Detail != detail {
			t.Fatalf("ran %s with %v, want %s", log, out.Trouble, detail)
		}
		if want := []Turn{turn(0, 0, 0), turn(1, 0, 1), turn(2, 0, 1)}; !reflect.DeepEqual(out.Turns, want) {
			t.Errorf("%s: turns %v, want %v", detail, out.Turns, want)
		}
		stack := out.Trouble.Stack
		foreign := func(frame string) bool { return !strings.Contains(frame, "_test.go:") }
		if len(stack) == 0 || len(stack) > 12 || slices.ContainsFunc(stack, foreign) {
			t.Errorf("%s: stack %q", detail, stack)
		}
	}
}

func TestUserFrames(t *testing.T) {
	const stack = `goroutine 7 [running]:
runtime.gopanic()
	/go/src/runtime/debug/stack.go:26 +0x5e
panic({0x1, 0x2})
	/go/src/runtime/panic.go:783 +0x132
github.com/forepass/forepass/trace/record.(*Mutex).Unlock(0x1)
	/src/trace/record/mutex.go:40 +0x1
example.com/list.(*List).Insert(0x1, 0x2)
	/src/list/list.go:12 +0x1
github.com/forepass/forepass/internal/run/workload.schedule.func1()
	/src/internal/run/workload/run.go:60 +0x1
`
	want := []string{"in example.com/list.(*List).Insert at list.go:12"}
	if got := userFrames([]byte(stack)); !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
