// Package treetest tests a structure as an ordinary concurrent one, on real
// goroutines and with nothing recorded.
package treetest

import (
	"fmt"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/forepass/forepass/trace/record"
)

const (
	goroutines = 4
	steps      = 3000 // of each goroutine
	keys       = 16   // of each goroutine
)

// A Step makes one random operation on key, in both the structure and the
// model, and returns an error if they disagree.
type Step func(r *rand.Rand, key int, model map[int]int) error

// Compare takes steps on one goroutine, and then on several. Each has its own
// keys, so that its results are determined, but they lie between those of the
// others, so that neighbouring nodes are contended.
func Compare(t testing.TB, step Step) {
	t.Helper()
	const owners = 1 + goroutines
	run := func(owner int) {
		r := rand.New(rand.NewPCG(1, uint64(owner)))
		model := map[int]int{}
		for i := range steps {
			key := r.IntN(keys)*owners + owner
			if err := step(r, key, model); err != nil {
				t.Errorf("goroutine %d, step %d, key %d: %v", owner, i, key, err)
				return
			}
		}
	}
	run(0)
	var done sync.WaitGroup
	for g := range goroutines {
		done.Go(func() { run(1 + g) })
	}
	done.Wait()
}

// A Set is a set of ints.
type Set interface {
	Insert(t *record.Thread, key int) bool
	Delete(t *record.Thread, key int) bool
	Contains(t *record.Thread, key int) bool
}

// TestSet tests the sets that empty returns.
func TestSet(t *testing.T, empty func() Set) {
	t.Helper()
	t.Run("own keys", func(t *testing.T) { Compare(t, setStep(empty())) })
	t.Run("shared keys", func(t *testing.T) { contend(t, empty()) })
}

func setStep(s Set) Step {
	return func(r *rand.Rand, key int, model map[int]int) error {
		_, present := model[key]
		switch r.IntN(3) {
		case 0:
			model[key] = 0
			return expect("Insert", s.Insert(nil, key), !present)
		case 1:
			delete(model, key)
			return expect("Delete", s.Delete(nil, key), present)
		default:
			return expect("Contains", s.Contains(nil, key), present)
		}
	}
}

func expect(op string, got, want bool) error {
	if got != want {
		return fmt.Errorf("%s returned %v", op, got)
	}
	return nil
}

// contend updates the same keys from all goroutines. In the end a key that is
// present was inserted once more than deleted, and any other equally often.
func contend(t testing.TB, s Set) {
	t.Helper()
	var balance [keys]atomic.Int64
	var done sync.WaitGroup
	for g := range goroutines {
		done.Go(func() {
			r := rand.New(rand.NewPCG(2, uint64(g)))
			for range steps {
				if key := r.IntN(keys); s.Insert(nil, key) {
					balance[key].Add(1)
				}
				if key := r.IntN(keys); s.Delete(nil, key) {
					balance[key].Add(-1)
				}
			}
		})
	}
	done.Wait()
	for key := range balance {
		var want int64
		if s.Contains(nil, key) {
			want = 1
		}
		if got := balance[key].Load(); got != want {
			t.Errorf("key %d: inserts less deletes is %d, want %d", key, got, want)
		}
	}
}
