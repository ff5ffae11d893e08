package workload

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"github.com/forepass/forepass/internal/engine/mapop"
)

// Bounds limit the size of generated scenarios.
type Bounds struct {
	Threads int
	Ops     int // for each thread
	Keys    int
}

// An effect is the part that an operation can play in a scenario.
type effect uint8

const (
	looks effect = iota
	adds
	removes
	replaces
	maintains
)

func (m *method) effect() effect {
	switch {
	case m.Kind == mapop.Maintain:
		return maintains
	case m.Change == mapop.Keep:
		return looks
	case m.Change == mapop.Remove:
		return removes
	case m.When == mapop.Always || m.When == mapop.IfAbsent:
		return adds
	default:
		return replaces
	}
}

// A Generator makes operations and scenarios for the structures of one type.
type Generator struct {
	rand   *rand.Rand
	in     *Instance
	values int // the number given out
	// recent has the last values given out for each key, modulo its length, so
	// that a comparison has a chance to succeed.
	recent [16][2]int
}

// firstValue keeps values from being mistaken for keys.
const firstValue = 101

// restart makes what follows independent of what went before.
func (g *Generator) restart() { *g = Generator{rand: g.rand, in: g.in} }

// NewGenerator returns a generator of the operations that in has.
func NewGenerator(in *Instance, r *rand.Rand) *Generator { return &Generator{rand: r, in: in} }

// Any returns a random operation on a key from 1 to keys. Each effect is
// equally likely.
func (g *Generator) Any(keys int) Op {
	for {
		if op, ok := g.with(effect(g.rand.IntN(int(maintains)+1)), 1+g.rand.IntN(keys)); ok {
			return op
		}
	}
}

// with returns a random operation that has the effect, if there is one.
func (g *Generator) with(e effect, key int) (Op, bool) {
	methods := g.in.methods
	if !slices.ContainsFunc(methods, func(m method) bool { return m.effect() == e }) {
		return Op{}, false
	}
	for {
		if m := &methods[g.rand.IntN(len(methods))]; m.effect() == e {
			return g.op(m, key), true
		}
	}
}

// op gives each operation a value of its own, so that a result shows which
// store it came from.
func (g *Generator) op(m *method, key int) Op {
	op := Op{Name: m.Name, Key: key, Seed: uint64(g.rand.Uint32())}
	recent := &g.recent[key%len(g.recent)]
	if m.takesOld() {
		op.Old = cmp.Or(recent[g.rand.IntN(len(recent))], recent[0], firstValue)
	}
	if m.takesValue {
		op.Value = firstValue + g.values
		g.values++
		*recent = [2]int{op.Value, recent[0]}
	}
	return op
}

// Scenario returns a random scenario within the bounds.
//
// Bugs need operations that succeed and that meet, so most updates are ones
// that would change the first state, on a few keys that are neighbours and
// on one above all.
func (g *Generator) Scenario(b Bounds) Scenario {
	var s Scenario
	g.restart()
	keys := b.Keys - g.rand.IntN(b.Keys)*(g.rand.IntN(4)/3)
	present := make([]bool, keys+1)
	density := 2 + g.rand.IntN(3)
	for _, i := range g.rand.Perm(keys) {
		if g.rand.IntN(density) > 0 {
			op, _ := g.with(adds, i+1)
			s.Setup, present[i+1] = append(s.Setup, op), true
		}
	}
	width := min(keys, 2<<g.rand.IntN(3))
	first := 1 + g.rand.IntN(keys-width+1)
	hot := first + g.rand.IntN(width)
	s.Threads = make([][]Op, b.Threads)
	for i := range s.Threads {
		for range 1 + g.rand.IntN(b.Ops) {
			key := first + g.rand.IntN(width)
			if g.rand.IntN(3) == 0 {
				key = hot
			}
			s.Threads[i] = append(s.Threads[i], g.likely(key, present[key]))
		}
	}
	s.Final = g.sweep(first, first+width-1)
	return s
}

// Full returns a random scenario that starts with every key present, and whose
// threads have as many operations as the bounds allow.
func (g *Generator) Full(b Bounds) (s Scenario) {
	g.restart()
	for _, i := range g.rand.Perm(b.Keys) {
		op, _ := g.with(adds, i+1)
		s.Setup = append(s.Setup, op)
	}
	s.Threads = make([][]Op, b.Threads)
	for i := range b.Threads * b.Ops {
		s.Threads[i/b.Ops] = append(s.Threads[i/b.Ops], g.Any(b.Keys))
	}
	return s
}

func (g *Generator) likely(key int, present bool) Op {
	telling, other := adds, removes
	if present {
		telling, other = removes, adds
	}
	mix := [...]effect{telling, telling, telling, other, other, looks, replaces, replaces, maintains, maintains}
	for {
		if op, ok := g.with(mix[g.rand.IntN(len(mix))], key); ok {
			return op
		}
	}
}

// sweep looks up each key, which shows updates that were lost.
func (g *Generator) sweep(first, last int) (ops []Op) {
	for key := first; key <= last; key++ {
		if op, ok := g.in.Lookup(key); ok {
			ops = append(ops, op)
		}
	}
	return ops
}

// Nth enumerates the scenarios in which every thread has as many operations as
// the bounds allow: each order of adding each subset of the keys, with each
// choice of operations. It reports false if n is past the last.
func (g *Generator) Nth(b Bounds, n int) (s Scenario, ok bool) {
	g.restart()
	digit := func(base int) (d int) {
		n, d = n/base, n%base
		return d
	}
	choices := make([]int, b.Threads*b.Ops)
	for i := range choices {
		choices[i] = digit(len(g.in.methods) * b.Keys)
	}
	// What is left of n numbers the sequences of distinct keys, shortest first.
	var unused []int
	for key := range b.Keys {
		unused = append(unused, key+1)
	}
	for n > 0 && len(unused) > 0 {
		n--
		i := digit(len(unused))
		op, _ := g.with(adds, unused[i])
		s.Setup, unused = append(s.Setup, op), slices.Delete(unused, i, i+1)
	}
	s.Threads = make([][]Op, b.Threads)
	for i, choice := range choices {
		s.Threads[i/b.Ops] = append(s.Threads[i/b.Ops], g.op(&g.in.methods[choice/b.Keys], 1+choice%b.Keys))
	}
	s.Final = g.sweep(1, b.Keys)
	return s, n == 0
}
