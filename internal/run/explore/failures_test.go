package explore

import (
	"slices"
	"testing"

	"github.com/forepass/forepass/internal/run/catalog"
	"github.com/forepass/forepass/internal/run/workload"
	"github.com/forepass/forepass/trace/record"
)

// twoPanics is a list whose lookups of two keys panic, in two places.
func twoPanics(t *testing.T) Subject {
	list := catalog.Structures[0]
	return subject(t, list.Name, func(th *record.Thread, keys int) workload.Funcs {
		funcs := list.Build(th, keys)
		contains := funcs["Contains"].(func(*record.Thread, int) bool)
		funcs["Contains"] = func(th *record.Thread, key int) bool {
			switch key {
			case 1:
				panic("one")
			case 2:
				panic("two")
			}
			return contains(th, key)
		}
		return funcs
	})
}

func causesOf(failures []Failure) (causes []Cause) {
	for _, f := range failures {
		causes = append(causes, f.Cause())
	}
	return causes
}

func TestASearchGoesOnPastItsCauses(t *testing.T) {
	const budget = 100
	all := mustSearch(t, twoPanics(t), Options{Schedules: budget, KeepGoing: true})
	causes := causesOf(all.Failures)
	if len(causes) != 2 || causes[0] == causes[1] || all.Schedules != budget || all.OK() {
		t.Fatalf("found %q in %d schedules", causes, all.Schedules)
	}

	r := mustSearch(t, twoPanics(t), Options{Schedules: budget, Known: []Cause{causes[0], "deadlock"}})
	if got := causesOf(r.NewFailures()); !slices.Equal(got, causes[1:]) || r.Schedules == budget || r.Gone != nil {
		t.Errorf("past the first it found %q in %d schedules, with %q gone", got, r.Schedules, r.Gone)
	}

	r = mustSearch(t, twoPanics(t), Options{Schedules: budget, Known: []Cause{"panic at failures_test.go", "deadlock"}})
	if !r.OK() || len(r.Failures) != 2 || !slices.Equal(r.Gone, []Cause{"deadlock"}) {
		t.Errorf("past both it found %q, with %q gone", causesOf(r.NewFailures()), r.Gone)
	}

	r = mustSearch(t, twoPanics(t), Options{Schedules: budget, KeepGoing: true, Earlier: []*Run{all.Failures[1].Run}})
	if len(r.Failures) != 2 || !r.Failures[0].IsEarlier() || r.Failures[1].IsEarlier() {
		t.Errorf("with one found earlier it has %q", causesOf(r.Failures))
	}
}

func TestEverFewerFailuresOfASortAreShrunk(t *testing.T) {
	var c causes
	var shrunk []int
	for n := 1; n <= 100; n++ {
		if c.isWorthShrinking(sortOfFailure{cause: "common"}) {
			shrunk = append(shrunk, n)
		}
	}
	if !slices.Equal(shrunk, []int{1, 4, 16, 64}) || !c.isWorthShrinking(sortOfFailure{cause: "rare"}) {
		t.Errorf("shrunk %v of one sort, or not the first of another", shrunk)
	}
}
