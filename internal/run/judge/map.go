package judge

// This file has the judge of a map that has operations on many keys, or that may lose keys.

import (
	"errors"
	"fmt"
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

// Fit returns an error if a promise is about an operation that the instance lacks, so that
// nothing would test it.
func (p Promises) Fit(in *workload.Instance) error {
	if p.Ordered && !slices.Contains(in.Wide(), mapop.Range) {
		return errors.New("the structure is said to be Ordered, but has no Range")
	}
	for _, kind := range p.Atomic {
		if !slices.Contains(in.Wide(), kind) {
			return fmt.Errorf("the structure has no %s, which Atomic names", kind.Funcs[0].Field)
		}
	}
	return nil
}

// A Map is the [Judge] of a map or a set.
type Map struct {
	Promises
	in     *workload.Instance
	valued bool
	// initial has the keys of a new instance, and unlisted counts those that only its
	// length shows, for want of a scan.
	initial  map[int]linear.State
	unlisted int
}

// NewMap returns the judge of the instances like in. It looks at a new one, for the keys
// that they start with.
func NewMap(promises Promises, in *workload.Instance, alone Alone) *Map {
	m := &Map{Promises: promises, in: in, initial: map[int]linear.State{}}
	m.valued = in.Valued() && !m.dropsValues(alone)
	call := alone.after()
	for _, p := range m.listed(call) {
		// A key that no lookup finds is the scan's own invention, such as that of a sentinel.
		if lookup, ok := in.Lookup(p.Key); ok && denies(call(lookup)) {
			continue
		}
		m.initial[p.Key] = linear.Holding(m.valueOf(p))
	}
	if slices.Contains(in.Wide(), mapop.Len) && !slices.Contains(in.Wide(), mapop.Range) {
		n, _ := call(workload.Op{Name: mapop.Len.Name}).AsInt()
		m.unlisted = max(int(n)-len(m.initial), 0)
	}
	return m
}

// dropsValues reports whether the instance is a set although it is given values, as one must be
// whose method for adding a key has no result. Only its scans could show a value, and they give 0.
func (m *Map) dropsValues(alone Alone) bool {
	if m.in.ReadsValues() {
		return false
	}
	const key = 1
	return slices.Contains(m.listed(alone.after(m.in.Add(key))), workload.Pair{Key: key})
}

// after returns a function that makes one call on a new instance, after those given.
func (alone Alone) after(earlier ...workload.Op) func(workload.Op) trace.Value {
	return func(op workload.Op) trace.Value {
		if results, _ := alone(append(slices.Clip(earlier), op)); len(results) > len(earlier) {
			return results[len(earlier)]
		}
		return trace.Value{} // the search will meet the same trouble
	}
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
	if !m.valued {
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

// Judge implements [Judge].
func (m *Map) Judge(calls []Call) Verdict {
	if slices.ContainsFunc(calls, isOpen) {
		return Verdict{Waits: true} // as no operation of a map may
	}
	h := m.newHistory(calls)
	if wrong := h.judgeFrom(0); wrong != nil {
		return Verdict{Wrong: wrong}
	}
	verdict := h.judgeAtomic()
	verdict.Undecided = verdict.Undecided || verdict.Wrong == nil && h.sweep.GaveUp
	if verdict.Wrong == nil {
		h.release()
	}
	return verdict
}

// Beside implements [Judge]. Readers are tried only on the keys that they have facts about.
func (m *Map) Beside(calls []Call) (wrong func([]Call) bool, done func()) {
	h := m.newHistory(calls)
	h.addFrom(0)
	for _, k := range h.changed {
		k.changed = false
	}
	return func(readers []Call) bool {
		h.calls = append(h.calls[:len(calls)], readers...)
		defer h.forgetFrom(len(calls))
		return h.judgeFrom(len(calls)) != nil || h.judgeAtomic().Wrong != nil
	}, h.release
}
