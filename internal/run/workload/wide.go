package workload

// This file has the operations of a map that are about more than one key.

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/forepass/forepass/internal/engine/mapop"
	"github.com/forepass/forepass/trace"
)

// A Pair is a key with its value, which is 0 in a set.
type Pair struct{ Key, Value int }

// mostPairs ends a scan that goes round in circles. No scenario has so many keys.
const mostPairs = 20_000

// scan runs a function such as Range, and returns what it yields.
func scan(valued bool, over func(yield func(key, value int) bool)) trace.Value {
	var pairs []Pair
	over(func(key, value int) bool {
		pairs = append(pairs, Pair{key, value})
		return len(pairs) < mostPairs
	})
	return Listing(valued, pairs...)
}

// found returns the function that gives the result of a seek.
func found(valued bool) func(key, value int, ok bool) trace.Value {
	return func(key, value int, ok bool) trace.Value {
		if !ok {
			return trace.Value{}
		}
		return Listing(valued, Pair{key, value})
	}
}

// Listing returns pairs as the result of a call: as "[1:101 3:102]", or as "[1 3]" if they
// are not valued. Being text, it can be compared and printed like any other result.
func Listing(valued bool, pairs ...Pair) trace.Value {
	text := []byte{'['}
	for i, p := range pairs {
		if i > 0 {
			text = append(text, ' ')
		}
		text = strconv.AppendInt(text, int64(p.Key), 10)
		if valued {
			text = strconv.AppendInt(append(text, ':'), int64(p.Value), 10)
		}
	}
	return Text(string(append(text, ']')))
}

// Pairs is the inverse of [Listing]. Null has no pairs.
func Pairs(listing trace.Value) (pairs []Pair) {
	text, _ := listing.AsRef()
	text = strings.Trim(text, "[]")
	if text == "" {
		return nil
	}
	pairs = make([]Pair, 0, 1+strings.Count(text, " "))
	for word := range strings.SplitSeq(text, " ") {
		key, value, _ := strings.Cut(word, ":")
		var p Pair
		p.Key, _ = strconv.Atoi(key)     // Listing wrote it
		p.Value, _ = strconv.Atoi(value) // which gives 0 if there is none
		pairs = append(pairs, p)
	}
	return pairs
}

// PartOf returns what a listing has for one key, as in "[2:101] for key 2".
func (in *Instance) PartOf(listing trace.Value, key int) trace.Value {
	pairs := slices.DeleteFunc(Pairs(listing), func(p Pair) bool { return p.Key != key })
	return Text(fmt.Sprintf("%v for key %d", Listing(in.Valued(), pairs...), key))
}

// Text returns a result that a trace has no type for, and that reports print as it is.
func Text(text string) trace.Value { return trace.Ref(text) }

// IsWide reports whether op is about more than one key.
func (op Op) IsWide() bool { return op.Args == "" && mapop.NamedWide(op.Name) != nil }

// IsWide reports whether some operation is.
func (s Scenario) IsWide() bool {
	for op := range s.Ops() {
		if op.IsWide() {
			return true
		}
	}
	return false
}

// Wide returns the kinds of the instance's operations on more than one key.
func (in *Instance) Wide() (kinds []*mapop.Kind) {
	for i := range in.methods {
		if m := &in.methods[i]; m.effect() == spans {
			kinds = append(kinds, m.Kind)
		}
	}
	return kinds
}

// Valued reports whether the instance is a map, and not a set.
func (in *Instance) Valued() bool {
	return slices.ContainsFunc(in.methods, func(m method) bool { return m.takesValue })
}

// ReadsValues reports whether the result of some operation on one key depends on its value.
func (in *Instance) ReadsValues() bool {
	return slices.ContainsFunc(in.methods, func(m method) bool { return m.Result == mapop.Value || m.takesOld() })
}

// Widen gives every other scenario some operations on more than one key, if the instance
// has any. They go among those of the threads, or of the set-up if there are no threads,
// and the last of all is one that only looks.
func (g *Generator) Widen(s Scenario) Scenario {
	kinds := g.in.Wide()
	if len(kinds) == 0 || s.Len() == 0 || g.oneIn(2) {
		return s
	}
	s = s.Clone()
	lists := []*[]Op{&s.Setup}
	if s.Concurrent() > 0 {
		lists = nil
		for i := range s.Threads {
			lists = append(lists, &s.Threads[i])
		}
	}
	keys := Scenario{Threads: s.Threads}.Keys()
	if len(keys) == 0 {
		keys = s.Keys()
	}
	draw := func() Op {
		return g.op(g.in.method(kinds[g.rand.IntN(len(kinds))].Name), keys[g.rand.IntN(len(keys))])
	}
	for range 1 + g.rand.IntN(2) {
		ops := lists[g.rand.IntN(len(lists))]
		*ops = slices.Insert(*ops, g.rand.IntN(len(*ops)+1), draw())
	}
	if last := draw(); last.Name != mapop.Clear.Name {
		s.Final = append(s.Final, last)
	}
	return s
}
