package explore

import (
	"reflect"
	"slices"
	"testing"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/internal/engine/spec"
	"github.com/forepass/forepass/internal/run/workload"
	"github.com/forepass/forepass/internal/testutil/hashset"
	"github.com/forepass/forepass/trace/record"
)

// full is the number of keys at which a table first grows.
const full = hashset.Buckets * hashset.Load

func table(c hashset.Config) Subject {
	return Subject{Build: c.Build, Spec: spec.None, Checks: []check.Name{check.Linearizable}}
}

func TestARaceInGrowingIsFoundAtTheSmallestEdge(t *testing.T) {
	racy := table(hashset.Config{GrowsUnlocked: true})
	for seed := range uint64(4) {
		run := mustFail(t, racy, Options{Seed: seed, Schedules: 1000})
		if s := run.Scenario; len(s.Threads) != 2 || s.Len() > full+4 {
			t.Errorf("seed %d: shrunk to %v", seed, s)
		}
		if again := mustRepeat(t, racy, run.Case); again.symptom() != run.symptom() {
			t.Errorf("seed %d: repeats as %+v", seed, again.symptom())
		}
	}
}

func TestAFailureAtAnEdgeDependsOnNoWorkerOrShard(t *testing.T) {
	racy := table(hashset.Config{GrowsUnlocked: true})
	one := mustSearch(t, racy, Options{Workers: 1, NoShrink: true})
	n := one.Schedules - 1
	for _, opts := range []Options{{Workers: 4, NoShrink: true}, {Shard: n % 3, Shards: 3, NoShrink: true}} {
		if run := mustFail(t, racy, opts); !reflect.DeepEqual(run.Case, one.Failed.Case) {
			t.Errorf("%+v: got %v, want %v", opts, run.Case, one.Failed.Case)
		}
	}
}

func TestDamageThatShowsLateIsFound(t *testing.T) {
	run := mustFail(t, table(hashset.Config{CountsUnlocked: true}), Options{NoShrink: true})
	if len(run.Scenario.Final) < full {
		t.Errorf("got %v, want a run that goes on alone", run.Scenario)
	}
}

func TestABugOfOneThreadIsReportedAsThat(t *testing.T) {
	forgetful := table(hashset.Config{Evicts: 3})
	for name, s := range map[string]Subject{
		"small":     forgetful,
		"growing":   table(hashset.Config{GrowingLoses: true}),
		"shrinking": table(hashset.Config{ShrinkLoses: true}),
	} {
		if run := mustFail(t, s, Options{NoShrink: true}); len(run.Scenario.Threads) > 0 {
			t.Errorf("%s: found in %v", name, run.Scenario)
		}
	}
}

func TestLimitsAndFirstKeysCauseNoAlarm(t *testing.T) {
	for _, c := range []hashset.Config{{Arena: 20}, {Arena: 130}, {Evicts: 70}, {Slots: 100}, {Narrow: 128}, {Starts: []int{7, 30, 50}}} {
		r := mustSearch(t, table(c), Options{Schedules: 800})
		if r.Failed != nil || r.Edges == nil || (r.Edges.Limit == "") != (c.Starts != nil) {
			t.Errorf("%+v: edges %+v, failed %+v", c, r.Edges, r.Failed)
		}
	}
}

func TestWhatTheCallerBoundsIsRespected(t *testing.T) {
	racy := table(hashset.Config{GrowsUnlocked: true})
	small := racy
	small.Small = true
	fixed := workload.Scenario{Threads: [][]workload.Op{each("insert", 1), each("insert", 2)}}
	for name, r := range map[string]*Result{
		"small":      mustSearch(t, small, Options{Schedules: 500}),
		"keys":       mustSearch(t, racy, Options{Schedules: 500, Bounds: workload.Bounds{Keys: 20}}),
		"scenario":   mustSearch(t, racy, Options{Schedules: 500, Scenario: &fixed}),
		"exhaustive": mustSearch(t, racy, Options{Strategy: Exhaustive}),
	} {
		if r.Failed != nil || r.Edges != nil && r.Edges.Size > 20 {
			t.Errorf("%s: edges %+v, failed %+v", name, r.Edges, r.Failed)
		}
	}
}

func TestAMappedStructureMeetsItsEdgesUnmapped(t *testing.T) {
	mapped := table(hashset.Config{})
	mapped.Legend = "ranks"
	mapped.Unmapped = hashset.Config{GrowsUnlocked: true}.Build
	data, err := mustFail(t, mapped, Options{}).Save()
	if err != nil {
		t.Fatal(err)
	}
	saved, err := Load("saved.json", data)
	if err != nil {
		t.Fatal(err)
	}
	if run := mustRepeat(t, mapped, saved.Case); run.Failure() == "" || run.legend != "" {
		t.Errorf("the saved run has the failure %q and the legend %q", run.Failure(), run.legend)
	}
}

func TestAFixedScenarioGetsFinalLookups(t *testing.T) {
	lossy := workload.Scenario{Threads: [][]workload.Op{each("insert", 1), each("insert", 2)}}
	run := mustFail(t, table(hashset.Config{Evicts: 1}), Options{Scenario: &lossy, NoShrink: true})
	if len(run.Scenario.Final) != 2 || lossy.Final != nil {
		t.Errorf("ran %v, and left the caller %v", run.Scenario, lossy)
	}
}

// withInsertThat returns a table whose inserts call f first, with the keys inserted so far.
func withInsertThat(f func(keys []int)) Subject {
	s := table(hashset.Config{})
	s.Build = func(*record.Thread) *workload.Instance {
		var keys []int
		return workload.Funcs{"Insert": func(_ *record.Thread, key int) bool {
			keys = append(keys, key)
			f(keys)
			return true
		}}.Instance()
	}
	return s
}

func TestShrinkingKeepsThePlaceOfAPanic(t *testing.T) {
	s := withInsertThat(func(keys []int) {
		if slices.Equal(keys, []int{9}) {
			panic("easier")
		}
		if slices.Equal(keys, []int{8, 9}) {
			panic("found")
		}
	})
	run := mustFail(t, s, Options{Scenario: &workload.Scenario{Setup: each("insert", 8, 9)}})
	if run.Scenario.Len() != 2 {
		t.Errorf("shrunk to %v: %v", run.Scenario, run.Trouble)
	}
}

func TestALongSetUpShrinksToWhatIsNeeded(t *testing.T) {
	s := withInsertThat(func(keys []int) {
		if keys[len(keys)-1] == 2900 && slices.Contains(keys, 1234) {
			panic("they collide")
		}
	})
	var long workload.Scenario
	for key := range 3000 {
		long.Setup = append(long.Setup, each("insert", key+1)...)
	}
	if got := mustFail(t, s, Options{Scenario: &long}).Scenario.Keys(); !slices.Equal(got, []int{1234, 2900}) {
		t.Errorf("shrunk to the keys %v", got)
	}
}

func TestShrinkingDoesNotRenumberToAFirstKey(t *testing.T) {
	s := table(hashset.Config{Starts: []int{1}, Narrow: 10})
	run := mustFail(t, s, Options{Scenario: &workload.Scenario{Setup: each("insert", 5), Final: each("contains", 15, 21)}})
	if slices.Contains(run.Scenario.Keys(), 1) {
		t.Errorf("shrunk to %v", run.Scenario)
	}
}
