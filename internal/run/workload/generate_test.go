package workload_test

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/forepass/forepass/forepasstest"
	"github.com/forepass/forepass/internal/engine/mapop"
	"github.com/forepass/forepass/internal/run/workload"
)

// having returns an instance with the given fields of Ops, or else with all.
func having(fields ...string) *workload.Instance {
	ops := reflect.TypeFor[forepasstest.Ops]()
	if fields == nil {
		fields = funcFields(ops)
	}
	return new(spy).instance(ops, fields...)
}

func generator(in *workload.Instance, seed uint64) *workload.Generator {
	return workload.NewGenerator(in, rand.New(rand.NewPCG(seed, 0)))
}

func keysOf(ops []workload.Op) []int {
	var keys []int
	for _, op := range ops {
		keys = append(keys, op.Key)
	}
	return keys
}

var bounds = workload.Bounds{Threads: 3, Ops: 4, Keys: 6}

func TestAScenarioDependsOnTheSeedAlone(t *testing.T) {
	var source rand.PCG
	reused := workload.NewGenerator(having(), rand.New(&source))
	var last workload.Scenario
	for seed := range uint64(50) {
		source.Seed(seed, 0)
		got, want := reused.Scenario(bounds), generator(having(), seed).Scenario(bounds)
		if !reflect.DeepEqual(got, want) {
			t.Fatalf("seed %d: a used generator gave\n%v\nand a new one\n%v", seed, got, want)
		}
		if reflect.DeepEqual(got, last) {
			t.Fatalf("seed %d repeats the scenario of the seed before", seed)
		}
		last = got
	}
}

func TestScenariosFillTheirBoundsAndNoMore(t *testing.T) {
	g := generator(having(), 1)
	keys, lengths, names := map[int]bool{}, map[int]bool{}, map[string]bool{}
	for range 500 {
		s := g.Scenario(bounds)
		if len(s.Threads) != bounds.Threads {
			t.Fatalf("%v: want %d threads", s, bounds.Threads)
		}
		for _, ops := range s.Threads {
			lengths[len(ops)] = true
			for _, op := range ops {
				names[op.Name] = true
				if !slices.Contains(keysOf(s.Final), op.Key) {
					t.Fatalf("%v: key %d is not looked up at the end", s, op.Key)
				}
			}
		}
		stored := map[int]bool{}
		for op := range s.Ops() {
			keys[op.Key] = true
			if op.Value != 0 && (stored[op.Value] || op.Value <= bounds.Keys) {
				t.Fatalf("%v: the value %d is also a key or another value", s, op.Value)
			}
			stored[op.Value] = true
		}
	}
	if !isOneTo(bounds.Keys, keys) || !isOneTo(bounds.Ops, lengths) {
		t.Errorf("within %+v, got the keys %v and threads of the lengths %v", bounds, keys, lengths)
	}
	for _, contract := range contracts {
		if !names[contract.op] && mapop.NamedWide(contract.op) == nil { // only Widen adds those
			t.Errorf("no thread has a %s", contract.op)
		}
	}
}

// isOneTo reports whether the set is that of the numbers from 1 to n.
func isOneTo(n int, set map[int]bool) bool {
	for i := range n {
		if !set[i+1] {
			return false
		}
	}
	return len(set) == n
}

func TestOnlyTheOperationsOfTheInstanceAreGenerated(t *testing.T) {
	g := generator(having("Insert"), 1)
	for range 50 {
		for op := range g.Scenario(bounds).Ops() {
			if op.Name != "insert" || op.Value != 0 || op.Old != 0 {
				t.Fatalf("got %v from a set that can only insert", op)
			}
		}
	}
}

func TestAComparisonExpectsARecentValueOfItsKey(t *testing.T) {
	g := generator(having("Put", "CompareAndDelete"), 1)
	stored := map[int][]int{}
	for range 500 {
		op := g.Any(3)
		values := stored[op.Key]
		if op.Name == "put" {
			stored[op.Key] = append(values, op.Value)
		} else if len(values) > 0 && !slices.Contains(values[max(len(values)-2, 0):], op.Old) {
			t.Fatalf("got %v after the values %v", op, values)
		}
	}
}

func TestFullAddsEveryKeyAndFillsEveryThread(t *testing.T) {
	s := generator(having("Put", "Get", "Delete"), 1).Full(bounds)
	if keys := slices.Sorted(slices.Values(keysOf(s.Setup))); !slices.Equal(keys, []int{1, 2, 3, 4, 5, 6}) {
		t.Errorf("the setup has the keys %v", keys)
	}
	if slices.ContainsFunc(s.Setup, func(op workload.Op) bool { return op.Name != "put" }) {
		t.Errorf("the setup %v does more than add", s.Setup)
	}
	if len(s.Threads) != bounds.Threads || s.Concurrent() != bounds.Threads*bounds.Ops {
		t.Errorf("within %+v, got the threads %v", bounds, s.Threads)
	}
}

func TestNthEnumeratesEachScenarioOnce(t *testing.T) {
	// The count is the number of sequences of distinct keys, times a choice of
	// one of 3 operations and a key for each place in a thread.
	for b, want := range map[workload.Bounds]int{
		{Threads: 1, Ops: 1, Keys: 1}: (1 + 1) * 3,
		{Threads: 2, Ops: 1, Keys: 3}: (1 + 3 + 6 + 6) * 9 * 9,
		{Threads: 2, Ops: 2, Keys: 2}: (1 + 2 + 2) * 6 * 6 * 6 * 6,
	} {
		g := generator(having("Contains", "Insert", "Delete"), 1)
		seen := map[string]bool{}
		for n := range want {
			s, ok := g.Nth(b, n)
			text := fmt.Sprint(s.Setup, s.Threads)
			if !ok || seen[text] {
				t.Fatalf("%+v: scenario %d, %s, is a repeat or past the last", b, n, text)
			}
			seen[text] = true
			added := slices.Compact(slices.Sorted(slices.Values(keysOf(s.Setup))))
			if len(added) != len(s.Setup) || s.Concurrent() != b.Threads*b.Ops || len(s.Final) != b.Keys {
				t.Fatalf("%+v: scenario %d is %v", b, n, s)
			}
			for op := range s.Ops() {
				if op.Key < 1 || op.Key > b.Keys {
					t.Fatalf("%+v: scenario %d has %v", b, n, op)
				}
			}
		}
		// Shards step over the end by any amount.
		for n := want; n < 2*want; n++ {
			if s, ok := g.Nth(b, n); ok {
				t.Fatalf("%+v: there are %d scenarios, and number %d is %v", b, want, n, s)
			}
		}
	}
}
