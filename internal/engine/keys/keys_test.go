package keys

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/forepass/forepass/trace"
)

func TestCutsOrderKeysExactly(t *testing.T) {
	for _, rising := range [][]trace.Value{
		{
			trace.Inf(-1), trace.Float(-1e300), trace.Int(math.MinInt64), trace.Int(math.MinInt64 + 1),
			trace.Float(-0.5), trace.Int(0), trace.Float(0.5),
			trace.Int(1<<53 - 1), trace.Int(1 << 53), trace.Int(1<<53 + 1), trace.Int(math.MaxInt64),
			trace.Uint(1 << 63), trace.Uint(math.MaxUint64), trace.Float(0x1p64), trace.Inf(1),
		},
		{
			trace.Inf(-1), trace.String(""), trace.String("\x00"), trace.String("a"), trace.String("long prefix a"),
			trace.String("long prefix b"), trace.String("\xff\xff\xff\xff\xff\xff\xff\xff"), trace.Inf(1),
		},
	} {
		var cuts []Cut
		for _, k := range rising {
			cuts = append(cuts, Below(k), Above(k))
		}
		for i, c := range cuts {
			if c.Key() != rising[i/2] {
				t.Errorf("the cut at %v has the key %v", rising[i/2], c.Key())
			}
			for j, d := range cuts {
				if c.Less(d) != (i < j) || (c.Compare(d) == 0) != (i == j) {
					t.Errorf("cuts %d and %d, at %v and %v, are out of order", i, j, c.Key(), d.Key())
				}
			}
		}
	}
}

// place numbers cuts: 2k is below the key k, and 2k+1 above it.
func place(i int) Cut {
	if i%2 == 0 {
		return Below(trace.Of(i / 2))
	}
	return Above(trace.Of(i / 2))
}

func randomSet(r *rand.Rand, places, longest int) (s Set) {
	for range r.IntN(4) {
		lo := r.IntN(places)
		s = s.Union(Between(place(lo), place(min(places, lo+r.IntN(longest)))))
	}
	return s
}

func TestSetAlgebra(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 2000 {
		a, b := randomSet(r, 16, 8), randomSet(r, 16, 8)
		at := r.IntN(16)
		if a.Covers(b) != a.Union(b).Equal(a) {
			t.Fatalf("Covers is wrong about {%v} and {%v}", a, b)
		}
		for i := range 16 {
			c := place(i)
			inA, inB := a.Has(c), b.Has(c)
			if a.Union(b).Has(c) != (inA || inB) || a.Intersect(b).Has(c) != (inA && inB) ||
				a.Minus(b).Has(c) != (inA && !inB) ||
				a.clip(place(at), top).Has(c) != (inA && i >= at) ||
				a.clip(bottom, place(at)).Has(c) != (inA && i < at) {
				t.Fatalf("{%v} and {%v} combine wrongly at place %d", a, b, i)
			}
		}
	}
}

func TestMapAgreesWithArray(t *testing.T) {
	const places = 2000 // enough for many leaves
	r := rand.New(rand.NewPCG(1, 2))
	var m Map[int]
	var want [places]int
	for round := range 3000 {
		s := randomSet(r, places, 4)
		v := r.IntN(3)
		if round%500 == 499 {
			s = randomSet(r, places, places)
		}
		m.Update(s, func(_, _ Cut, _ int) int { return v })
		for i := range want {
			if s.Has(place(i)) {
				want[i] = v
			}
		}
		if i := r.IntN(places); m.At(place(i)) != want[i] {
			t.Fatalf("round %d: place %d has %d, want %d", round, i, m.At(place(i)), want[i])
		}
	}
	var got [places]int
	for part, v := range m.Within(All()) {
		for i := range got {
			if part.Has(place(i)) {
				got[i] = v
			}
		}
	}
	if got != want {
		t.Error("Within disagrees with the updates made")
	}
	m.Update(All(), func(_, _ Cut, _ int) int { return 0 })
	if !m.Empty() {
		t.Error("a map of zeros still has runs")
	}
}

func TestSetString(t *testing.T) {
	ten, twenty := trace.Int(10), trace.Int(20)
	for want, s := range map[string]Set{
		"every key":         All(),
		"no key":            nil,
		"k = 10":            Only(ten),
		"k just above 10":   Search{ten, true}.Set(),
		"10 < k <= 20":      Between(Above(ten), Above(twenty)),
		"k < 10 or k >= 20": All().Minus(Between(Below(ten), Below(twenty))),
	} {
		if got := s.String(); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
