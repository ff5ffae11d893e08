package explore

import (
	"fmt"
	"reflect"
	"slices"
	"testing"

	"github.com/forepass/forepass/internal/run/catalog"
	"github.com/forepass/forepass/internal/run/sched"
	"github.com/forepass/forepass/internal/run/workload"
)

func variant(t testing.TB, structure, bug string) Subject {
	t.Helper()
	build, err := catalog.Find(structure, bug)
	if err != nil {
		t.Fatal(err)
	}
	return subject(t, structure, build)
}

func mustFail(t testing.TB, s Subject, opts Options) *Run {
	t.Helper()
	r := mustSearch(t, s, opts)
	if r.Failed == nil {
		t.Fatalf("nothing failed in %d schedules", r.Schedules)
	}
	return r.Failed
}

func mustRepeat(t testing.TB, s Subject, c Case) *Run {
	t.Helper()
	run, err := Repeat(s, Saved{Version: savedVersion, Case: c})
	if err != nil {
		t.Fatal(err)
	}
	return run
}

func each(name string, keys ...int) []workload.Op {
	var ops []workload.Op
	for _, key := range keys {
		ops = append(ops, workload.Op{Name: name, Key: key, Seed: 99})
	}
	return ops
}

func TestAFailureOfOneThreadShrinksToItsTwoOperations(t *testing.T) {
	padded := workload.Scenario{
		Setup:   each("insert", 30, 10, 20),
		Threads: [][]workload.Op{each("contains", 10, 30), each("delete", 40, 20), each("insert", 50)},
		Final:   each("contains", 10, 20),
	}
	run := mustFail(t, variant(t, "lazy-list", "unlink-first"), Options{Scenario: &padded})
	want := workload.Scenario{
		Setup:   []workload.Op{{Name: "insert", Key: 1}},
		Threads: [][]workload.Op{{{Name: "delete", Key: 1}}},
	}
	got := run.Scenario
	if !slices.Equal(got.Setup, want.Setup) || !reflect.DeepEqual(got.Threads, want.Threads) || len(got.Final) > 0 {
		t.Errorf("got %#v, want %v with no seeds", got, want)
	}
	if padded.Len() != 10 || padded.Setup[0].Key != 30 {
		t.Errorf("shrinking changed the caller's scenario to %v", padded)
	}
}

func TestAShrunkRaceKeepsItsFailureAndNeedsEveryOperation(t *testing.T) {
	list := variant(t, "lazy-list", "no-validate")
	for seed := range uint64(5) {
		found := mustFail(t, list, Options{Seed: seed, NoShrink: true})
		shrunk := mustFail(t, list, Options{Seed: seed})
		failure, size := found.symptom(), shrunk.Scenario.Len()
		if shrunk.symptom() != failure || size >= found.Scenario.Len() || len(shrunk.Scenario.Threads) != 2 {
			t.Errorf("seed %d: %+v in %v shrank to %+v in %v", seed, failure, found.Case, shrunk.symptom(), shrunk.Case)
		}
		for i := range size {
			c := shrunk.clone()
			c.removeOps(func(n int, _ workload.Op) bool { return n == i })
			if mustRepeat(t, list, c).symptom() == failure {
				t.Errorf("seed %d: %v fails without operation %d", seed, shrunk.Case, i)
			}
		}
	}
}

func TestTurnsFollowTheirOperationsThroughAnEdit(t *testing.T) {
	turn := func(thread, op, step int) sched.Turn {
		return sched.Turn{Thread: thread, Position: sched.Position{Op: op, Step: step}}
	}
	c := Case{
		workload.Scenario{
			Setup:   each("insert", 1, 2),
			Threads: [][]workload.Op{each("insert", 3), each("delete", 1, 2, 3)},
			Final:   each("contains", 2),
		},
		[]sched.Turn{turn(2, 0, 4), turn(1, 0, 5), turn(2, 1, 6), turn(2, 2, 7)},
	}
	c.removeOps(func(_ int, op workload.Op) bool { return op.Key == 2 })
	c.removeThread(1)
	want := Case{
		workload.Scenario{Setup: each("insert", 1), Threads: [][]workload.Op{each("delete", 1, 3)}},
		[]sched.Turn{turn(1, 0, 4), turn(1, 1, 0), turn(1, 1, 7)},
	}
	if fmt.Sprint(c) != fmt.Sprint(want) {
		t.Errorf("got  %v\nwant %v", c, want)
	}
}
