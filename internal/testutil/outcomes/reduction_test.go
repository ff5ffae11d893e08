package outcomes_test

import (
	"errors"
	"flag"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/forepasstest"
	"github.com/forepass/forepass/internal/testutil/outcomes"
)

var reductions = flag.Int("reductions", 60, "random programs on which the reduced search is compared with the full one")

// The commons are what the threads of one run share.
type commons struct {
	plain   int
	counter atomic.Int64
	mu      sync.Mutex
	rw      sync.RWMutex
	pool    sync.Pool
}

// actions are what an operation is made of. Each returns what it saw.
var actions = []func(w *commons) int{
	func(w *commons) int { return int(w.counter.Load()) },
	func(w *commons) int { return int(w.counter.Add(1)) },
	func(w *commons) int { return w.plain },
	func(w *commons) int {
		w.mu.Lock()
		defer w.mu.Unlock()
		w.plain++
		return w.plain
	},
	func(w *commons) int {
		if !w.mu.TryLock() {
			return -1
		}
		defer w.mu.Unlock()
		return w.plain
	},
	func(w *commons) int {
		w.rw.Lock()
		defer w.rw.Unlock()
		return int(w.counter.Add(2))
	},
	func(w *commons) int {
		w.rw.RLock()
		defer w.rw.RUnlock()
		return int(w.counter.Load())
	},
	func(w *commons) int {
		n, _ := w.pool.Get().(*int)
		if n == nil {
			n = new(int)
		}
		*n++
		defer w.pool.Put(n)
		return *n
	},
}

// historiesOf runs an operation for each action. The operations go to the threads in turn.
func historiesOf(t *testing.T, chosen []int, threads, preemptions int) (outcomes.Set, int) {
	scenario := &forepasstest.Scenario{Threads: make([][]forepasstest.Op, threads)}
	for i := range chosen {
		scenario.Threads[i%threads] = append(scenario.Threads[i%threads], forepasstest.Op{Name: "maintain", Key: i + 1})
	}
	var all outcomes.Histories
	subject := forepasstest.Subject{Checks: []check.Name{check.Linearizable}, NewPlain: func() forepasstest.PlainOps {
		w, h := new(commons), all.Begin()
		return forepasstest.PlainOps{Maintain: func(key int) {
			h.Call((key - 1) % threads)
			h.Return((key-1)%threads, actions[chosen[key-1]](w))
		}}
	}}
	opts := forepasstest.Options{Strategy: forepasstest.Exhaustive, Preemptions: preemptions, Scenario: scenario, Workers: 1}
	outcome, err := forepasstest.Search(t.Context(), subject, opts)
	switch {
	case errors.Is(err, forepasstest.ErrNotInstrumented):
		t.Skip(err)
	case err != nil || !outcome.Complete:
		t.Fatal(chosen, outcome, err)
	}
	return all.Set(), outcome.Schedules
}

func TestReductionKeepsTheHistoriesOfPlainGo(t *testing.T) {
	var fullRuns, reducedRuns int
	for seed := range uint64(*reductions) {
		r := rand.New(rand.NewPCG(seed, 0))
		threads := 2 + r.IntN(2)
		near := r.IntN(len(actions)) // so that the operations often meet
		chosen := make([]int, 3+r.IntN(4-threads))
		for i := range chosen {
			chosen[i] = (near + r.IntN(3)) % len(actions)
		}
		want, full := historiesOf(t, chosen, threads, 9)
		got, reduced := historiesOf(t, chosen, threads, 99)
		if missed := want.Without(got); len(missed) > 0 {
			t.Errorf("%v on %d threads: the reduced search lacks %q", chosen, threads, missed)
		}
		fullRuns += full
		reducedRuns += reduced
	}
	t.Logf("%d schedules in all, and %d reduced", fullRuns, reducedRuns)
	if reducedRuns >= fullRuns {
		t.Error("nothing was reduced")
	}
}
