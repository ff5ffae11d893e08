package outcomes_test

// This file tests types through their own methods.

import (
	"container/list"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/anishathalye/porcupine"

	"github.com/forepass/forepass/examples/faults/structures"
	"github.com/forepass/forepass/forepasstest"
)

func ofMethods(build func() methods) subject { return subject{NewMethods: build} }

// locked returns f with a lock around it.
func locked[T any](mu *sync.Mutex, f func(int) T) func(int) T {
	return func(v int) T {
		mu.Lock()
		defer mu.Unlock()
		return f(v)
	}
}

func channel(room int) func() methods {
	return func() methods {
		c := make(structures.Channel, room)
		return methods{"Send": c.Send, "Receive": c.Receive, "TrySend": c.TrySend, "Len": c.Len}
	}
}

func barrierForThree() methods {
	var arrived atomic.Int64
	open := make(chan struct{})
	return methods{"Await": func() {
		if arrived.Add(1) == 3 {
			close(open)
		}
		<-open
	}}
}

// fairStock has one unit, and serves those that wait in the order of their coming.
func fairStock(names ...string) subject {
	return ofMethods(func() methods {
		var mu sync.Mutex
		changed := sync.NewCond(&mu)
		units, tickets, served := 1, 0, 0
		take := func(n int) bool {
			mine := tickets
			tickets++
			for mine != served || units < n {
				changed.Wait()
			}
			units -= n
			served++
			changed.Broadcast()
			return true
		}
		all := methods{
			"Add":     locked(&mu, func(n int) bool { units += n; changed.Broadcast(); return true }),
			"Take":    locked(&mu, take),
			"TakeTwo": locked(&mu, func(int) bool { return take(2) }),
			"TryTake": locked(&mu, func(int) bool { return tickets == served && units > 0 && take(1) }),
		}
		maps.DeleteFunc(all, func(name string, _ any) bool { return !slices.Contains(names, name) })
		return all
	})
}

// waitsWithTheLock has a Receive that no later call can get past.
func waitsWithTheLock() methods {
	var mu sync.Mutex
	c := make(chan int, 100)
	return methods{
		"Len":     locked(&mu, func(int) int { return len(c) }),
		"Send":    locked(&mu, func(v int) bool { c <- v; return true }),
		"Receive": locked(&mu, func(int) int { return <-c }),
	}
}

func queue(fault structures.Fault) func() methods {
	return func() methods {
		q := structures.NewQueue(fault)
		return methods{"Put": q.Put, "Take": q.Take, "Poll": q.Poll}
	}
}

func stack(fault structures.Fault) func() methods {
	return func() methods {
		s := &structures.Stack{Fault: fault}
		return methods{"Push": s.Push, "Pop": s.Pop}
	}
}

func pair(fault structures.Fault) func() methods {
	return func() methods {
		p := &structures.Pair{Fault: fault}
		return methods{"Set": p.Set, "Both": p.Both}
	}
}

// polling returns a stack with a method that waits for an item in a loop.
func polling(pause func()) subject {
	return ofMethods(func() methods {
		s := new(structures.Stack)
		return methods{"Push": s.Push, "Await": func() int {
			for {
				if v, ok := s.Pop(); ok {
					return v
				}
				pause()
			}
		}}
	})
}

// fifo is the model of queue. Like most, it does not look at the output of Put.
var fifo = &porcupine.Model{
	Init:  func() any { return []int(nil) },
	Equal: func(a, b any) bool { return slices.Equal(a.([]int), b.([]int)) },
	Step: func(state, input, output any) (bool, any) {
		items, call := state.([]int), input.(forepasstest.Call)
		switch {
		case call.Method == "Put":
			return true, append(slices.Clip(items), call.Args[0].(int))
		case len(items) > 0:
			return output.([]any)[0] == items[0], items[1:]
		case call.Method == "Take":
			return output == nil, items
		default:
			return output.([]any)[1] != nil, items
		}
	},
}

func TestCorrectTypesPass(t *testing.T) {
	for name, s := range map[string]subject{
		"buffered channel": ofMethods(channel(2)),
		"locked slice":     ofMethods(queue("")),
		"with a reference": {NewMethods: queue(""), Reference: queue("")},
		"with a model":     {NewMethods: queue(""), Model: fifo},
		"Treiber stack":    ofMethods(stack("")),
		"spinning":         polling(runtime.Gosched),
		"timeout": ofMethods(func() methods {
			c := make(structures.Channel, 1)
			return methods{"TrySend": c.TrySend, "Wait": func() int {
				select {
				case v := <-c:
					return v
				case <-time.After(time.Second):
					return 0
				}
			}}
		}),
		"new pointers and errors": ofMethods(func() methods {
			s := new(structures.Stack)
			return methods{"Push": s.Push, "Pop": func() (*int, error) {
				if v, ok := s.Pop(); ok {
					return &v, nil
				}
				return nil, fmt.Errorf("pop: %w", errors.New("empty"))
			}}
		}),
	} {
		t.Run(name, func(t *testing.T) { mustPass(t, s, 500) })
	}
	t.Run("sleeping", func(t *testing.T) { mustPass(t, polling(func() { time.Sleep(time.Millisecond) }), 40) })
	t.Run("sequence lock", func(t *testing.T) { mustPass(t, ofMethods(pair("")), 500, `readers: [\d,]+ tried in hindsight`) })
}

func TestFaultyTypesFail(t *testing.T) {
	for name, c := range map[string]struct {
		subject
		kind, says string
	}{
		"lost update":            {ofMethods(stack(structures.StoresTop)), "linearizable", `Pop\(\) = .* fits no order.* wrote .*top`},
		"ABA":                    {ofMethods(stack(structures.ReusesNodes)), "linearizable|hindsight", `Pop\(\) = .* fits no order.* changed more than once`},
		"lost wake-up":           {ofMethods(queue(structures.SignalsOnce)), "deadlock", `leaves Take\(\) blocked`},
		"lost wake-up, by model": {subject{NewMethods: queue(structures.SignalsOnce), Model: fifo}, "deadlock", `leaves Take\(\) blocked`},
		"waiting with the lock":  {ofMethods(waitsWithTheLock), "deadlock", `waits for a lock`},
		"torn read":              {ofMethods(pair(structures.SkipsRecheck)), "hindsight", `The call on thread \d was found in hindsight`},
		"order, by reference":    {subject{NewMethods: queue(structures.TakesLast), Reference: queue("")}, "linearizable", `sequential bug.* On the reference, after Put`},
		"order, by model":        {subject{NewMethods: queue(structures.TakesLast), Model: fifo}, "linearizable", `sequential bug.* does the model accept`},
		"hang, by reference":     {subject{NewMethods: queue(structures.KeepsLock), Reference: queue("")}, "deadlock", `leaves \w+\(\d*\) blocked`},
	} {
		t.Run(name, func(t *testing.T) {
			if text := mustFail(t, c.subject, c.kind, c.says).String(); strings.Contains(text, "lookup") {
				t.Error("the report speaks of a lookup")
			}
		})
	}
}

func TestATypeAgreesWithItsOwnSequentialBug(t *testing.T) {
	mustPass(t, ofMethods(queue(structures.TakesLast)), 100)
}

func TestAModelThatIgnoresAnOutputDoesNotExcuseAHang(t *testing.T) {
	mustFail(t, subject{Model: fifo, NewMethods: func() methods {
		return methods{"Put": structures.NewQueue(structures.KeepsLock).Put}
	}}, "deadlock", `leaves Put\(\d+\) blocked`)
}

func TestWhatCannotBeJudgedIsRefused(t *testing.T) {
	const byChance = `cannot be judged .* in one run and .* in another`
	set := func(look func(map[int]bool) any) subject {
		return ofMethods(func() methods {
			var mu sync.Mutex
			m := map[int]bool{}
			return methods{
				"Add":  locked(&mu, func(k int) bool { m[k] = true; return true }),
				"Look": locked(&mu, func(int) any { return look(m) }),
			}
		})
	}
	only := func(f any) subject { return ofMethods(func() methods { return methods{"F": f} }) }
	for name, c := range map[string]struct {
		subject
		says string
	}{
		"unbuffered channel": {ofMethods(channel(0)), `Send\(1\) releases a Receive\(\) that waits`},
		"barrier":            {ofMethods(barrierForThree), `Await\(\) waits, and 3 together do not`},
		"line of waiters":    {fairStock("Add", "Take"), `Take\(\d+\) returns true, but it blocks while a call of Take\(\d+\) waits`},
		"try behind a line":  {fairStock("TakeTwo", "TryTake"), `returns true, but it returns false while a call of TakeTwo\(\d+\) waits`},
		"order of a map":     {set(func(m map[int]bool) any { return slices.Collect(maps.Keys(m)) }), byChance},
		"random number":      {set(func(m map[int]bool) any { return rand.IntN(len(m) + 1) }), byChance},
		"shared state":       {only(new(atomic.Int64).Add), byChance},
		"parameter":          {only(func([]byte) {}), `"F" cannot be called: its parameter 1 is \[\]uint8`},
		"result":             {only(func() chan int { return nil }), `"F" cannot be called: its result 1 is chan int`},
		"no methods":         {ofMethods(func() methods { return nil }), `no methods`},
		"other reference":    {subject{NewMethods: queue(""), Reference: stack("")}, `Reference: .* no operation "Poll"`},
		"model that panics":  {subject{NewMethods: stack(""), Model: fifo}, `Step panics in the state`},
	} {
		t.Run(name, func(t *testing.T) { mustRefuse(t, c.subject, c.says) })
	}
}

func TestMethodsThatShareNothingAreNoPass(t *testing.T) {
	outcome := mustSearch(t, ofMethods(func() methods { return methods{"Upper": strings.ToUpper} }), forepasstest.Options{Schedules: 50})
	if outcome.OK {
		t.Error("the search passed")
	}
	mustSay(t, outcome.String(), "LOOKED AT NOTHING")
}

func TestCoverageHasWhatIsInsideACriticalSection(t *testing.T) {
	s := ofMethods(func() methods {
		var mu sync.Mutex
		q, l := structures.NewQueue(""), list.New()
		return methods{"Put": q.Put, "Poll": q.Poll, "Cycle": locked(&mu, func(v int) any { return l.Remove(l.PushBack(v)) })}
	})
	text := mustSearch(t, s, forepasstest.Options{Schedules: 100}).String()
	mustSay(t, text, `another thread in \S+/structures\.`, `Functions in which none did: NewQueue, Queue\.Take and`)
}

func TestAMethodOfOneAtomicWriteIsLookedAt(t *testing.T) {
	s := ofMethods(func() methods {
		var last atomic.Int64
		return methods{"Swap": func(v int) int64 { return last.Swap(int64(v)) }}
	})
	if outcome := mustSearch(t, s, forepasstest.Options{Schedules: 100}); !outcome.OK {
		t.Errorf("got %v", outcome)
	}
}

func TestThreeBugsHaveThreeCauses(t *testing.T) {
	s := ofMethods(func() methods {
		l := new(structures.Ledger)
		return methods{"Next": l.Next, "Open": l.Open, "Close": l.Close, "Left": l.Left, "Right": l.Right}
	})
	var kinds, causes []string
	for _, f := range mustSearch(t, s, forepasstest.Options{KeepGoing: true, Schedules: 1500}).Failures {
		kinds = append(kinds, f.Kind)
		causes = append(causes, f.Cause)
	}
	slices.Sort(kinds)
	if want := []string{"deadlock", "linearizable", "panic"}; !slices.Equal(kinds, want) {
		t.Fatalf("got the kinds %q, want %q", kinds, want)
	}

	past := mustSearch(t, s, forepasstest.Options{Known: strings.Join(causes[:2], "\n"), Schedules: 1500})
	if last := past.Failures[len(past.Failures)-1]; past.OK || last.Known || last.Cause != causes[2] {
		t.Errorf("past two causes the search ended at %q, want %q", last.Cause, causes[2])
	}
	if all := mustSearch(t, s, forepasstest.Options{Known: strings.Join(causes, "\n"), Schedules: 1500}); !all.OK || all.Gone != nil {
		t.Error("the search did not pass with all its causes known")
	}
}
