package workload

import (
	"math/rand/v2"
	"slices"
)

// A Generator makes random operations for the structures of one type.
type Generator struct {
	rand    *rand.Rand
	methods []method
	values  int // the last value given out
}

// NewGenerator returns a generator of the operations that in has.
func NewGenerator(in *Instance, r *rand.Rand) *Generator {
	return &Generator{rand: r, methods: in.methods}
}

// Any returns a random operation on a key from 1 to keys. Lookups, additions,
// removals and maintenance are equally likely.
func (g *Generator) Any(keys int) Op {
	for {
		if op, ok := g.with(effect(g.rand.IntN(4)), 1+g.rand.IntN(keys)); ok {
			return op
		}
	}
}

// with returns an operation that has the effect, if there is one. Each stores
// a value of its own, so that a result shows which store it came from.
func (g *Generator) with(e effect, key int) (Op, bool) {
	if !slices.ContainsFunc(g.methods, func(m method) bool { return m.effect == e }) {
		return Op{}, false
	}
	m := &g.methods[g.rand.IntN(len(g.methods))]
	for m.effect != e {
		m = &g.methods[g.rand.IntN(len(g.methods))]
	}
	op := Op{Name: m.name, Key: key, Seed: uint64(g.rand.Uint32())}
	if m.stores {
		g.values++
		op.Value = 100 + g.values
	}
	return op, true
}
