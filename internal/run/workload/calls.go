package workload

// This file generates the scenarios of a type's own methods.

import "slices"

// A caller draws the calls of one scenario. Nothing tells a key from a value, or an add from
// a remove. So each scenario has a mix of methods of its own, in which some are missing, and
// has for each place among the parameters either numbers that repeat or ones that never do.
type caller struct {
	*Generator
	mix    []*method // each as often as it is to be drawn
	keys   int       // the numbers that repeat go up to it
	repeat uint32    // the places that have those, as bits
}

func (g *Generator) newCaller(b Bounds) *caller {
	g.restart()
	c := &caller{Generator: g, keys: 1 + g.rand.IntN(min(b.Keys, 1+g.rand.IntN(b.Keys+2))), repeat: g.rand.Uint32()}
	for len(c.mix) == 0 {
		for i := range g.in.methods {
			c.mix = append(c.mix, slices.Repeat([]*method{&g.in.methods[i]}, g.rand.IntN(4))...)
		}
	}
	return c
}

func (c *caller) call(m *method) Op {
	numbers := make([]int, m.own.fn.Type().NumIn())
	for i := range numbers {
		if c.repeat>>i&1 == 1 || sortOf(m.own.fn.Type().In(i)) == boolSort {
			numbers[i] = 1 + c.rand.IntN(max(c.keys, 2))
		} else {
			c.values++
			numbers[i] = c.values
		}
	}
	op := c.in.Call(m.Name, numbers...)
	op.Seed = uint64(c.rand.Uint32())
	return op
}

// calls returns n calls of the methods, which may be none.
func (c *caller) calls(n int, methods []*method) (ops []Op) {
	for len(ops) < n && len(methods) > 0 {
		ops = append(ops, c.call(methods[c.rand.IntN(len(methods))]))
	}
	return ops
}

// all returns the methods, with or without those that wait.
func (c *caller) all(waiting bool) (methods []*method) {
	for i := range c.in.methods {
		if m := &c.in.methods[i]; waiting || !m.own.waits {
			methods = append(methods, m)
		}
	}
	return methods
}

// setUp is a few calls of any method, or now and then so many of one that they might nearly
// fill a structure whose size is a power of two.
func (c *caller) setUp(b Bounds) []Op {
	prompt := c.all(false)
	if len(prompt) == 0 || !c.oneIn(4) {
		return c.calls(c.rand.IntN(b.Ops+2), prompt)
	}
	one := c.rand.IntN(len(prompt))
	return c.calls(2<<c.rand.IntN(5)-c.rand.IntN(3), prompt[one:one+1])
}

// callScenario is [Generator.Scenario] for a type's own methods. The final calls show what
// the threads have left behind.
func (g *Generator) callScenario(b Bounds) Scenario {
	c := g.newCaller(b)
	s := Scenario{Setup: c.setUp(b), Threads: make([][]Op, b.Threads)}
	for i := range s.Threads {
		s.Threads[i] = c.calls(1+g.rand.IntN(b.Ops), c.mix)
	}
	s.Final = c.calls(g.rand.IntN(2*b.Ops+1), c.all(true))
	return s
}

// callSequence is [Generator.Sequence] for a type's own methods.
func (g *Generator) callSequence(b Bounds) Scenario {
	c := g.newCaller(b)
	return Scenario{Setup: append(c.setUp(b), c.calls(b.Threads*b.Ops, c.mix)...)}
}

// nthCalls is [Generator.Nth] for a type's own methods. Every argument of a call is made
// from one number up to the bound on keys, and the set-up is one such call or none.
func (g *Generator) nthCalls(b Bounds, n int) (Scenario, bool) {
	var calls []Op
	for _, m := range g.in.methods {
		for key := range b.Keys {
			calls = append(calls, g.in.Call(m.Name, slices.Repeat([]int{key + 1}, m.own.fn.Type().NumIn())...))
		}
	}
	calls = slices.Compact(calls)
	s := Scenario{Threads: make([][]Op, b.Threads)}
	for i := range b.Threads * b.Ops {
		s.Threads[i/b.Ops] = append(s.Threads[i/b.Ops], calls[n%len(calls)])
		n /= len(calls)
	}
	if n > len(calls) {
		return s, false
	}
	if n > 0 {
		s.Setup = []Op{calls[n-1]}
	}
	return s, true
}
