package workload_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/forepass/forepass/internal/run/journal"
	"github.com/forepass/forepass/internal/run/sched"
	"github.com/forepass/forepass/internal/run/workload"
	"github.com/forepass/forepass/trace"
	"github.com/forepass/forepass/trace/record"
)

func inserts(keys ...int) []workload.Op {
	var ops []workload.Op
	for _, key := range keys {
		ops = append(ops, workload.Op{Name: "insert", Key: key})
	}
	return ops
}

func sample() workload.Scenario {
	return workload.Scenario{Setup: inserts(1), Threads: [][]workload.Op{inserts(2, 3), inserts(4)}, Final: inserts(5)}
}

// inserting builds a set whose only operation is insert.
func inserting(insert func(key int) bool) workload.Build {
	return func(*record.Thread) *workload.Instance { return workload.Funcs{"Insert": insert}.Instance() }
}

func succeed(int) bool { return true }

// calls returns the calls among the events, each as "thread:key".
func calls(events []trace.Event) []string {
	var out []string
	for _, e := range events {
		if e.Kind == trace.Call {
			out = append(out, fmt.Sprintf("%d:%v", e.Thread, e.Key))
		}
	}
	return out
}

func scheduled(seed uint64, events *journal.Buffer) (*sched.Scheduler, *journal.Journal) {
	s := sched.New(sched.Options{Strategy: &sched.Random{Rand: rand.New(rand.NewPCG(seed, 0))}})
	return s, journal.New(events, journal.Options{Scheduler: s})
}

func TestEditingACloneLeavesTheOriginal(t *testing.T) {
	s := sample()
	clone := s.Clone()
	var keys []int
	for op := range clone.Ops() {
		keys = append(keys, op.Key)
		op.Key = 9
	}
	if !slices.Equal(keys, []int{1, 2, 3, 4, 5}) || s.Len() != 5 || s.Concurrent() != 3 {
		t.Errorf("got the keys %v, and %d operations with %d concurrent", keys, s.Len(), s.Concurrent())
	}
	if fmt.Sprint(s) != fmt.Sprint(sample()) || clone.Threads[1][0].Key != 9 {
		t.Errorf("the original is %v and the clone %v", s, clone)
	}
}

func TestWhatAnInstanceCanDo(t *testing.T) {
	set := having("Insert", "Contains")
	s := sample()
	if err := set.Supports(s); err != nil {
		t.Error(err)
	}
	s.Final[0].Name = "contans"
	if err := set.Supports(s); err == nil || !strings.Contains(err.Error(), "contains") {
		t.Errorf("got %v, want an error that suggests contains", err)
	}
	if op, ok := set.Lookup(7); !ok || op.String() != "contains(7)" {
		t.Errorf("the lookup is %v, %t", op, ok)
	}
	if op, ok := having("Insert", "Take", "Maintain").Lookup(7); ok {
		t.Errorf("%v is no lookup", op)
	}
	if set.CanGenerate() != nil || having("Get", "Delete", "CompareAndSwap").CanGenerate() == nil {
		t.Error("scenarios can be generated if and only if an operation adds a key")
	}
}

func TestThreadsRunBetweenSetupAndFinal(t *testing.T) {
	orders := map[string]bool{}
	for seed := range uint64(200) {
		var events journal.Buffer
		s, j := scheduled(seed, &events)
		if outcome, err := sample().Run(s, j, inserting(succeed)); err != nil || outcome.Trouble != nil {
			t.Fatal(outcome.Trouble, err)
		}
		orders[strings.Join(calls(events), " ")] = true
	}
	want := []string{"0:1 1:2 1:3 2:4 0:5", "0:1 1:2 2:4 1:3 0:5", "0:1 2:4 1:2 1:3 0:5"}
	if len(orders) != len(want) || slices.ContainsFunc(want, func(order string) bool { return !orders[order] }) {
		t.Errorf("got the orders %v, want %q", orders, want)
	}
}

func TestFill(t *testing.T) {
	var events journal.Buffer
	s, j := scheduled(1, &events)
	_, err := workload.Fill(s, j, inserting(succeed), 3)
	if got := calls(events); err != nil || !slices.Equal(got, []string{"1:1", "1:2", "1:3"}) {
		t.Errorf("got %v, %v", got, err)
	}
	s, j = scheduled(1, &events)
	if _, err := workload.Fill(s, j, func(*record.Thread) *workload.Instance { return having("Get") }, 3); err == nil {
		t.Error("filled a structure that cannot add")
	}
}
