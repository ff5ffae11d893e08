package workload

import (
	"cmp"
	"slices"
)

// Nth enumerates the scenarios in which every thread has as many operations as
// the bounds allow: each order of adding each subset of the keys, with each
// choice of operations. It reports false if n is past the last.
//
// It reads n as a number in mixed radix, so no two numbers give one scenario.
// Each of the low digits chooses an operation and a key for one place in a
// thread. What is left numbers the sequences of distinct keys, shortest first:
// with two keys, 0 to 4 are [], [1], [2], [1 2] and [2 1].
func (g *Generator) Nth(b Bounds, n int) (Scenario, bool) {
	if g.in.HasOwn() {
		return g.nthCalls(b, n)
	}
	g.restart()
	digit := func(base int) int {
		d := n % base
		n /= base
		return d
	}
	choices := make([]int, b.Threads*b.Ops)
	for i := range choices {
		choices[i] = digit(len(g.in.methods) * b.Keys)
	}

	s := Scenario{Threads: make([][]Op, b.Threads)}
	unused := make([]int, b.Keys)
	for i := range unused {
		unused[i] = i + 1
	}
	for n > 0 && len(unused) > 0 {
		n-- // 0 stands for the end of the sequence
		i := digit(len(unused))
		s.Setup = append(s.Setup, g.add(unused[i]))
		unused = slices.Delete(unused, i, i+1)
	}
	for i, choice := range choices {
		thread := i / b.Ops
		m := &g.in.methods[choice/b.Keys]
		s.Threads[thread] = append(s.Threads[thread], g.op(m, 1+choice%b.Keys))
	}
	s.Final = g.sweep(1, b.Keys)
	return s, n == 0
}

// IsFirstOfItsOrders reports whether the threads are sorted by their operations. The
// scenarios that [Generator.Nth] gives for their other orders have the same runs.
func (s Scenario) IsFirstOfItsOrders() bool {
	return slices.IsSortedFunc(s.Threads, func(a, b []Op) int {
		return slices.CompareFunc(a, b, func(x, y Op) int { return cmp.Or(cmp.Compare(x.Name+x.Args, y.Name+y.Args), x.Key-y.Key) })
	})
}
