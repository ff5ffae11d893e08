package judge

// This file takes a map's calls apart into facts about single keys.
//
// What an operation on many keys promises by default comes to such facts, each of which
// must hold at some time during the call. A scan that yields 1:101 and 3:102 from a map
// that has seen the keys 1 to 3 stands for
//
//	get(1) = 101    get(2) = null    get(3) = 102
//
// and a clear for a discard of each. The facts of each key then need a linearization with
// its other operations. What is promised to be atomic is judged once more, in atomic.go.
//
// Most keys of a large map are still while it is scanned. A fact that is plainly true of
// such a key is not kept, so a scan costs little more than reading its result.

import (
	"cmp"
	"maps"
	"slices"
	"sync"

	"github.com/forepass/forepass/internal/engine/linear"
	"github.com/forepass/forepass/internal/engine/mapop"
	"github.com/forepass/forepass/internal/run/workload"
	"github.com/forepass/forepass/trace"
)

// A mapHistory is the calls of one run, by key.
type mapHistory struct {
	*Map
	calls   []Call
	keys    []*keyHistory // in order
	changed []*keyHistory // those with facts that have not been judged

	space []keyHistory // for the keys that it starts with
	sweep linear.Sweep
	ops   []linear.Op // space for the sweep
}

// A keyHistory is all that is known of one key.
type keyHistory struct {
	key     int
	start   linear.State
	facts   []fact // the updates are in the order of their calls
	changed bool
}

// A fact is an operation on one key: a call, or a part of one.
type fact struct {
	linear.Op
	call int // its index
	// repeated marks the absence that is the only excuse for yielding a key twice.
	repeated bool
}

var histories = sync.Pool{New: func() any { return new(mapHistory) }}

// newHistory returns one with the keys of the calls, and no facts.
func (m *Map) newHistory(calls []Call) *mapHistory {
	h := histories.Get().(*mapHistory)
	h.Map = m
	h.calls = calls
	h.sweep.GaveUp = false
	keys := slices.AppendSeq(make([]int, 0, len(m.initial)+len(calls)), maps.Keys(m.initial))
	for i := range calls {
		if calls[i].HasKey() {
			keys = append(keys, calls[i].Key)
		}
	}
	slices.Sort(keys)
	keys = slices.Compact(keys)
	h.space = slices.Grow(h.space[:0], len(keys))[:len(keys)]
	h.keys = h.keys[:0]
	for i, key := range keys {
		k := &h.space[i]
		*k = keyHistory{key: key, start: m.initial[key], facts: k.facts[:0]}
		h.keys = append(h.keys, k)
	}
	return h
}

// release leaves the space of h to another. No [Wrong] of it may be in use.
func (h *mapHistory) release() {
	h.Map, h.calls = nil, nil
	histories.Put(h)
}

// of returns the history of a key. One that is new has never been stored.
func (h *mapHistory) of(key int) *keyHistory {
	i, found := slices.BinarySearchFunc(h.keys, key, func(k *keyHistory, key int) int { return cmp.Compare(k.key, key) })
	if !found {
		h.keys = slices.Insert(h.keys, i, &keyHistory{key: key})
	}
	return h.keys[i]
}

// judgeFrom adds the facts of the calls from an index on, and returns one that is wrong.
func (h *mapHistory) judgeFrom(first int) *Wrong {
	if wrong := h.addFrom(first); wrong != nil {
		return wrong
	}
	for _, k := range h.changed {
		if !h.fits(k, k.facts) {
			return h.blame(k)
		}
		k.changed = false
	}
	for i := first; i < len(h.calls); i++ {
		if wrong := h.judgeLen(i); wrong != nil {
			return wrong
		}
	}
	return nil
}

// addFrom adds the facts of the calls from an index on, and returns one that is wrong by itself.
// Those that look at many keys come after the others, whose updates they need to know.
func (h *mapHistory) addFrom(first int) *Wrong {
	h.changed = h.changed[:0]
	for i := first; i < len(h.calls); i++ {
		h.addNarrow(i)
	}
	for i := first; i < len(h.calls); i++ {
		if wrong := h.addWide(i); wrong != nil {
			return wrong
		}
	}
	return nil
}

// forgetFrom takes back what the last judgeFrom has added.
func (h *mapHistory) forgetFrom(first int) {
	for _, k := range h.changed {
		k.facts = slices.DeleteFunc(k.facts, func(f fact) bool { return f.call >= first })
		k.changed = false
	}
}

func (h *mapHistory) addNarrow(i int) {
	c := &h.calls[i]
	if kind := mapop.Named(c.Name); kind != nil {
		f := h.fact(i, kind, c.Result)
		f.Arg, f.Old = h.in.Operands(c.Op)
		h.note(h.of(c.Key), f)
	}
	if c.Name == mapop.Clear.Name {
		for _, k := range h.keys {
			h.note(k, h.fact(i, mapop.Discard, trace.Value{}))
		}
	}
}

// addWide returns a call that is wrong whatever the others did.
func (h *mapHistory) addWide(i int) *Wrong {
	switch h.calls[i].Name {
	case mapop.Range.Name:
		return h.addScan(i)
	case mapop.Seek.Name:
		return h.addSeek(i)
	default:
		return nil
	}
}

func (h *mapHistory) note(k *keyHistory, f fact) {
	k.facts = append(k.facts, f)
	if !k.changed {
		k.changed = true
		h.changed = append(h.changed, k)
	}
}

// noteSeen is note for a fact that changes nothing.
func (h *mapHistory) noteSeen(k *keyHistory, f fact) {
	if state, still := k.stillDuring(&h.calls[f.call]); !still || !f.Observes(state) {
		h.note(k, f)
	}
}

// stillDuring returns the key's state during a call, if it plainly has just one: no update
// overlaps the call, and those before it came one at a time.
func (k *keyHistory) stillDuring(c *Call) (state linear.State, still bool) {
	state = k.start
	since := int64(-1)
	for i := range k.facts {
		f := &k.facts[i]
		switch {
		case f.Kind.Change == mapop.Keep:
		case f.Call > c.Returned:
			return state, true
		case f.Call <= since || f.Return >= c.Called:
			return state, false
		default:
			state, _ = f.Step(state) // if it does not fit, its own fact will show that
			since = f.Return
		}
	}
	return state, true
}

func (h *mapHistory) fact(i int, kind *mapop.Kind, result trace.Value) fact {
	c := &h.calls[i]
	return fact{Op: linear.Op{Kind: kind, Call: c.Called, Return: c.Returned, Result: result, Lossy: h.Lossy}, call: i}
}

func (h *mapHistory) presence(i int, present bool) fact {
	return h.fact(i, mapop.Contains, trace.Bool(present))
}

func (h *mapHistory) sighting(i int, p workload.Pair) fact {
	if !h.valued {
		return h.presence(i, true)
	}
	return h.fact(i, mapop.Get, trace.Of(p.Value))
}

func (h *mapHistory) addScan(i int) *Wrong {
	pairs := workload.Pairs(h.calls[i].Result)
	for n := 1; h.Ordered && n < len(pairs); n++ {
		if pairs[n].Key < pairs[n-1].Key {
			return h.outOfOrder(i, pairs[n-1].Key, pairs[n].Key)
		}
	}
	slices.SortFunc(pairs, func(p, q workload.Pair) int { return cmp.Compare(p.Key, q.Key) })
	for n, p := range pairs {
		k := h.of(p.Key)
		h.noteSeen(k, h.sighting(i, p))
		if n > 0 && p.Key == pairs[n-1].Key && (n == 1 || p.Key != pairs[n-2].Key) {
			gone := h.presence(i, false)
			gone.repeated = true
			_, still := k.stillDuring(&h.calls[i])
			gone.Lossy = h.Lossy && !still // what was lost must be stored again
			h.note(k, gone)
		}
	}
	for _, k := range h.keys {
		for len(pairs) > 0 && pairs[0].Key < k.key {
			pairs = pairs[1:]
		}
		if len(pairs) == 0 || pairs[0].Key != k.key {
			h.noteSeen(k, h.presence(i, false))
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
		h.noteSeen(h.of(p.Key), h.sighting(i, p))
	}
	for _, k := range h.keys {
		if from <= k.key && (len(pairs) == 0 || k.key < pairs[0].Key) {
			h.noteSeen(k, h.presence(i, false))
		}
	}
	return nil
}

// fits reports whether facts about a key have a linearization.
func (h *mapHistory) fits(k *keyHistory, facts []fact, more ...fact) bool {
	h.ops = h.ops[:0]
	for _, list := range [][]fact{facts, more} {
		for i := range list {
			h.ops = append(h.ops, list[i].Op)
		}
	}
	return !h.sweep.Refutes(k.start, h.ops)
}

func updates(c *Call) bool {
	kind := cmp.Or(mapop.Named(c.Name), mapop.NamedWide(c.Name))
	return kind != nil && kind.Change != mapop.Keep
}

// judgeLen allows a length to be off by one for each update that overlaps it, since a map
// counts a key a little before or after it changes. Of an overlapping clear it expects
// nothing. Any other call it takes for right.
func (h *mapHistory) judgeLen(i int) *Wrong {
	call := &h.calls[i]
	if call.Name != mapop.Len.Name {
		return nil
	}
	unlisted, overlapping := h.unlisted, 0
	for j := range h.calls {
		switch c := &h.calls[j]; {
		case c.Name == mapop.Clear.Name && c.overlaps(call):
			return nil
		case c.Name == mapop.Clear.Name && c.Returned < call.Called:
			unlisted = 0
		case c.overlaps(call) && updates(c):
			overlapping++
		}
	}
	least, most := unlisted-overlapping, unlisted+overlapping
	for _, k := range h.keys {
		state, still := k.stillDuring(call)
		if still && !state.Absent() || !still && h.fits(k, k.facts, h.presence(i, true)) {
			most++
		}
		if still && !state.Absent() || !still && !h.fits(k, k.facts, h.presence(i, false)) {
			least++
		}
	}
	if h.Lossy {
		least = 0
	}
	if n, _ := call.Result.AsInt(); int(n) < least || int(n) > most {
		return h.wrongLen(i, max(least, 0), most)
	}
	return nil
}
