package keys

import (
	"math/rand/v2"
	"testing"

	"github.com/forepass/forepass/extend"
	"github.com/forepass/forepass/trace"
)

func guard(value trace.Value, op extend.Op) extend.Guard {
	return extend.Guard{Condition: extend.Condition{Op: op}, Value: value}
}

// Among whole numbers, k+ε compares as k+0.5 does.
func TestSearchesAndSetsPassAsAGuardAdmits(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 3))
	for range 2000 {
		value := []trace.Value{{}, trace.Int(1), trace.Int(2), trace.Inf(1), trace.Inf(-1)}[r.IntN(5)]
		g := guard(value, extend.Op(r.IntN(7)))
		set := randomSet(r, 8, 6)
		for i := range 8 {
			search := Search{Key: trace.Of(i / 2), JustAbove: i%2 == 1}
			want := g.Admits(trace.Float(float64(i) / 2))
			if search.Passes(g) != want {
				t.Fatalf("%+v passes %+v: want %v", search, g, want)
			}
			if got := set.Passing(g); got.Covers(search.Set()) != (want && set.Has(place(i))) {
				t.Fatalf("of {%v}, {%v} pass %+v, which is wrong about %+v", set, got, g, search)
			}
		}
	}
}

func TestThereIsNothingAboveInfinity(t *testing.T) {
	inf := trace.Inf(1)
	s := Search{Key: inf, JustAbove: true}
	if !s.Set().Equal(Only(inf)) || !s.Passes(guard(inf, extend.Equal)) || s.Passes(guard(inf, extend.Less)) {
		t.Errorf("the search is for {%v}, and does not compare as +inf", s.Set())
	}
}

func TestComparesAlike(t *testing.T) {
	one, two, three := trace.Int(1), trace.Int(2), trace.Int(3)
	for _, c := range []struct {
		search Search
		a, b   trace.Value
		want   bool
	}{
		{Search{three, false}, one, two, true},
		{Search{two, false}, one, two, false},
		{Search{two, false}, two, three, false},
		{Search{two, true}, one, two, true},
		{Search{two, true}, two, three, false},
		{Search{two, false}, two, trace.Value{}, false},
	} {
		if got := c.search.ComparesAlike(c.a, c.b); got != c.want {
			t.Errorf("%+v compares %v and %v alike: got %v", c.search, c.a, c.b, got)
		}
	}
}

func TestRangesGiveBackTheirSet(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 4))
	sets := []Set{All(), Search{trace.Int(1), true}.Set(), Search{trace.String("a"), true}.Set()}
	for range 500 {
		sets = append(sets, randomSet(r, 16, 8))
	}
	for _, want := range sets {
		var got Set
		for _, in := range want.Ranges() {
			got = got.Union(in.Set())
		}
		if !got.Equal(want) {
			t.Fatalf("the ranges of {%v} give {%v}", want, got)
		}
	}
}

func TestWithoutPoints(t *testing.T) {
	one, two := trace.Int(1), trace.Int(2)
	gap, epsilon := Between(Above(one), Below(two)), Search{one, true}.Set()
	for _, c := range []struct{ set, want Set }{
		{Only(one), nil},
		{gap, gap},
		{gap.Union(Only(one)).Union(Only(two)), gap},
		{gap.Union(Only(trace.Int(3))), gap},
		{epsilon, epsilon},
	} {
		if got := c.set.WithoutPoints(); !got.Equal(c.want) {
			t.Errorf("{%v} without points is {%v}, want {%v}", c.set, got, c.want)
		}
	}
}

func TestATableHasOnePlaceForEachKey(t *testing.T) {
	distinct := []trace.Value{
		trace.Int(0), trace.Int(-1), trace.Uint(1<<64 - 1), trace.Float(0.5), trace.String("0"), trace.Inf(1),
	}
	var table Table[int]
	for i, key := range distinct {
		*table.At(key) += i + 1
	}
	for i, key := range distinct {
		if got := *table.At(key); got != i+1 {
			t.Errorf("the key %v has %d, want %d", key, got, i+1)
		}
	}
}
