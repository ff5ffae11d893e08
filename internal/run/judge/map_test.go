package judge

import (
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/forepass/forepass/internal/engine/mapop"
	"github.com/forepass/forepass/internal/run/workload"
	"github.com/forepass/forepass/trace"
)

const lastKey = 3

// A plainMap is the sequential map that histories are made from, and compared with.
type plainMap map[int]int

func (m plainMap) from(first int) (pairs []workload.Pair) {
	for _, key := range slices.Sorted(maps.Keys(m)) {
		if key >= first {
			pairs = append(pairs, workload.Pair{Key: key, Value: m[key]})
		}
	}
	return pairs
}

func (m plainMap) instance(without ...string) *workload.Instance {
	get := func(k int) (int, bool) { v, ok := m[k]; return v, ok }
	funcs := workload.Funcs{
		"Get":   get,
		"Put":   func(k, v int) { m[k] = v },
		"Take":  func(k int) (int, bool) { defer delete(m, k); return get(k) },
		"Len":   func() int { return len(m) },
		"Clear": func() { clear(m) },
		"Range": func(yield func(k, v int) bool) {
			for _, p := range m.from(0) {
				yield(p.Key, p.Value)
			}
		},
		"Seek": func(k int) (int, int, bool) {
			pairs := append(m.from(k), workload.Pair{})
			return pairs[0].Key, pairs[0].Value, len(pairs) > 1
		},
	}
	for _, name := range without {
		delete(funcs, name)
	}
	return funcs.Instance()
}

// judge returns that of the maps that start as m.
func (m plainMap) judge(p Promises, without ...string) *Map {
	return NewMap(p, m.instance(without...), func(ops []workload.Op) ([]trace.Value, bool) {
		return []trace.Value{maps.Clone(m).instance().Run(nil, ops[0])}, false
	})
}

// mapHistoryOf returns one of an atomic map. If it is to be spoiled, one call is answered by
// the map of another time.
func mapHistoryOf(r *rand.Rand, names []string, spoiled bool) []Call {
	m := plainMap{}
	calls := make([]Call, 3+r.IntN(5))
	states := []plainMap{{1: 1, 3: 2}}
	for i := range calls {
		op := workload.Op{Name: names[r.IntN(len(names))], Key: 1 + r.IntN(lastKey), Value: i + 1}
		calls[i] = Call{Op: op, Result: m.instance().Run(nil, op)}
		states = append(states, maps.Clone(m))
	}
	for i := 0; spoiled && i < 3; i++ {
		c := &calls[r.IntN(len(calls))]
		c.Result = maps.Clone(states[r.IntN(len(states))]).instance().Run(nil, c.Op)
	}
	return overlap(r, calls)
}

// hasOrder tries every order of the calls on a whole map. If that is lossy, a call that names a
// key may find it gone.
func hasOrder(m plainMap, calls []Call, lossy bool) bool {
	for i, c := range calls {
		if slices.ContainsFunc(calls, func(d Call) bool { return d.Returned < c.Called }) {
			continue
		}
		next := maps.Clone(m)
		fits := next.instance().Run(nil, c.Op) == c.Result || lossy && c.Result.IsNull()
		if fits && hasOrder(next, slices.Delete(slices.Clone(calls), i, i+1), lossy) {
			return true
		}
	}
	return len(calls) == 0
}

// onKey returns what the calls say of one key by their weak promises, as calls on that key.
func onKey(calls []Call, key int) (parts []Call) {
	for _, c := range calls {
		pairs := workload.Pairs(c.Result)
		part := c
		part.Op, part.Result = workload.Op{Name: "get", Key: key}, trace.Value{}
		if i := slices.IndexFunc(pairs, func(p workload.Pair) bool { return p.Key == key }); i >= 0 {
			part.Result = trace.Of(pairs[i].Value)
		}
		switch {
		case c.Name == "range", c.Name == "seek" && c.Key <= key && (pairs == nil || key <= pairs[0].Key):
			parts = append(parts, part)
		case c.Name == "clear", !c.IsWide() && c.Key == key:
			parts = append(parts, c)
		}
	}
	return parts
}

func hasOrderForEachKey(calls []Call, lossy bool) bool {
	for key := 1; key <= lastKey; key++ {
		if !hasOrder(plainMap{}, onKey(calls, key), lossy) {
			return false
		}
	}
	return true
}

var (
	withoutLen = strings.Fields("put put put take get range range seek clear")
	withLen    = append(slices.Clip(withoutLen), "len", "len")
)

func TestMapAgreesWithBruteForce(t *testing.T) {
	for name, c := range map[string]struct {
		Promises
		names []string
		right func([]Call) bool
	}{
		"weak":   {Promises{Ordered: true}, withoutLen, func(calls []Call) bool { return hasOrderForEachKey(calls, false) }},
		"lossy":  {Promises{Lossy: true}, withoutLen, func(calls []Call) bool { return hasOrderForEachKey(calls, true) }},
		"atomic": {Promises{Atomic: mapop.Wide}, withLen, func(calls []Call) bool { return hasOrder(plainMap{}, calls, false) }},
	} {
		t.Run(name, func(t *testing.T) {
			r := rand.New(rand.NewPCG(3, 4))
			m := plainMap{}.judge(c.Promises)
			var n tally
			for range 2000 {
				calls := mapHistoryOf(r, c.names, true)
				right := c.right(calls)
				n.add(right)
				if v := m.Judge(calls); v.Right() != right || (summaryOf(v) == "") != right {
					t.Fatalf("got %+v (%s) for %q", v, summaryOf(v), timed(calls))
				}
			}
			n.mustBeMixed(t)
		})
	}
}

// eachPromise has them all in every combination.
func eachPromise(r *rand.Rand) Promises {
	atomic := slices.DeleteFunc(slices.Clone(mapop.Wide), func(*mapop.Kind) bool { return r.IntN(2) == 0 })
	return Promises{Lossy: r.IntN(2) == 0, Ordered: r.IntN(2) == 0, Atomic: atomic}
}

func TestAnAtomicMapKeepsEveryPromise(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 6))
	for range 3000 {
		p, calls := eachPromise(r), mapHistoryOf(r, withLen, false)
		if v := (plainMap{}).judge(p).Judge(calls); !v.Right() {
			t.Fatalf("with %+v, got %+v (%s) for %q", p, v, summaryOf(v), timed(calls))
		}
	}
}

func TestBesideAgreesWithJudge(t *testing.T) {
	r := rand.New(rand.NewPCG(7, 8))
	var n tally
	for range 3000 {
		m := plainMap{}.judge(eachPromise(r))
		var calls, readers []Call
		for _, c := range mapHistoryOf(r, withLen, true) {
			if updates(&c) || r.IntN(3) == 0 {
				calls = append(calls, c)
			} else {
				c.Thread, c.Added = -c.Thread, true
				readers = append(readers, c)
			}
		}
		if !m.Judge(calls).Right() {
			continue
		}
		wrong, _ := m.Beside(slices.Clone(calls))
		for i := range readers { // each test must leave nothing behind for the next
			want := m.Judge(slices.Concat(calls, readers[i:])).Wrong != nil
			n.add(!want)
			if wrong(readers[i:]) != want {
				t.Fatalf("with %+v, Judge alone says %v of %q beside %q", m.Promises, want, timed(readers[i:]), timed(calls))
			}
		}
	}
	n.mustBeMixed(t)
}

func TestWhatIsWrongWithAMap(t *testing.T) {
	at := func(called, returned int64, name string, key int, result trace.Value) Call {
		op := workload.Op{Name: name, Key: key}
		if name == "put" {
			op.Value = 9
		}
		return Call{Op: op, Called: called, Returned: returned, Result: result}
	}
	var null trace.Value
	scan := func(listing string) Call { return at(10, 20, "range", 0, workload.Text(listing)) }
	length := func(n int) Call { return at(10, 20, "len", 0, trace.Of(n)) }
	start := plainMap{1: 5, 2: 6}
	weak, lossy := start.judge(Promises{}), start.judge(Promises{Lossy: true})
	unlisted := start.judge(Promises{}, "Range", "Seek")
	for _, c := range []struct {
		judge *Map
		calls []Call
		want  string
	}{
		{weak, []Call{scan("[2:6 1:5]")}, ""},
		{start.judge(Promises{Ordered: true}), []Call{scan("[2:6 1:5]")}, "range() = [2:6 1:5] yields key 1 after key 2"},
		{weak, []Call{scan("[1:5]")}, "range() = [1:5] misses key 2, which was present throughout"},
		{lossy, []Call{scan("[1:5]")}, ""},
		{lossy, []Call{scan("[1:7]")}, "range() = [1:7] has key 1 as the map did not have it at any time during the call"},
		{lossy, []Call{scan("[1:5 1:5]")}, "range() = [1:5 1:5] yields key 1 twice, though it was not removed in between"},
		{weak, []Call{scan("[1:5 2:6 1:9]"), at(13, 14, "put", 1, null)}, "range() = [1:5 2:6 1:9] yields key 1 twice, though it was not removed in between"},
		{weak, []Call{scan("[1:5 2:6 1:9]"), at(11, 12, "take", 1, trace.Of(5)), at(13, 14, "put", 1, null)}, ""},
		{weak, []Call{at(1, 2, "seek", 2, workload.Text("[1:5]"))}, "seek(2) = [1:5] gives a key before the one it was asked for"},
		{weak, []Call{length(3)}, "len() = 3 should be 2"},
		{weak, []Call{length(1), at(11, 12, "put", 1, null)}, ""},
		{weak, []Call{length(0), at(11, 12, "put", 1, null)}, "len() = 0 is not from 1 to 3"},
		{weak, []Call{length(7), at(11, 12, "clear", 0, null)}, ""},
		{lossy, []Call{length(0)}, ""},
		{unlisted, []Call{at(1, 2, "put", 4, null), length(3)}, ""},
		{unlisted, []Call{at(1, 2, "clear", 0, null), length(2)}, "len() = 2 should be 0"},
	} {
		if got := summaryOf(c.judge.Judge(c.calls)); got != c.want {
			t.Errorf("%q:\n got %q\nwant %q", timed(c.calls), got, c.want)
		}
	}
	if v := weak.Judge([]Call{at(1, Never, "put", 1, null)}); !v.Waits {
		t.Errorf("a put that never returns gives %+v", v)
	}
}
