package catalog

import (
	"strings"
	"testing"
	"time"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/internal/run/workload"
	"github.com/forepass/forepass/internal/testutil/oracle"
	"github.com/forepass/forepass/trace"
)

func TestStructuresAgreeWithAMap(t *testing.T) {
	for _, s := range Structures {
		t.Run(s.Name, func(t *testing.T) {
			in := s.Build(nil, 64).Instance()
			model := oracle.Map{}
			load := workload.Load{Seed: 1, Bounds: workload.Bounds{Ops: 20_000, Keys: 64}}
			for op := range load.Stream(t.Context(), in, 0) {
				want := model.Apply(&trace.Event{Op: op.Name, Key: trace.Of(op.Key), Arg: trace.Of(op.Value)})
				if got := in.Run(nil, op); got != want {
					t.Fatalf("%v returned %v, want %v", op, got, want)
				}
			}
		})
	}
}

func TestFindSuggestsANearName(t *testing.T) {
	for _, c := range []struct{ structure, bug, want string }{
		{"lazy-lst", "", "lazy-list"},
		{"citrus", "no-rc", "no-rcu"},
		{"lazy-list", "no-rcu", "bug of lazy-list"},
	} {
		if _, err := Find(c.structure, c.bug); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%+v: got %v", c, err)
		}
	}
}

func TestStructuresPassOnRealGoroutines(t *testing.T) {
	for _, s := range Structures {
		t.Run(s.Name, func(t *testing.T) {
			c, err := check.New(trace.Header{Spec: s.Name}, check.Options{})
			if err != nil {
				t.Fatal(err)
			}
			load := workload.Load{Seed: 1, Bounds: workload.Bounds{Threads: 4, Ops: 1000, Keys: 12}}
			if err := load.RunFree(t.Context(), s.Build.For(load.Keys), c, time.Minute); err != nil {
				t.Fatal(err)
			}
			r, err := c.Finish()
			if err != nil {
				t.Fatal(err)
			}
			if !r.OK() || r.Stats.Reductions == 0 {
				t.Errorf("after %+v, found %+v", r.Stats, r.Findings())
			}
		})
	}
}
