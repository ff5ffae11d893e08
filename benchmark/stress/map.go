package stress

// This file plans and plays the rounds of a set or a map.

import (
	"math/rand/v2"

	"github.com/forepass/forepass/forepasstest"
)

// A mix is one kind of round. No one kind suits every fault, so batches take them in turn.
type mix struct {
	keys    int
	steps   int  // of each thread
	filled  int  // the percentage of keys that are added first
	adds    int  // the percentage of updates that add
	lookups int  // the percentage of steps that look up, in a thread that updates
	readers bool // every second thread only looks up
	crowded bool // there are twice as many threads as cores
}

var mixes = []mix{
	{keys: 2, steps: 4, filled: 50, adds: 50, lookups: 25},
	{keys: 4, steps: 32, filled: 50, adds: 50, lookups: 25},
	{keys: 3, steps: 64, filled: 70, adds: 50, readers: true},
	{keys: 8, steps: 8, filled: 80, adds: 40, lookups: 10},
	{keys: 8, steps: 32, filled: 90, adds: 50, readers: true},
	{keys: 6, steps: 32, filled: 50, adds: 50, lookups: 30, crowded: true},
	{keys: 16, steps: 16, filled: 100, adds: 30, readers: true},
	{keys: 256, steps: 128, filled: 20, adds: 95}, // so that a table grows
}

const (
	stepsPerBatch = 256 // of each thread
	// A reader repeats a lookup this often between two ticks. So it spends its time in the
	// structure, and leaves a short history.
	burst = 8
)

// Map returns the test of a set or a map. It uses the operations from Contains to
// LoadOrStore, Maintain and Range, and needs one that adds.
func Map(build func() forepasstest.PlainOps) Test {
	return func(r *rand.Rand, n int) batch {
		m := mixes[n%len(mixes)]
		b := batch{threads: cores()}
		if m.crowded {
			b.threads *= 2
		}
		for range max(1, stepsPerBatch/max(m.steps, m.keys)) {
			b.rounds = append(b.rounds, newMapRound(r, m, b.threads, build()))
		}
		return b
	}
}

// A step is an operation that a thread is to make.
type step struct {
	*operation
	key, value int
	repeats    int // further calls of a lookup, for as long as its result stays the same
}

type mapRound struct {
	ops   operations
	keys  int
	clock clock
	plans [][]step
	// logs has a history for each thread, and last that of what comes before and after them.
	logs [][]entry
}

func newMapRound(r *rand.Rand, m mix, threads int, instance forepasstest.PlainOps) *mapRound {
	round := &mapRound{ops: operationsOf(instance), keys: m.keys, logs: make([][]entry, threads+1)}
	value := 0
	stepOf := func(choices []*operation, key int) step {
		value++
		return step{operation: choices[r.IntN(len(choices))], key: key, value: value}
	}
	var fill []step
	for _, i := range r.Perm(m.keys)[:m.keys*m.filled/100] {
		fill = append(fill, stepOf(round.ops.adds, i+1))
	}
	round.perform(threads, fill)
	for thread := range threads {
		isReader := m.readers && thread%2 == 1
		plan := make([]step, m.steps)
		for i := range plan {
			plan[i] = stepOf(round.ops.choose(r, m, isReader), 1+r.IntN(m.keys))
			if isReader && plan[i].effect == reads {
				plan[i].repeats = r.IntN(2 * burst)
			}
		}
		round.plans = append(round.plans, plan)
		round.logs[thread] = make([]entry, 0, 2*m.steps)
	}
	return round
}

func (m *mapRound) play(thread int) { m.perform(thread, m.plans[thread]) }

// perform makes the steps, and adds them to a log.
func (m *mapRound) perform(thread int, steps []step) {
	log := m.logs[thread]
	now := m.clock.tick()
	for _, s := range steps {
		first := len(log)
		log = m.observe(log, s)
		called := now + 1
		now = m.clock.tick()
		for i := first; i < len(log); i++ {
			log[i].called = called
			log[i].returned = now
		}
	}
	m.logs[thread] = log
}

// observe makes a step, and adds what it saw to the log, with no times.
func (m *mapRound) observe(log []entry, s step) []entry {
	if s.scan != nil {
		return m.observeScan(log, s)
	}
	got := s.call(s.key, s.value)
	if s.effect == maintains {
		return log
	}
	log = append(log, entry{step: s, result: got})
	for range s.repeats {
		if again := s.call(s.key, s.value); again != got {
			return append(log, entry{step: s, result: again})
		}
	}
	return log
}

// observeScan logs a scan as a lookup of each key, which is all that it promises. A key that
// it yields was present at some time. One that it skips, or yields again, was absent at some time.
func (m *mapRound) observeScan(log []entry, s step) []entry {
	yields := make([]int, m.keys+1)
	s.scan(func(key, value int) bool {
		yields[key]++
		log = append(log, entry{step: step{operation: s.operation, key: key}, result: result{value, true}})
		return true
	})
	for key := 1; key <= m.keys; key++ {
		if yields[key] != 1 {
			log = append(log, entry{step: step{operation: s.operation, key: key}})
		}
	}
	return log
}

// judge looks up every key, and then checks the history.
func (m *mapRound) judge() error {
	last := m.ops.adds[0] // which tells what was there, if nothing else does
	if len(m.ops.lookups) > 0 {
		last = m.ops.lookups[0]
	}
	final := make([]step, m.keys)
	for i := range final {
		final[i] = step{operation: last, key: i + 1, value: -1}
	}
	if last.scan != nil {
		final = final[:1]
	}
	m.perform(len(m.plans), final)
	return checkMap(m.logs, m.keys)
}
