package linear

import (
	"cmp"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/forepass/forepass/internal/engine/mapop"
	"github.com/forepass/forepass/internal/testutil/oracle"
	"github.com/forepass/forepass/trace"
)

func seeded(seed int) *rand.Rand { return rand.New(rand.NewPCG(uint64(seed), 0)) }

func TestVerdictIsThatOfTryingAllOrders(t *testing.T) {
	for _, c := range []struct {
		runs, ops  int
		oneSegment bool
	}{{6000, 7, false}, {1000, 30, false}, {60, 3 * chunk, true}} {
		violations := 0
		for seed := range c.runs {
			r := seeded(seed)
			s := randomShape(r, c.ops)
			s.oneSegment = c.oneSegment
			start, m := State{}, oracle.Map{}
			if r.IntN(2) == 0 {
				v := pick(r, []trace.Value{one, null})
				start, m = Holding(v), mapWith(v)
			}
			run := s.generate(r, maps.Clone(m))
			spoil(r, &run.ops[r.IntN(c.ops)])
			h := run.feed(NewSolver(0).History(start))
			if want := linearizable(run.ops, m); h.Undecided || (h.Violation == nil) != want {
				t.Fatalf("seed %d, %+v: linearizable is %v, but got %+v", seed, s, want, h.Violation)
			}
			if h.Violation != nil {
				violations++
			}
		}
		if violations < c.runs/10 || violations > c.runs*9/10 {
			t.Errorf("%d of %d runs are violations, so one verdict is hardly tested", violations, c.runs)
		}
	}
}

// From an unknown state a violation may be missed, but none is made up. None is
// missed among the operations of a set.
func TestUnknownStart(t *testing.T) {
	for seed := range 4000 {
		r := seeded(seed)
		s := randomShape(r, 6)
		set := r.IntN(3) == 0
		if set {
			s.kinds = []*mapop.Kind{mapop.Contains, mapop.Named("insert"), mapop.Named("delete")}
		}
		start := Exists
		possible := []oracle.Map{mapWith(null), mapWith(one), mapWith(two), mapWith(three)}
		if r.IntN(2) == 0 {
			start = Anything
			possible = append(possible, oracle.Map{})
		}
		run := s.generate(r, maps.Clone(pick(r, possible)))
		spoil(r, &run.ops[r.IntN(s.ops)])
		want := slices.ContainsFunc(possible, func(m oracle.Map) bool { return linearizable(run.ops, m) })
		got := run.feed(NewSolver(0).History(start)).Violation == nil
		if got != want && (want || set) {
			t.Fatalf("seed %d, from %v: got %v, want %v", seed, start, got, want)
		}
	}
}

func TestLinearizedTimesAreALinearization(t *testing.T) {
	type point struct {
		op Op
		t  int64
	}
	for seed := range 600 {
		r := seeded(seed)
		s := randomShape(r, 1+r.IntN(8))
		if seed%20 == 0 {
			s.ops = 3 * chunk
		}
		s.oneSegment, s.open, s.ties = true, false, false
		run := s.generate(r, oracle.Map{})
		var points []point
		h := NewSolver(0).History(State{})
		h.Linearized = func(op *Op, at int64, decisive bool) {
			points = append(points, point{*op, at})
			i := slices.IndexFunc(run.ops, func(o Op) bool { return o.Call == op.Call })
			wrote := slices.Contains(run.events, event{trace.Write, i, at})
			if at < op.Call || at > op.Return || decisive && !wrote || s.writes == trueWrites && wrote && !decisive {
				t.Fatalf("seed %d: %+v is put at %d, decisive %v", seed, op, at, decisive)
			}
		}
		run.feed(h)
		if len(points) != s.ops {
			t.Fatalf("seed %d: %d times for %d operations", seed, len(points), s.ops)
		}
		slices.SortStableFunc(points, func(a, b point) int { return cmp.Compare(a.t, b.t) })
		m := oracle.Map{}
		for _, p := range points {
			if got := apply(m, p.op); got != p.op.Result {
				t.Fatalf("seed %d: %+v returns %v at %d", seed, p.op, got, p.t)
			}
		}
	}
}

func TestOpenCallIsGivenNoTime(t *testing.T) {
	for _, seen := range []trace.Value{null, one} { // without and with a search
		var calls []int64
		h := NewSolver(0).History(State{})
		h.Linearized = func(op *Op, _ int64, _ bool) { calls = append(calls, op.Call) }
		runOf(op(1, Never, "put", one, null), op(2, 3, "get", null, seen)).feed(h)
		if !slices.Equal(calls, []int64{2}) {
			t.Errorf("seeing %v: times for the calls at %v", seen, calls)
		}
	}
}

func TestTrueWritesNeedNoSearch(t *testing.T) {
	for seed := range 500 {
		r := seeded(seed)
		s := randomShape(r, 12)
		s.writes, s.oneSegment, s.open = trueWrites, true, true
		run := s.generate(r, oracle.Map{})
		h := NewSolver(0).History(State{})
		run.play(h)
		if !h.certify() {
			t.Fatalf("seed %d: not certified", seed)
		}
	}
}

func TestOperationsAreKeptOnlyWhileTheStateIsInDoubt(t *testing.T) {
	race := []Op{op(1, 3, "put", one, null), op(2, 4, "put", two, null)}
	for _, c := range []struct {
		name string
		then []Op
		kept int
	}{
		{"nothing", nil, 2},
		{"a lookup that tells nothing", []Op{op(5, 6, "contains", null, yes)}, 2},
		{"a lookup that tells", []Op{op(5, 6, "get", null, one)}, 0},
		{"a change", []Op{op(5, 6, "delete", null, yes)}, 0},
		{"a change after a change", []Op{
			op(5, 10, "contains", null, yes), op(6, 7, "take", null, one), op(8, 9, "put", two, null),
		}, 0},
		{"a lookup after a race", []Op{
			op(5, 12, "contains", null, yes), op(6, 8, "put", one, null), op(7, 9, "put", two, null),
			op(10, 11, "get", null, one),
		}, 0},
		{"a change that fails", []Op{op(5, 6, "insert", three, no)}, 2},
		{"a store", []Op{op(5, 6, "delete", null, yes), op(7, 8, "load-or-store", three, null)}, 0},
		{"a load", []Op{op(5, 6, "load-or-store", three, one)}, 0},
	} {
		h := runOf(slices.Concat(race, c.then)...).feed(NewSolver(0).History(State{}))
		if len(h.ops) != c.kept || h.Violation != nil {
			t.Errorf("after %s: %d operations are kept, want %d; %+v", c.name, len(h.ops), c.kept, h.Violation)
		}
	}
}

func TestLookupThatRulesOutAStateIsKept(t *testing.T) {
	for _, v := range []trace.Value{one, two, three} {
		differs := op(7, 8, "compare-and-delete", null, no)
		differs.Old = v
		run := runOf(op(1, 4, "put", one, null), op(2, 5, "put", two, null), op(3, 6, "put", three, null),
			differs, op(9, 10, "get", null, v))
		if run.feed(NewSolver(0).History(State{})).Violation == nil {
			t.Errorf("the value is not %v, and then is", v)
		}
	}
}

// A load-or-store that returns null has either stored its value or loaded a null.
func TestLoadOrStoreOfNull(t *testing.T) {
	for _, first := range []trace.Value{null, one} {
		for _, second := range []trace.Value{null, one} {
			run := runOf(op(1, 3, "put", null, null), op(2, 4, "discard", null, null),
				op(5, 6, "load-or-store", one, null), op(7, 8, "get", null, first), op(9, 10, "get", null, second))
			if v := run.feed(NewSolver(0).History(State{})).Violation; (v == nil) != (first == second) {
				t.Errorf("seeing %v, then %v: %s", first, second, summary(v))
			}
		}
	}
}

// summary gives each operation of a violation by the time of its call.
func summary(v *Violation) string {
	if v == nil {
		return "none"
	}
	text := fmt.Sprint(v.Op.Call, " near")
	for _, op := range v.Nearby {
		text += fmt.Sprint(" ", op.Call)
	}
	if v.Before != nil {
		text += fmt.Sprint(", ", v.Before)
	}
	if v.Cause != nil {
		text += fmt.Sprint(" since ", *v.Cause)
	}
	return text
}

func TestViolation(t *testing.T) {
	var puts []Op
	for i := range int64(6) {
		puts = append(puts, op(1+i, 10+i, "put", trace.Int(i), null))
	}
	for want, ops := range map[string][]Op{
		"1 near, absent": {op(1, 2, "contains", null, yes), op(3, 4, "delete", null, yes)},
		"7 near, present with the value 2 since {put 3 3 4}": {
			op(1, 2, "put", one, null), op(3, 4, "put", two, null),
			op(5, 6, "get", null, two), op(7, 8, "get", null, one),
		},
		"2 near 1, absent": {op(1, 3, "insert", one, yes), op(2, 4, "insert", two, yes)},
		"6 near 1 4, absent": {
			op(1, 20, "put", one, null), op(2, 3, "get", null, null), op(4, 5, "get", null, one),
			op(6, 7, "get", null, null), op(8, 9, "put", two, null),
		},
		"4 near 1 2, absent": {op(1, Never, "get", null, null), op(2, 3, "get", null, null), op(4, 5, "get", null, one)},
		"20 near 2 3 4 5 6":  append(puts, op(20, 21, "get", null, null)),
		"1 near 2, absent":   {op(1, 2, "get", null, one), op(2, 3, "put", two, null)},
		"3 near 1, absent":   {op(1, 5, "get", null, one), op(3, 4, "get", null, two)},
	} {
		if got := summary(runOf(ops...).feed(NewSolver(0).History(State{})).Violation); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
