package workload

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestPairsUndoesListing(t *testing.T) {
	for _, pairs := range [][]Pair{nil, {{1, 101}}, {{3, -1}, {-2, 0}, {3, 7}}} {
		if got := Pairs(Listing(true, pairs...)); !slices.Equal(got, pairs) {
			t.Errorf("%v came back as %v", pairs, got)
		}
	}
	if got := Listing(false, Pair{1, 101}, Pair{2, 102}).String(); got != "[1 2]" {
		t.Errorf("a set is listed as %s", got)
	}
}

func TestAnEndlessScanIsStopped(t *testing.T) {
	in := Funcs{"Range": func(yield func(int, int) bool) {
		for more := true; more; {
			more = yield(1, 0)
		}
	}}.Instance()
	if got := len(Pairs(in.Run(nil, Op{Name: "range"}))); got != mostPairs {
		t.Errorf("got %d pairs", got)
	}
}

func TestWidenAddsEachKindAndKeepsTheRest(t *testing.T) {
	in := Funcs{"Put": func(int, int) {}, "Len": func() int { return 0 }, "Clear": func() {}}.Instance()
	g := NewGenerator(in, rand.New(rand.NewPCG(1, 2)))
	added := map[string]int{}
	for range 100 {
		s := g.Scenario(Bounds{Threads: 2, Ops: 2, Keys: 3})
		for i, ops := range g.Widen(s).Threads {
			for _, op := range ops {
				added[op.Name]++
			}
			if narrow := slices.DeleteFunc(slices.Clone(ops), Op.IsWide); !slices.Equal(narrow, s.Threads[i]) {
				t.Fatalf("%v became %v", s.Threads[i], ops)
			}
		}
	}
	if added["len"] < 10 || added["clear"] < 10 {
		t.Errorf("the threads have %v", added)
	}
}
