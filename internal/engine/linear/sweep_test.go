package linear

import (
	"testing"

	"github.com/forepass/forepass/internal/testutil/oracle"
	"github.com/forepass/forepass/trace"
)

func TestSweepAgreesWithTryingAllOrders(t *testing.T) {
	var s Sweep // one for all, since it must keep nothing
	verdicts := map[bool]int{}
	for seed := range 4000 {
		r := seeded(seed)
		shape := randomShape(r, 1+r.IntN(14))
		shape.open, shape.ties = false, false
		start, m := State{}, func() oracle.Map { return oracle.Map{} }
		if r.IntN(2) == 0 {
			start, m = Holding(two), func() oracle.Map { return mapWith(two) }
		}
		ops := shape.generate(r, m()).ops
		for range r.IntN(3) {
			spoil(r, &ops[r.IntN(len(ops))])
		}
		want := !linearizable(ops, m())
		if got := s.Refutes(start, ops); got != want {
			t.Fatalf("seed %d: refuted %v, want %v, from %v: %+v", seed, got, want, start, ops)
		}
		verdicts[want]++
	}
	if min(verdicts[true], verdicts[false]) < 500 {
		t.Errorf("too one-sided: %v", verdicts)
	}
}

func TestSweep(t *testing.T) {
	for _, c := range []struct {
		name    string
		start   State
		ops     []Op
		refuted bool
	}{
		{"touching", State{}, []Op{op(1, 2, "put", one, null), op(2, 3, "get", null, null)}, false},
		{"apart", State{}, []Op{op(1, 2, "put", one, null), op(3, 3, "get", null, null)}, true},
		{"any value", Exists, []Op{op(1, 1, "contains", null, yes), op(2, 2, "get", null, two)}, false},
		{"but only one", Exists, []Op{op(1, 1, "get", null, one), op(2, 2, "get", null, two)}, true},
		{"and not none", Exists, []Op{op(1, 1, "contains", null, no)}, true},
	} {
		if got := new(Sweep).Refutes(c.start, c.ops); got != c.refuted {
			t.Errorf("%s: refuted %v", c.name, got)
		}
	}
}

func TestSweepGivesUp(t *testing.T) {
	for puts, want := range map[int64]bool{6: true, 30: false} {
		if got := new(Sweep).Refutes(State{}, hard(puts)); got != want {
			t.Errorf("%d puts at once: refuted %v", puts, got)
		}
	}
	for gets, want := range map[int64]bool{MaxOpen: true, MaxOpen + 1: false} {
		var ops []Op
		for i := range gets {
			ops = append(ops, op(i, 100, "get", null, trace.Int(i)))
		}
		if got := new(Sweep).Refutes(State{}, ops); got != want {
			t.Errorf("%d gets at once: refuted %v", gets, got)
		}
	}
}
