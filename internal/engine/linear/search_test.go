package linear

import (
	"slices"
	"testing"
	"time"

	"github.com/forepass/forepass/internal/engine/mapop"
	"github.com/forepass/forepass/internal/testutil/oracle"
	"github.com/forepass/forepass/trace"
)

// The first chunk cannot tell which of two puts came last: only a get far away does.
func TestSearchTakesBackAnEarlyChoice(t *testing.T) {
	for seen, want := range map[trace.Value]bool{one: true, two: true, three: false} {
		ops := []Op{op(1, 9999, "contains", null, yes), op(2, 4, "put", one, null), op(3, 5, "put", two, null)}
		for i := range int64(5 * chunk) {
			ops = append(ops, op(10+2*i, 11+2*i, "contains", null, yes))
		}
		ops = append(ops, op(9000, 9001, "get", null, seen))
		if h := runOf(ops...).feed(NewSolver(0).History(State{})); h.Undecided || (h.Violation == nil) != want {
			t.Errorf("seeing %v: %s, undecided %v", seen, summary(h.Violation), h.Undecided)
		}
	}
}

// Each chunk but the last can put the gets off until after its end.
func TestSearchChecksWhatItPutOff(t *testing.T) {
	var ops []Op
	for i := range int64(chunk - 10) {
		ops = append(ops, op(1+i, 9999, "get", null, three))
	}
	for i := range int64(2 * chunk) {
		ops = append(ops, op(1000+2*i, 1001+2*i, "discard", null, null))
	}
	if h := runOf(ops...).feed(NewSolver(0).History(State{})); h.Violation == nil {
		t.Error("no violation")
	}
}

func TestLongEasySegmentNeedsNoBudget(t *testing.T) {
	s := NewSolver(1)
	s.memory = 1 << 20 // enough for a chunk, but not for the whole
	kinds := []*mapop.Kind{mapop.Contains, mapop.Named("insert"), mapop.Named("delete")}
	long := shape{ops: 40 * chunk, threads: 3, kinds: kinds, values: []trace.Value{one}, oneSegment: true}
	h := long.generate(seeded(1), oracle.Map{}).feed(s.History(State{}))
	if h.Undecided || h.Violation != nil || s.left != 1 {
		t.Errorf("%s, undecided %v, %v left", summary(h.Violation), h.Undecided, s.left)
	}
}

func TestManyOverlappingOperations(t *testing.T) {
	var ops []Op
	for i := range int64(3 * chunk) {
		ops = append(ops, op(1+i, 1000+i, "put", trace.Int(i), null))
	}
	if h := runOf(ops...).feed(NewSolver(0).History(State{})); h.Undecided || h.Violation != nil {
		t.Errorf("%s, undecided %v", summary(h.Violation), h.Undecided)
	}
}

func TestWindowRefutesOnlyWhatTheHistoryDoes(t *testing.T) {
	for _, ops := range []int{10, chunk} {
		var impossible, refuted int
		for seed := range 200 {
			r := seeded(seed)
			run := randomShape(r, ops).generate(r, oracle.Map{})
			call := pick(r, run.ops).Call
			extra := Op{Kind: mapop.Get, Thread: 4, Call: call, Return: call + r.Int64N(9)}
			spoil(r, &extra)
			possible := linearizable(append(slices.Clip(run.ops), extra), oracle.Map{})
			if !possible {
				impossible++
			}
			if NewSolver(0).Window(run.ops, State{}, extra.Call, extra.Return).Refutes(&extra) != nil {
				refuted++
				if possible {
					t.Fatalf("seed %d: %+v is refuted", seed, extra)
				}
			}
		}
		// A window that holds the whole history misses nothing.
		if refuted <= impossible/2 || ops < chunk/4 && refuted != impossible {
			t.Errorf("%d operations: %d of %d impossible lookups are refuted", ops, refuted, impossible)
		}
	}
}

// hard returns a violation that takes 2ⁿ steps to prove, before the time 100.
func hard(n int64) []Op {
	var ops []Op
	for i := range n {
		ops = append(ops, op(1+i, 50+i, "put", trace.Int(i), null))
	}
	return append(ops, op(40, 98, "get", null, trace.Int(-1)))
}

func TestSearchGivesUp(t *testing.T) {
	stopped, done := NewSolver(time.Hour), make(chan struct{})
	stopped.StopOn(done)
	close(done)
	small := NewSolver(time.Hour)
	small.memory = 1 << 16
	for name, s := range map[string]*Solver{"no time": NewSolver(1), "stopped": stopped, "no memory": small} {
		h := runOf(op(-4, -2, "put", one, null), op(-3, -1, "put", two, null)).feed(s.History(State{}))
		runOf(hard(12)...).feed(h)
		if !h.Undecided || h.Violation != nil {
			t.Fatalf("%s: %s, undecided %v", name, summary(h.Violation), h.Undecided)
		}
		// Any state is now possible, and easy searches go on.
		runOf(op(100, 102, "get", null, trace.Int(77)), op(101, 103, "swap", one, trace.Int(77))).feed(h)
		if h.Violation != nil {
			t.Fatalf("%s: %s", name, summary(h.Violation))
		}
		runOf(op(104, 106, "get", null, two), op(105, 107, "get", null, one)).feed(h)
		if h.Violation == nil || h.Violation.Op.Call != 104 {
			t.Errorf("%s: later violation: %s", name, summary(h.Violation))
		}
	}
}

func TestHardSearchWithinItsBudget(t *testing.T) {
	s := NewSolver(0)
	s.memory = 1 << 21 // for each node once, but not for each time that it is reached
	h := runOf(hard(10)...).feed(s.History(State{}))
	if h.Undecided || h.Violation == nil || h.Violation.Op.Call != 40 || s.left >= DefaultBudget {
		t.Errorf("%s, undecided %v, %v left", summary(h.Violation), h.Undecided, s.left)
	}
}

func TestFreeStepsNeedNoTime(t *testing.T) {
	const ops = 100
	b := NewSolver(-1).budget(ops, 0)
	steps := 1
	for b.step() {
		steps++
	}
	if steps != ops*freeSteps {
		t.Errorf("stopped at step %d, want %d", steps, ops*freeSteps)
	}
}
