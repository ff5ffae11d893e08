package outcomes_test

// This file tests maps that have operations on many keys, or that lose keys.

import (
	"maps"
	"slices"
	"sync"
	"testing"

	"github.com/forepass/forepass/examples/faults/structures"
	"github.com/forepass/forepass/forepasstest"
)

func sorted(fault structures.Fault, atomic ...string) subject {
	return subject{Ordered: true, Atomic: atomic, NewPlain: func() forepasstest.PlainOps {
		m := &structures.Sorted{Fault: fault}
		return forepasstest.PlainOps{Get: m.Get, Put: m.Put, Take: m.Take, Range: m.Range, Seek: m.Seek, Len: m.Len, Clear: m.Clear}
	}}
}

func cache(fault structures.Fault, lossy bool) subject {
	return subject{Lossy: lossy, NewPlain: func() forepasstest.PlainOps {
		c := &structures.Cache{Fault: fault}
		return forepasstest.PlainOps{Get: c.Get, Put: c.Put, Discard: c.Discard}
	}}
}

func TestCorrectMapsPass(t *testing.T) {
	for name, s := range map[string]subject{
		"weak":   sorted(""),
		"atomic": sorted("", "Seek", "Clear"),
		"cache":  cache("", true),
	} {
		t.Run(name, func(t *testing.T) { mustPass(t, s, 300, `readers: [\d,]+ tried in hindsight`) })
	}
}

func TestFaultyMapsFail(t *testing.T) {
	for name, c := range map[string]struct {
		subject
		says string
	}{
		"scan by index":    {sorted(structures.ScansByIndex), `range\(\) = .* (misses key \d+, which was present throughout|yields key \d+ twice)`},
		"scan not atomic":  {sorted("", "Range"), `range\(\) = .* fits no one state`},
		"seek":             {sorted(structures.SeeksTwice), `seek\(\d+\) = .* A seek must`},
		"length":           {sorted(structures.CountsUnlocked), `len\(\) = -?\d+ (should be|is not from)`},
		"length not exact": {sorted("", "Len"), `len\(\) = -?\d+ fits no one state`},
		"clear":            {sorted(structures.ClearsAllButOne), `sequential bug.* clear\(\)`},
		"cache not lossy":  {cache("", false), `sequential bug.* get\(\d+\) = null`},
		"replaced value":   {cache(structures.PromotesLate, true), `get\(\d+\) = \d+ .* must not give a value that was replaced`},
	} {
		t.Run(name, func(t *testing.T) { mustFail(t, c.subject, "linearizable|hindsight", c.says) })
	}
}

func TestAPromiseNeedsItsOperation(t *testing.T) {
	s := cache("", true)
	s.Atomic = []string{"Len"}
	mustRefuse(t, s, "no Len, which Atomic names")
	s.Ordered = true
	mustRefuse(t, s, "Ordered, but has no Range")
}

// putSet is a set whose only way to add a key takes a value. Its scan gives each key with the value.
func putSet(value int) subject {
	return subject{NewPlain: func() forepasstest.PlainOps {
		var mu sync.Mutex
		keys := map[int]bool{}
		add := locked(&mu, func(k int) bool { keys[k] = true; return true })
		list := locked(&mu, func(int) []int { return slices.Sorted(maps.Keys(keys)) })
		return forepasstest.PlainOps{
			Contains: locked(&mu, func(k int) bool { return keys[k] }),
			Put:      func(k, _ int) { add(k) },
			Range: func(yield func(k, v int) bool) {
				for _, k := range list(0) {
					yield(k, value)
				}
			},
		}
	}}
}

func TestASetMayAddKeysWithPut(t *testing.T) {
	s := putSet(0)
	mustPass(t, s, 150)
	s.Atomic = []string{"Range"}
	mustPass(t, s, 150)
	mustFail(t, putSet(7), "linearizable", `range\(\) = \[\d+:7\]`)
}
