package catalog

import (
	"testing"
	"time"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/internal/run/workload"
	"github.com/forepass/forepass/trace"
)

func TestStructuresAgreeWithAMap(t *testing.T) {
	for _, s := range Structures {
		t.Run(s.Name, func(t *testing.T) {
			ops := s.Build(nil, 64)
			in, model := ops.Instance(), map[int]int{}
			load := workload.Load{Seed: 1, Bounds: workload.Bounds{Ops: 20_000, Keys: 64}}
			for op := range load.Stream(t.Context(), in, 0) {
				if got, want := in.Run(nil, op), apply(model, op); got != want {
					t.Fatalf("%v returned %v, want %v", op, got, want)
				}
			}
		})
	}
}

func apply(m map[int]int, op workload.Op) trace.Value {
	value, present := m[op.Key]
	switch {
	case op.Name == "put" || op.Name == "insert" && !present:
		m[op.Key] = op.Value
	case op.Name == "delete" || op.Name == "take":
		delete(m, op.Key)
	}
	switch {
	case op.Name == "contains" || op.Name == "delete":
		return trace.Bool(present)
	case op.Name == "insert":
		return trace.Bool(!present)
	case present && (op.Name == "get" || op.Name == "take"):
		return trace.Of(value)
	default:
		return trace.Value{}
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
