package judge

// This file judges a map that has operations on many keys, or that may lose keys.
//
// What such an operation promises by default comes to facts about single keys, each of
// which must hold at some time during the call. A scan that yields 1:101 and 3:102 from a
// map that has seen the keys 1 to 3 stands for
//
//	get(1) = 101    get(2) = null    get(3) = 102
//
// and a clear for a discard of each. The facts of each key then need a linearization with
// its other operations. What is promised to be atomic is judged once more, in atomic.go.

import (
	"cmp"
	"maps"
	"slices"

	"github.com/forepass/forepass/internal/engine/linear"
	"github.com/forepass/forepass/internal/engine/mapop"
	"github.com/forepass/forepass/internal/run/workload"
	"github.com/forepass/forepass/trace"
)

// Promises say how a map differs from the default.
type Promises struct {
	// Lossy lets a key vanish at any time, and a lookup miss one that is there.
	Lossy bool
	// Ordered has a scan yield keys in rising order.
	Ordered bool
	// Atomic lists the operations on many keys that take effect at one moment.
	Atomic []*mapop.Kind
}

// A Map is the [Judge] of a map or a set.
type Map struct {
	Promises
	in *workload.Instance
	// initial has the keys of a new instance, and unlisted counts those that only its
	// length shows.
	initial  map[int]linear.State
	unlisted int
}

// NewMap returns the judge of the instances like in. It looks at a new one, for the keys
// that they start with.
func NewMap(promises Promises, in *workload.Instance, alone Alone) *Map {
	m := &Map{Promises: promises, in: in, initial: map[int]linear.State{}}
	call := func(op workload.Op) trace.Value {
		if results, _ := alone([]workload.Op{op}); len(results) == 1 {
			return results[0]
		}
		return trace.Value{} // the search will meet the same trouble
	}
	for _, p := range m.listed(call) {
		// A key that no lookup finds is the scan's own invention, such as that of a sentinel.
		if lookup, ok := in.Lookup(p.Key); ok && denies(call(lookup)) {
			continue
		}
		m.initial[p.Key] = linear.Holding(m.valueOf(p))
	}
	if slices.Contains(in.Wide(), mapop.Len) {
		n, _ := call(workload.Op{Name: mapop.Len.Name}).AsInt()
		m.unlisted = max(int(n)-len(m.initial), 0)
	}
	return m
}

// listed returns the pairs that a new instance shows to a scan, or else to seeks.
func (m *Map) listed(call func(workload.Op) trace.Value) (pairs []workload.Pair) {
	if slices.Contains(m.in.Wide(), mapop.Range) {
		return workload.Pairs(call(workload.Op{Name: mapop.Range.Name}))
	}
	const mostSeeks = 1000
	for key := 1; slices.Contains(m.in.Wide(), mapop.Seek) && len(pairs) < mostSeeks; {
		next := workload.Pairs(call(workload.Op{Name: mapop.Seek.Name, Key: key}))
		if len(next) == 0 || next[0].Key < key {
			break
		}
		pairs = append(pairs, next[0])
		key = next[0].Key + 1
	}
	return pairs
}

func denies(result trace.Value) bool { return result.IsNull() || result == trace.Bool(false) }

func (m *Map) valueOf(p workload.Pair) trace.Value {
	if !m.in.Valued() {
		return trace.Value{}
	}
	return trace.Of(p.Value)
}

// Readers returns a lookup of each key, and in some rounds the operations that look at many.
func (m *Map) Readers(s workload.Scenario, keys []int, round int, wide bool) (ops []workload.Op) {
	if lookups := m.in.Lookups(); len(lookups) > 0 {
		for _, key := range keys {
			ops = append(ops, workload.Op{Name: lookups[round%len(lookups)].Name, Key: key})
		}
	}
	// A scan of many keys costs as much as many runs.
	const keysPerRound = 32
	if !wide || len(keys) == 0 || round%(1+len(s.Setup)/keysPerRound) != 0 {
		return ops
	}
	for _, kind := range m.in.Wide() {
		switch kind {
		case mapop.Seek:
			ops = append(ops, workload.Op{Name: kind.Name, Key: keys[round%len(keys)]})
		case mapop.Range, mapop.Len:
			ops = append(ops, workload.Op{Name: kind.Name})
		}
	}
	return ops
}

// A mapHistory is the calls of one run, by key.
type mapHistory struct {
	*Map
	calls []Call
	keys  []int // all that there can be, in order
	facts map[int][]fact
	sweep linear.Sweep
}

// A fact is an operation on one key: a call, or a part of one.
type fact struct {
	linear.Op
	call int // its index
	// repeated marks the absence that is the only excuse for yielding a key twice.
	repeated bool
}

// Judge implements [Judge].
func (m *Map) Judge(calls []Call) Verdict {
	if slices.ContainsFunc(calls, func(c Call) bool { return c.Returned == Never }) {
		return Verdict{Waits: true} // as no operation of a map may
	}
	h := &mapHistory{Map: m, calls: calls, facts: map[int][]fact{}}
	h.findKeys()
	for i := range calls {
		if wrong := h.add(i); wrong != nil {
			return Verdict{Wrong: wrong}
		}
	}
	for _, key := range h.keys {
		if !h.fits(key, h.facts[key]) {
			return Verdict{Wrong: h.blame(key)}
		}
	}
	for i, c := range calls {
		if c.Name == mapop.Len.Name {
			if wrong := h.judgeLen(i); wrong != nil {
				return Verdict{Wrong: wrong}
			}
		}
	}
	if h.sweep.GaveUp {
		return Verdict{Undecided: true}
	}
	return h.judgeAtomic()
}

func (h *mapHistory) findKeys() {
	h.keys = slices.Collect(maps.Keys(h.initial))
	for _, c := range h.calls {
		switch {
		case c.Name == mapop.Range.Name || c.Name == mapop.Seek.Name:
			for _, p := range workload.Pairs(c.Result) {
				h.keys = append(h.keys, p.Key)
			}
		case mapop.Named(c.Name) != nil:
			h.keys = append(h.keys, c.Key)
		}
	}
	slices.Sort(h.keys)
	h.keys = slices.Compact(h.keys)
}

// add adds the facts of a call, unless it is wrong whatever the others did.
func (h *mapHistory) add(i int) *Wrong {
	c := &h.calls[i]
	switch c.Name {
	case mapop.Range.Name:
		return h.addScan(i)
	case mapop.Seek.Name:
		return h.addSeek(i)
	case mapop.Clear.Name:
		for _, key := range h.keys {
			h.note(key, h.fact(i, mapop.Discard, trace.Value{}))
		}
	default:
		if kind := mapop.Named(c.Name); kind != nil {
			h.note(c.Key, h.fact(i, kind, c.Result))
		}
	}
	return nil
}

func (h *mapHistory) note(key int, f fact) { h.facts[key] = append(h.facts[key], f) }

func (h *mapHistory) fact(i int, kind *mapop.Kind, result trace.Value) fact {
	c := &h.calls[i]
	op := linear.Op{Kind: kind, Call: c.Called, Return: c.Returned, Result: result, Lossy: h.Lossy}
	op.Arg, op.Old = h.in.Operands(c.Op)
	return fact{Op: op, call: i}
}

func (h *mapHistory) presence(i int, present bool) fact {
	return h.fact(i, mapop.Contains, trace.Bool(present))
}

func (h *mapHistory) sighting(i int, p workload.Pair) fact {
	if !h.in.Valued() {
		return h.presence(i, true)
	}
	return h.fact(i, mapop.Get, trace.Of(p.Value))
}

func (h *mapHistory) addScan(i int) *Wrong {
	pairs := workload.Pairs(h.calls[i].Result)
	times := make(map[int]int, len(pairs))
	for n, p := range pairs {
		if h.Ordered && n > 0 && p.Key < pairs[n-1].Key {
			return h.outOfOrder(i, pairs[n-1].Key, p.Key)
		}
		times[p.Key]++
		switch times[p.Key] {
		case 1:
			h.note(p.Key, h.sighting(i, p))
		case 2:
			h.note(p.Key, h.sighting(i, p))
			gone := h.presence(i, false)
			gone.repeated = true
			gone.Lossy = h.Lossy && h.isUpdatedDuring(p.Key, i) // what was lost must be stored again
			h.note(p.Key, gone)
		}
	}
	for _, key := range h.keys {
		if times[key] == 0 {
			h.note(key, h.presence(i, false))
		}
	}
	return nil
}

func (h *mapHistory) addSeek(i int) *Wrong {
	from := h.calls[i].Key
	pairs := workload.Pairs(h.calls[i].Result)
	for _, p := range pairs {
		if p.Key < from {
			return h.tooLow(i, p.Key)
		}
		h.note(p.Key, h.sighting(i, p))
	}
	for _, key := range h.keys {
		if from <= key && (len(pairs) == 0 || key < pairs[0].Key) {
			h.note(key, h.presence(i, false))
		}
	}
	return nil
}

func (h *mapHistory) isUpdatedDuring(key, i int) bool {
	return slices.ContainsFunc(h.calls, func(c Call) bool { return c.Key == key && updates(c) && c.overlaps(h.calls[i]) })
}

func updates(c Call) bool {
	kind := cmp.Or(mapop.Named(c.Name), mapop.NamedWide(c.Name))
	return kind != nil && kind.Change != mapop.Keep
}

// fits reports whether facts about a key have a linearization.
func (h *mapHistory) fits(key int, facts []fact) bool {
	ops := make([]linear.Op, len(facts))
	for i := range facts {
		ops[i] = facts[i].Op
	}
	return !h.sweep.Refutes(h.initial[key], ops)
}

// judgeLen allows a length to be off by one for each update that overlaps it, since a map
// counts a key a little before or after it changes. Of an overlapping clear it expects
// nothing.
func (h *mapHistory) judgeLen(i int) *Wrong {
	call := h.calls[i]
	least, most := h.unlisted, h.unlisted
	for _, c := range h.calls {
		switch {
		case c.Name == mapop.Clear.Name && c.overlaps(call):
			return nil
		case c.Name == mapop.Clear.Name && c.Returned < call.Called:
			least -= h.unlisted
		case updates(c) && c.overlaps(call):
			least--
			most++
		}
	}
	for _, key := range h.keys {
		facts := slices.Clip(h.facts[key])
		if !h.fits(key, append(facts, h.presence(i, false))) {
			least++
		}
		if h.fits(key, append(facts, h.presence(i, true))) {
			most++
		}
	}
	if h.Lossy {
		least -= h.unlisted
	}
	if n, _ := call.Result.AsInt(); int(n) < least || int(n) > most {
		return h.wrongLen(i, max(least, 0), most)
	}
	return nil
}
