package judge

// This file judges the operations on many keys that are promised to be atomic. It looks for
// one order of them, and of the facts about single keys, in which each sees the whole map.

import (
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/forepass/forepass/internal/engine/linear"
	"github.com/forepass/forepass/internal/engine/mapop"
	"github.com/forepass/forepass/internal/run/workload"
)

// An action is a fact about one key, or a whole call.
type action struct {
	fact
	key   int  // its index among the keys
	whole bool // it has only the times of the fact
}

// A wholeMap is a [machine] whose state is that of every key.
type wholeMap struct {
	*mapHistory
	actions []action
	states  []linear.State
	cleared bool                 // so the unlisted keys are gone
	numbers map[linear.State]int // for fingerprints
}

func (h *mapHistory) isAtomic(c Call) bool { return slices.Contains(h.Atomic, mapop.NamedWide(c.Name)) }

// judgeAtomic blames the first atomic call that does not fit with those before it.
func (h *mapHistory) judgeAtomic() Verdict {
	if len(h.Atomic) == 0 || !slices.ContainsFunc(h.calls, h.isAtomic) {
		return Verdict{}
	}
	if fits, decided := h.fitsAtomic(len(h.calls)); fits || !decided {
		return Verdict{Undecided: !decided}
	}
	last := 0
	for i, c := range h.calls {
		if !h.isAtomic(c) {
			continue
		}
		last = i
		if fits, decided := h.fitsAtomic(i + 1); decided && !fits {
			break
		}
	}
	why := fmt.Sprintf("The operation %s is said to be atomic, so it must take effect on all keys at one moment.", h.calls[last].Name)
	return Verdict{Wrong: h.wrong(last, "is not atomic", 0, "fits no one state of the map", why)}
}

// fitsAtomic takes the promise of atomicity for those among the first n calls.
func (h *mapHistory) fitsAtomic(n int) (fits, decided bool) {
	m := &wholeMap{mapHistory: h, numbers: map[linear.State]int{}}
	whole := func(i int) bool { return i < n && h.isAtomic(h.calls[i]) }
	for k, history := range h.keys {
		m.states = append(m.states, history.start)
		for _, f := range history.facts {
			// What a weak scan saw of one key need not fit the order of the others.
			if c := &h.calls[f.call]; !whole(f.call) && (!c.IsWide() || updates(c)) {
				m.actions = append(m.actions, action{fact: f, key: k})
			}
		}
	}
	for i := range h.calls {
		if whole(i) {
			m.actions = append(m.actions, action{fact: h.presence(i, false), whole: true})
		}
	}
	spans := make([]span, len(m.actions))
	for i, a := range m.actions {
		spans[i] = span{a.Call, a.Return}
	}
	const budget = 200_000
	return findOrder(spans, m, budget)
}

func (m *wholeMap) step(i int) (undo func(), ok bool) {
	a := &m.actions[i]
	if !a.whole {
		before := m.states[a.key]
		after, ok := a.Step(before)
		if ok {
			m.states[a.key] = after
		}
		return func() { m.states[a.key] = before }, ok
	}
	c := m.calls[a.call]
	if c.Name != mapop.Clear.Name {
		return func() {}, m.sees(c)
	}
	states, cleared := m.states, m.cleared
	m.states, m.cleared = make([]linear.State, len(states)), true
	return func() { m.states, m.cleared = states, cleared }, true
}

// sees reports whether a call that only looks has its result in the present state.
func (m *wholeMap) sees(c Call) bool {
	if c.Name == mapop.Len.Name {
		n, _ := c.Result.AsInt()
		least, most := m.size()
		return int(n) <= most && (m.Lossy || int(n) >= least)
	}
	pairs := workload.Pairs(c.Result)
	seen := make(map[int]linear.State, len(pairs))
	for _, p := range pairs {
		seen[p.Key] = linear.Holding(m.valueOf(p))
	}
	for k, history := range m.keys {
		key := history.key
		beyond := c.Name == mapop.Seek.Name && (key < c.Key || len(pairs) > 0 && key > pairs[0].Key)
		missed := m.Lossy && seen[key].Absent()
		agrees := seen[key] == m.states[k] || !m.valued && seen[key].Absent() == m.states[k].Absent()
		if !beyond && !missed && !agrees {
			return false
		}
	}
	return len(seen) == len(pairs)
}

// size returns the number of keys. That is a range if some are unlisted, and a clear that is
// not atomic may have taken them.
func (m *wholeMap) size() (least, most int) {
	for _, s := range m.states {
		if !s.Absent() {
			least++
		}
	}
	switch {
	case m.cleared:
		return least, least
	case slices.ContainsFunc(m.calls, func(c Call) bool { return c.Name == mapop.Clear.Name }):
		return least, least + m.unlisted
	default:
		return least + m.unlisted, least + m.unlisted
	}
}

func (m *wholeMap) fingerprint(text []byte) ([]byte, bool) {
	for _, s := range m.states {
		if _, ok := m.numbers[s]; !ok {
			m.numbers[s] = len(m.numbers)
		}
		text = binary.AppendUvarint(text, uint64(m.numbers[s]))
	}
	return text, true
}

func (*wholeMap) ends() bool { return true }
