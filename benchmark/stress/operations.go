package stress

// This file gives the operations of sets and maps one form, and Porcupine their model.

import (
	"math/rand/v2"
	"slices"

	"github.com/anishathalye/porcupine"

	"github.com/forepass/forepass/forepasstest"
)

// An effect is what an operation does to its key.
type effect int

const (
	reads effect = iota
	addsIfAbsent
	stores
	removes
	maintains
)

// A disclosure is how much an operation's result says of what its key held before.
type disclosure int

const (
	nothing disclosure = iota
	presence
	content
)

// A result is what a key holds, or as much of that as an operation discloses.
type result struct {
	value   int
	present bool
}

func resultOf(value int, present bool) result {
	if !present {
		return result{}
	}
	return result{value, true}
}

type operation struct {
	effect    effect
	discloses disclosure
	call      func(key, value int) result
	scan      func(yield func(key, value int) bool) // in place of call
}

// operations are those of one instance. Maintenance is among the removals, which make work for it.
type operations struct{ lookups, adds, removals []*operation }

func operationsOf(p forepasstest.PlainOps) operations {
	var o operations
	offer := func(list *[]*operation, has bool, e effect, d disclosure, call func(key, value int) result) {
		if has {
			*list = append(*list, &operation{effect: e, discloses: d, call: call})
		}
	}
	offer(&o.lookups, p.Contains != nil, reads, presence, func(k, _ int) result { return result{present: p.Contains(k)} })
	offer(&o.lookups, p.Get != nil, reads, content, func(k, _ int) result { return resultOf(p.Get(k)) })
	offer(&o.adds, p.Insert != nil, addsIfAbsent, presence, func(k, _ int) result { return result{present: !p.Insert(k)} })
	offer(&o.adds, p.InsertValue != nil, addsIfAbsent, presence, func(k, v int) result { return result{present: !p.InsertValue(k, v)} })
	offer(&o.adds, p.LoadOrStore != nil, addsIfAbsent, content, func(k, v int) result { return resultOf(p.LoadOrStore(k, v)) })
	offer(&o.adds, p.Put != nil, stores, nothing, func(k, v int) result { p.Put(k, v); return result{} })
	offer(&o.removals, p.Delete != nil, removes, presence, func(k, _ int) result { return result{present: p.Delete(k)} })
	offer(&o.removals, p.Take != nil, removes, content, func(k, _ int) result { return resultOf(p.Take(k)) })
	offer(&o.removals, p.Discard != nil, removes, nothing, func(k, _ int) result { p.Discard(k); return result{} })
	offer(&o.removals, p.Maintain != nil, maintains, nothing, func(k, _ int) result { p.Maintain(k); return result{} })
	if p.Range != nil {
		o.lookups = append(o.lookups, &operation{effect: reads, discloses: content, scan: p.Range})
	}
	return o
}

// choose returns the operations from which a thread is to draw its next.
func (o operations) choose(r *rand.Rand, m mix, isReader bool) []*operation {
	switch {
	case len(o.lookups) > 0 && (isReader || r.IntN(100) < m.lookups):
		return o.lookups
	case len(o.removals) > 0 && r.IntN(100) >= m.adds:
		return o.removals
	default:
		return o.adds
	}
}

// An entry is a step that has been made.
type entry struct {
	step
	result           result
	called, returned int64
}

// apply reports whether the entry agrees with what its key held, and returns what it holds next.
func (e *entry) apply(held result) (bool, result) {
	agrees := e.discloses == nothing || e.result == held || e.discloses == presence && e.result.present == held.present
	switch {
	case e.effect == removes:
		return agrees, result{}
	case e.effect == stores, e.effect == addsIfAbsent && !held.present:
		return agrees, result{e.value, true}
	default:
		return agrees, held
	}
}

// checkMap gives Porcupine the history of each key, from 1 to keys, on its own.
func checkMap(logs [][]entry, keys int) error {
	byKey := make([][]porcupine.Operation, keys+1)
	for _, log := range logs {
		for i := range log {
			e := &log[i]
			byKey[e.key] = append(byKey[e.key], porcupine.Operation{Input: e, Call: e.called, Return: e.returned})
		}
	}
	model := porcupine.Model{
		Partition: func([]porcupine.Operation) [][]porcupine.Operation { return byKey[1:] },
		Init:      func() any { return result{} },
		Step:      func(held, e, _ any) (bool, any) { return e.(*entry).apply(held.(result)) },
	}
	if !porcupine.CheckOperations(model, slices.Concat(byKey...)) {
		return ErrHistory
	}
	return nil
}
