package survey

import (
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/forepass/forepass/internal/run/workload"
)

// A Plan is a scenario that was made from a survey.
type Plan struct {
	workload.Scenario
	// Edge, if not nil, is what the first operation of thread 1 is about to cross.
	Edge *Edge
}

// These bound the mean cost of a plan, in steps. One that costs n times as much is kept
// once in n times that it is drawn, so each edge gets about the same time. A late plan gets
// less, since damage that takes thousands of keys to show is rare.
const meanCost, meanLateCost = 20_000, 2_000

// Plan returns a random scenario within the bounds on threads and operations: at an
// edge, or on keys that touch the same memory, or with a long time alone afterwards.
// The generator must draw from r. It reports false if the one drawn cannot be afforded,
// or the structure has no room for it.
func (s *Survey) Plan(r *rand.Rand, g *workload.Generator, b workload.Bounds) (Plan, bool) {
	p := planner{Survey: s, rand: r, generator: g, bounds: b}
	switch kind := r.IntN(8); {
	case kind < 5 && len(s.Edges) > 0:
		return p.atEdge()
	case kind < 7 && len(s.Groups) > 0:
		return p.colliding()
	default:
		return p.late()
	}
}

// A planner makes one plan.
type planner struct {
	*Survey
	rand      *rand.Rand
	generator *workload.Generator
	bounds    workload.Bounds
}

// room returns the number of adds that a scenario may have. It leaves a margin, since
// what an add takes of an arena may depend on chance and on other threads.
func (s *Survey) room() int { return s.Size - s.Size/8 }

// affords decides whether to make a plan with that many adds before or after its
// threads and that many further steps, given the mean cost of its kind.
func (p *planner) affords(adds, steps, mean int) bool {
	if adds+p.bounds.Threads*p.bounds.Ops > p.room() {
		return false
	}
	// Each key is looked up, and perhaps removed, for about what it cost to add.
	return p.rand.IntN(1+3*p.costs[adds]+steps) < mean
}

// atEdge repeats a pass up to an edge. Thread 1 then crosses it, while all work on its
// neighbours, on the keys that the pass came to next, and on a few others.
func (p *planner) atEdge() (Plan, bool) {
	e := p.pickEdge()
	goesOn := 0
	if p.rand.IntN(8) == 0 {
		goesOn = 1 + p.rand.IntN(e.Added)
	}
	if !p.affords(e.Added+goesOn, 4*e.Steps, meanCost) {
		return Plan{}, false
	}
	held := p.keys[e.Removed:e.Added]
	next := p.keys[e.Added:]
	if e.Removes {
		next = held
	}
	near := slices.Concat(next[:min(3, len(next))], e.neighbours)
	near = append(near, held[p.rand.IntN(len(held))], held[p.rand.IntN(len(held))])
	p.rand.Shuffle(len(near), func(i, j int) { near[i], near[j] = near[j], near[i] })
	near = near[:min(len(near), 2<<p.rand.IntN(3))]

	plan := Plan{Edge: e}
	plan.Setup = slices.Concat(p.addAll(p.keys[:e.Added]), p.removeAll(p.keys[:e.Removed]))
	plan.Threads = make([][]workload.Op, p.bounds.Threads)
	plan.Threads[0] = []workload.Op{p.crossing(e)}
	p.generator.Resume(near)
	for i, ops := range plan.Threads {
		for range 1 + p.rand.IntN(p.bounds.Ops) - len(ops) {
			key := near[p.rand.IntN(len(near))]
			plan.Threads[i] = append(plan.Threads[i], p.generator.Likely(key, slices.Contains(held, key)))
		}
	}
	plan.Final = p.in.LookUpAll(plan.Keys())
	if goesOn > 0 {
		p.goOn(&plan.Scenario, p.keys[e.Added:][:goesOn])
	}
	return plan, true
}

// pickEdge favours spikes, which are where a structure is rebuilt.
func (p *planner) pickEdge() *Edge {
	for {
		e := &p.Edges[p.rand.IntN(len(p.Edges))]
		if e.Spike || p.rand.IntN(3) == 0 {
			return e
		}
	}
}

// colliding makes an ordinary scenario, with the keys of a group in place of its own.
func (p *planner) colliding() (Plan, bool) {
	group := p.Groups[p.rand.IntN(len(p.Groups))]
	b := p.bounds
	b.Keys = len(group)
	s := p.generator.Scenario(b)
	for op := range s.Ops() {
		op.Key = group[op.Key-1]
	}
	return Plan{Scenario: s}, p.affords(len(group), 0, meanCost)
}

// late makes an ordinary scenario that goes on alone, with a number of keys of any order
// of magnitude.
func (p *planner) late() (Plan, bool) {
	more := 1 + p.rand.IntN(firstPass<<p.rand.IntN(1+bits.Len(uint(p.Size/firstPass))))
	b := p.bounds
	b.Keys = min(b.Keys, firstPass)
	if !p.affords(b.Keys+more, 0, meanLateCost) {
		return Plan{}, false
	}
	s := p.generator.Scenario(b)
	for op := range s.Ops() {
		op.Key = p.keys[op.Key-1]
	}
	p.goOn(&s, p.keys[b.Keys:][:more])
	return Plan{Scenario: s}, true
}

// goOn has a scenario add further keys at its end, and then remove all that it has
// used, with lookups after each half. That brings out damage which no lookup shows at
// once, such as a wrong count, a stale link or a lock that is still held.
func (s *Survey) goOn(scenario *workload.Scenario, more []int) {
	scenario.Final = append(scenario.Final, s.addAll(more)...)
	keys := scenario.Keys()
	lookups := s.in.LookUpAll(keys)
	scenario.Final = slices.Concat(scenario.Final, lookups, s.removeAll(keys), lookups)
}

// fillAndEmpty returns a pass of n keys as a scenario with no threads.
func (s *Survey) fillAndEmpty(n int) workload.Scenario {
	keys := s.keys[:n]
	lookups := s.in.LookUpAll(keys)
	return workload.Scenario{Setup: slices.Concat(s.addAll(keys), lookups, s.removeAll(keys), lookups)}
}

// crossing returns the operation that is the edge.
func (s *Survey) crossing(e *Edge) workload.Op {
	if e.Removes {
		return s.removeAll(s.keys[e.Removed:][:1])[0]
	}
	return s.add(s.keys[e.Added])
}

func (s *Survey) add(key int) workload.Op { return s.seeded(s.in.Add(key)) }

func (s *Survey) addAll(keys []int) []workload.Op {
	ops := make([]workload.Op, len(keys))
	for i, key := range keys {
		ops[i] = s.add(key)
	}
	return ops
}

// removeAll returns a remove of each key, or nothing if the structure has no remove.
func (s *Survey) removeAll(keys []int) (ops []workload.Op) {
	for _, key := range keys {
		if op, ok := s.in.Remove(key); ok {
			ops = append(ops, s.seeded(op))
		}
	}
	return ops
}

// seeded gives an operation the seed that it has in every pass.
func (s *Survey) seeded(op workload.Op) workload.Op {
	op.Seed = uint64(uint32(s.seed*MostKeys) + uint32(op.Key))
	return op
}
