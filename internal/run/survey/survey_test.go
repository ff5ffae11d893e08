package survey

import (
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/forepass/forepass/internal/run/workload"
	"github.com/forepass/forepass/internal/testutil/hashset"
)

var bounds = workload.Bounds{Threads: 3, Ops: 3, Keys: 6}

func surveyOf(c hashset.Config, lastKey int) *Survey {
	return Make(Subject{Build: c.Build, Instance: c.Build(nil), LastKey: lastKey}, 1)
}

// plans returns those of a thousand draws that were kept.
func plans(s *Survey) (all []Plan) {
	r := rand.New(rand.NewPCG(1, 1))
	g := workload.NewGenerator(s.in, r)
	for range 1000 {
		if plan, ok := s.Plan(r, g, bounds); ok {
			all = append(all, plan)
		}
	}
	return all
}

func TestEdgesAreWhereATableGrowsAndShrinks(t *testing.T) {
	s := surveyOf(hashset.Config{}, 0)
	var grows, shrinks []int
	for _, e := range s.Edges {
		if e.Removes {
			shrinks = append(shrinks, e.Held())
		} else {
			grows = append(grows, e.Held())
		}
	}
	if want := []int{48, 96, 192, 384, 768, 1536, 3072}; !slices.Equal(grows, want) || s.Size != MostKeys || s.Limit != "" {
		t.Errorf("it grows at %v, want %v; size %d, limit %q", grows, want, s.Size, s.Limit)
	}
	if !slices.Equal(slices.Compact(shrinks), []int{2}) {
		t.Errorf("it shrinks at %v, want 2", shrinks)
	}
	if !reflect.DeepEqual(plans(s), plans(surveyOf(hashset.Config{}, 0))) {
		t.Error("two surveys with one seed give different plans")
	}
}

func TestGroupsShareABucket(t *testing.T) {
	s := surveyOf(hashset.Config{}, 40) // which is too few for it to grow
	if len(s.Groups) == 0 {
		t.Fatal("no groups")
	}
	for _, group := range s.Groups {
		if slices.ContainsFunc(group, func(key int) bool { return (key-group[0])%hashset.Buckets != 0 }) {
			t.Errorf("%v are not of one bucket", group)
		}
	}
}

func TestALimitEndsTheSurvey(t *testing.T) {
	for _, c := range []struct {
		config hashset.Config
		size   int
		limit  string
	}{
		{hashset.Config{Arena: 100}, 64, "the arena is full"},
		{hashset.Config{Arena: 6}, 0, "the arena is full"},
		{hashset.Config{Evicts: 100}, 64, "as a cache would"},
		{hashset.Config{Slots: 60}, 32, "as a cache would"},
		{hashset.Config{Narrow: 256}, 256, "narrow"},
	} {
		s := surveyOf(c.config, 0)
		if s.Size != c.size || !strings.Contains(s.Limit, c.limit) || len(s.Trial.Keys()) != c.size {
			t.Errorf("%+v: size %d, limit %q, a trial of %d keys", c.config, s.Size, s.Limit, len(s.Trial.Keys()))
		}
		for _, plan := range plans(s) {
			adds := 0
			for op := range plan.Ops() {
				if op.Name == "insert" {
					adds++
				}
			}
			if adds > c.size || slices.Max(plan.Keys()) > c.size {
				t.Fatalf("%+v: no room for %v", c.config, plan.Scenario)
			}
		}
	}
}

func TestAKeyLostInGrowingIsNoLimit(t *testing.T) {
	s := surveyOf(hashset.Config{GrowingLoses: true}, 0)
	if s.Limit != "" || len(s.Trial.Keys()) != 64 {
		t.Errorf("limit %q, a trial of %d keys", s.Limit, len(s.Trial.Keys()))
	}
}

func TestPlansKeepToTheKeysAndBounds(t *testing.T) {
	starts := []int{7, 20, 21, 100}
	all := plans(surveyOf(hashset.Config{Starts: starts}, 300))
	if !slices.ContainsFunc(all, func(p Plan) bool { return len(p.Setup) > 150 }) {
		t.Error("no plan is large")
	}
	for _, plan := range all {
		forbidden := func(key int) bool { return key > 300 || slices.Contains(starts, key) }
		long := func(ops []workload.Op) bool { return len(ops) > bounds.Ops }
		if slices.ContainsFunc(plan.Keys(), forbidden) || len(plan.Threads) != bounds.Threads || slices.ContainsFunc(plan.Threads, long) {
			t.Fatalf("got %v", plan.Scenario)
		}
	}
}
