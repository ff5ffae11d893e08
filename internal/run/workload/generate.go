package workload

import (
	"cmp"
	"math/rand/v2"
)

// Bounds limit the size of generated scenarios.
type Bounds struct {
	Threads int
	Ops     int // for each thread
	Keys    int
}

// Or returns b with the defaults in place of its zero fields.
func (b Bounds) Or(defaults Bounds) Bounds {
	return Bounds{
		Threads: cmp.Or(b.Threads, defaults.Threads),
		Ops:     cmp.Or(b.Ops, defaults.Ops),
		Keys:    cmp.Or(b.Keys, defaults.Keys),
	}
}

// A Generator makes operations and scenarios for the structures of one type,
// which must pass [Instance.CanGenerate] to be given scenarios.
//
// The order in which it draws random numbers decides what a seed finds.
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

// NewGenerator returns a generator of the operations that in has.
func NewGenerator(in *Instance, r *rand.Rand) *Generator { return &Generator{rand: r, in: in} }

// restart makes what follows independent of what went before.
func (g *Generator) restart() { *g = Generator{rand: g.rand, in: g.in} }

// oneIn reports true once in n times.
func (g *Generator) oneIn(n int) bool { return g.rand.IntN(n) == 0 }

// Any returns a random operation on a key from 1 to keys. Each effect is
// equally likely.
func (g *Generator) Any(keys int) Op {
	for {
		e := effect(g.rand.IntN(effects))
		key := 1 + g.rand.IntN(keys)
		if op, ok := g.with(e, key); ok {
			return op
		}
	}
}

// with returns a random operation that has the effect, if there is one.
func (g *Generator) with(e effect, key int) (Op, bool) {
	if g.in.first(e) == nil {
		return Op{}, false
	}
	for {
		m := &g.in.methods[g.rand.IntN(len(g.in.methods))]
		if m.effect() == e {
			return g.op(m, key), true
		}
	}
}

// add returns a random operation that adds the key.
func (g *Generator) add(key int) Op {
	op, _ := g.with(adds, key) // CanGenerate has made sure of one
	return op
}

// op gives each operation a value of its own, so that a result shows which
// store it came from.
func (g *Generator) op(m *method, key int) Op {
	op := Op{Name: m.Name, Key: key, Seed: uint64(g.rand.Uint32())}
	if !m.TakesKey() {
		op.Key = 0
	}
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
	if g.in.HasOwn() {
		return g.callScenario(b)
	}
	var s Scenario
	g.restart()
	keys := b.Keys
	fewer := g.rand.IntN(b.Keys)
	if g.rand.IntN(4) == 3 {
		keys -= fewer
	}

	present := make([]bool, keys+1)
	density := 2 + g.rand.IntN(3)
	for _, i := range g.rand.Perm(keys) {
		if !g.oneIn(density) {
			s.Setup = append(s.Setup, g.add(i+1))
			present[i+1] = true
		}
	}

	// The threads work on a window of 2, 4 or 8 keys.
	width := min(keys, 2<<g.rand.IntN(3))
	first := 1 + g.rand.IntN(keys-width+1)
	hot := first + g.rand.IntN(width)
	s.Threads = make([][]Op, b.Threads)
	for i := range s.Threads {
		for range 1 + g.rand.IntN(b.Ops) {
			key := first + g.rand.IntN(width)
			if g.oneIn(3) {
				key = hot
			}
			s.Threads[i] = append(s.Threads[i], g.Likely(key, present[key]))
		}
	}
	s.Final = g.sweep(first, first+width-1)
	return s
}

// Full returns a random scenario that starts with every key present, and whose
// threads have as many operations as the bounds allow.
func (g *Generator) Full(b Bounds) Scenario {
	if g.in.HasOwn() {
		return g.callScenario(b)
	}
	g.restart()
	s := Scenario{Setup: make([]Op, 0, b.Keys), Threads: make([][]Op, b.Threads)}
	for _, i := range g.rand.Perm(b.Keys) {
		s.Setup = append(s.Setup, g.add(i+1))
	}
	for i := range s.Threads {
		s.Threads[i] = make([]Op, b.Ops)
		for n := range s.Threads[i] {
			s.Threads[i][n] = g.Any(b.Keys)
		}
	}
	return s
}

// Sequence returns a scenario with no threads: random updates, each followed by a
// lookup of its key. It has no more updates than a scenario within the bounds can
// have, so a structure that is fit for those is fit for it.
func (g *Generator) Sequence(b Bounds) Scenario {
	if g.in.HasOwn() {
		return g.callSequence(b)
	}
	g.restart()
	keys := 1 + g.rand.IntN(b.Keys)
	var s Scenario
	for range b.Keys + b.Threads*b.Ops {
		op := g.Any(keys)
		s.Setup = append(s.Setup, op)
		s.Setup = append(s.Setup, g.sweep(op.Key, op.Key)...)
	}
	s.Setup = append(s.Setup, g.sweep(1, keys)...)
	return s
}

// FillAndEmpty returns a scenario with no threads that adds each key and then removes
// each, in random orders, and looks them all up after either half.
func (g *Generator) FillAndEmpty(keys int) Scenario {
	g.restart()
	var s Scenario
	for _, e := range []effect{adds, removes} {
		for _, i := range g.rand.Perm(keys) {
			if op, ok := g.with(e, i+1); ok {
				s.Setup = append(s.Setup, op)
			}
		}
		s.Setup = append(s.Setup, g.sweep(1, keys)...)
	}
	return s
}

// Resume makes what follows independent of what went before, except that the keys may
// have the values that [Instance.Add] gives them.
func (g *Generator) Resume(keys []int) {
	g.restart()
	for _, key := range keys {
		g.recent[key%len(g.recent)][0] = valueOf(key)
	}
}

// Likely returns a random operation on a key. The likeliest is an update that
// would succeed, given whether the key is present.
func (g *Generator) Likely(key int, present bool) Op {
	succeeds, fails := adds, removes
	if present {
		succeeds, fails = removes, adds
	}
	mix := [...]effect{succeeds, succeeds, succeeds, fails, fails, looks, replaces, replaces, maintains, maintains}
	for {
		e := mix[g.rand.IntN(len(mix))]
		if op, ok := g.with(e, key); ok {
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
