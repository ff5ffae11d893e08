package workload

import (
	"fmt"
	"iter"
	"slices"

	"github.com/forepass/forepass/internal/run/journal"
	"github.com/forepass/forepass/internal/text/suggest"
)

// A Scenario is what a run does. Thread 0 makes the structure and runs Setup.
// Then threads 1, 2 and so on run Threads, and when all have ended thread 0
// runs Final.
type Scenario struct {
	Setup   []Op   `json:"setup,omitempty"`
	Threads [][]Op `json:"threads"`
	Final   []Op   `json:"final,omitempty"`
	// Unmapped has a mapped structure run without its mapping, which knows only a few
	// keys. The keys here are then the test's own, and not ranks.
	Unmapped bool `json:"unmapped,omitempty"`
	journal.Chance
}

// Clone returns a copy.
func (s Scenario) Clone() Scenario {
	c := s
	c.Setup = slices.Clone(s.Setup)
	c.Final = slices.Clone(s.Final)
	c.Threads = make([][]Op, len(s.Threads))
	for i, ops := range s.Threads {
		c.Threads[i] = slices.Clone(ops)
	}
	return c
}

// Ops yields each operation: the setup, each thread in turn, and the final ones.
func (s Scenario) Ops() iter.Seq[*Op] {
	return func(yield func(*Op) bool) {
		for _, ops := range slices.Concat([][]Op{s.Setup}, s.Threads, [][]Op{s.Final}) {
			for i := range ops {
				if !yield(&ops[i]) {
					return
				}
			}
		}
	}
}

// Op returns a thread's operation with a number. Those of thread 0 are the set-up and then
// the final ones.
func (s Scenario) Op(thread, n int) Op {
	switch {
	case thread > 0:
		return s.Threads[thread-1][n]
	case n < len(s.Setup):
		return s.Setup[n]
	default:
		return s.Final[n-len(s.Setup)]
	}
}

// Len returns the number of operations.
func (s Scenario) Len() int { return len(s.Setup) + s.Concurrent() + len(s.Final) }

// Concurrent returns the number of operations in Threads.
func (s Scenario) Concurrent() (n int) {
	for _, ops := range s.Threads {
		n += len(ops)
	}
	return n
}

// HasAdded reports whether some operation was added in hindsight.
func (s Scenario) HasAdded() bool {
	return slices.ContainsFunc(s.Threads, func(ops []Op) bool { return len(ops) > 0 && ops[0].Added })
}

// Keys returns the keys of the operations, in order.
func (s Scenario) Keys() (keys []int) {
	for op := range s.Ops() {
		if op.HasKey() {
			keys = append(keys, op.Key)
		}
	}
	slices.Sort(keys)
	return slices.Compact(keys)
}

// Supports returns an error unless in has every operation of the scenario.
func (in *Instance) Supports(s Scenario) error {
	for op := range s.Ops() {
		if in.method(op.Name) == nil {
			return fmt.Errorf("the structure has no operation %q%s", op.Name, suggest.Hint(op.Name, in.Names()))
		}
		if in.HasOwn() {
			if _, err := in.Arguments(*op); err != nil {
				return err
			}
		}
	}
	return nil
}
