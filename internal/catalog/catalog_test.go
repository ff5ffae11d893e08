package catalog

import (
	"testing"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/internal/workload"
	"github.com/forepass/forepass/trace"
)

func TestStructuresAgreeWithAMap(t *testing.T) {
	for _, s := range Structures {
		t.Run(s.Name, func(t *testing.T) {
			ops := s.Build(nil)
			in, model := ops.Instance(), map[int]int{}
			next := workload.Load{Seed: 1, Keys: 64}.Stream(in, 0)
			for i := range 20_000 {
				op := next()
				if got, want := in.Run(nil, op), apply(model, op); got != want {
					t.Fatalf("operation %d, %v, returned %v, want %v", i, op, got, want)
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
			if err := (workload.Load{Seed: 1, Threads: 4, Ops: 1000, Keys: 12}).RunFree(t.Context(), s.Build, c); err != nil {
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
