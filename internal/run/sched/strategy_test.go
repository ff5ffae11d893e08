package sched

import (
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/forepass/forepass/internal/run/journal"
)

// interleavings lists the logs of threads with so many accesses left, after one
// by the thread last, that have at most so many preemptions.
func interleavings(left []int, last, preemptions int) []string {
	if slices.Max(left) == 0 {
		return []string{""}
	}
	var all []string
	for i := range left {
		allowed := preemptions
		if last >= 0 && i != last && left[last] > 0 {
			allowed--
		}
		if left[i] == 0 || allowed < 0 {
			continue
		}
		left[i]--
		for _, rest := range interleavings(left, i, allowed) {
			all = append(all, strconv.Itoa(i+1)+rest)
		}
		left[i]++
	}
	return all
}

func TestExhaustiveRunsEachInterleavingOnce(t *testing.T) {
	for _, accesses := range [][]int{{3}, {1, 1}, {4, 3}, {2, 3, 2}, {1, 2, 1, 2}} {
		var bodies []func(worker)
		for _, n := range accesses {
			bodies = append(bodies, ops(n))
		}
		for bound := range 6 {
			all := &Exhaustive{Bound: bound}
			var got []string
			for more := true; more; more = all.Next() {
				log, _ := play(Options{Strategy: all}, bodies...)
				got = append(got, log)
			}
			slices.Sort(got)
			if want := interleavings(accesses, -1, bound); !slices.Equal(got, want) || all.Diverged() {
				t.Errorf("%v, bound %d: %d runs, want %d; diverged %v", accesses, bound, len(got), len(want), all.Diverged())
			}
		}
	}
}

func TestExhaustiveNoticesDivergence(t *testing.T) {
	for name, second := range map[string][]func(worker){
		"other options": {ops(3), ops(3), ops(3)},
		"fewer choices": {ops(1), ops(1)},
	} {
		all := &Exhaustive{Bound: 2}
		play(Options{Strategy: all}, ops(3), ops(3))
		all.Next()
		play(Options{Strategy: all}, second...)
		all.Next()
		if !all.Diverged() {
			t.Errorf("%s: not noticed", name)
		}
	}
}

// bursts returns the lengths of the stretches of a log in which one thread runs.
func bursts(log string) []int {
	var lengths []int
	for log != "" {
		rest := strings.TrimLeft(log, log[:1])
		lengths = append(lengths, len(log)-len(rest))
		log = rest
	}
	return lengths
}

func TestRandomReachesEachInterleaving(t *testing.T) {
	seen := map[string]bool{}
	for seed := range uint64(3000) {
		log, _ := play(Options{Strategy: &Random{Rand: seeded(seed)}}, ops(2), ops(2))
		seen[log] = true
	}
	if want := interleavings([]int{2, 2}, -1, 3); len(seen) != len(want) {
		t.Errorf("saw %v, want %v", seen, want)
	}
}

func TestRandomHasShortAndLongBursts(t *testing.T) {
	log, _ := play(Options{Strategy: &Random{Rand: seeded(1)}}, ops(2000), ops(2000))
	if lengths := bursts(log[:2000]); slices.Min(lengths) > 2 || slices.Max(lengths) < 64 {
		t.Errorf("bursts of %v", lengths)
	}
}

func TestPCTPreemptsOnlyAtDrops(t *testing.T) {
	accesses := []int{3, 3}
	for drops := range 3 {
		seen := map[string]bool{}
		for seed := range uint64(500) {
			log, _ := play(Options{Strategy: NewPCT(seeded(seed), drops, 4)}, ops(3), ops(3))
			seen[log] = true
		}
		want := interleavings(accesses, -1, drops)
		if len(seen) != len(want) || slices.ContainsFunc(want, func(log string) bool { return !seen[log] }) {
			t.Errorf("%d drops: saw %v, want %v", drops, seen, want)
		}
	}
}

// Runs share a source, so one more draw would change every later run of a seed.
func TestPCTDrawsOnceForEachThreadAndDrop(t *testing.T) {
	r, want := seeded(1), seeded(1)
	play(Options{Strategy: NewPCT(r, 2, 4)}, ops(3), ops(3))
	for range 3 + 2 {
		want.Uint64()
	}
	if r.Uint64() != want.Uint64() {
		t.Error("three threads and two drops did not take five numbers")
	}
}

func TestPCTPreemptsBeforeWrites(t *testing.T) {
	body := func(w worker) {
		for range 2 {
			w.access(journal.Access{})
			w.access(journal.Access{})
			w.access(journal.Access{Effect: journal.Writes})
			w.access(journal.Access{Effect: journal.Writes})
			w.NextOp()
		}
	}
	const runs = 3000
	var reached, preempted [8]float64 // by the access before which the first thread is preempted
	for seed := range uint64(runs) {
		log, _ := play(Options{Strategy: NewAmbush(seeded(seed))}, body, body)
		first := bursts(log)[0]
		for i := range min(first+1, len(reached)) {
			reached[i]++
		}
		if first < len(preempted) {
			preempted[first]++
		}
	}
	for i := range reached {
		want := []float64{0, 0, 1.0 / 3, 1.0 / 24}[i%4]
		if got := preempted[i] / reached[i]; math.Abs(got-want) > want/3 {
			t.Errorf("access %d: preempted in %.3f of the runs, want %.3f", i, got, want)
		}
	}
}

func TestCrossingPutsAShortOperationAroundTheEndOfALongOne(t *testing.T) {
	const long, runs = 2000, 1000
	want := strings.Repeat("1", long-1) + "2212" // which a drop at any step alike would all but never give
	r := rand.New(rand.NewPCG(1, 1))
	for range runs {
		if log, _ := play(Options{Strategy: NewCrossing(r, long)}, ops(long), ops(3)); log == want {
			return
		}
	}
	t.Errorf("not in %d runs", runs)
}
