package explore

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"github.com/forepass/forepass/internal/run/catalog"
	"github.com/forepass/forepass/internal/run/journal"
	"github.com/forepass/forepass/internal/run/sched"
	"github.com/forepass/forepass/internal/run/survey"
	"github.com/forepass/forepass/internal/run/workload"
	"github.com/forepass/forepass/internal/testutil/oracle"
)

var compare = flag.Bool("compare", false, "print the table of schedules until a finding")

// TestCompare prints, for each faulty variant, the median number of schedules
// until forepass has a finding, and until Porcupine rejects the history.
func TestCompare(t *testing.T) {
	if !*compare {
		t.Skip("a measurement, made with -compare")
	}
	const seeds, most = 15, 100_000
	median := func(counts []int) string {
		slices.Sort(counts)
		if counts[seeds/2] > most {
			return fmt.Sprintf("none in %d", most)
		}
		return fmt.Sprint(counts[seeds/2])
	}
	fmt.Println("| structure | variant | forepass | Porcupine |\n|---|---|--:|--:|")
	for _, s := range catalog.Structures {
		for _, bug := range s.Bugs {
			ours, theirs := make([]int, seeds), make([]int, seeds)
			var done sync.WaitGroup
			for seed := range seeds {
				faulty := subject(t, s.Name, bug.Build)
				r := mustSearch(t, faulty, Options{Schedules: most + 1, Seed: uint64(seed), NoShrink: true})
				ours[seed] = r.Schedules
				done.Go(func() { theirs[seed] = untilRejected(t, &search{Subject: faulty, Options: r.Options}) })
			}
			done.Wait()
			fmt.Printf("| `%s` | `%s` | %s | %s |\n", s.Name, bug.Name, median(ours), median(theirs))
		}
	}
}

// untilRejected makes the runs of a search, with Porcupine as their only judge.
func untilRejected(t *testing.T, s *search) int {
	if _, err := s.watch(s.prepare); err != nil {
		t.Error(err)
	}
	var seed rand.PCG
	r := rand.New(&seed)
	g := workload.NewGenerator(s.in, r)
	for n := range s.Schedules {
		s.seed(&seed, n)
		scenario := g.Scenario(s.Bounds)
		scheduler := sched.New(sched.Options{Strategy: s.strategy(r, survey.Plan{Scenario: scenario})})
		var history oracle.History
		j := journal.New(&history, journal.Options{Scheduler: scheduler, NoPositions: true})
		if _, err := scenario.Run(scheduler, j, s.Build); err != nil {
			t.Error(err)
		}
		if !history.Linearizable() {
			return n + 1
		}
	}
	return s.Schedules
}
