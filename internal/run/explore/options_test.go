package explore

import (
	"math"
	"testing"
	"time"

	"github.com/forepass/forepass/internal/run/workload"
)

func TestDefaults(t *testing.T) {
	for _, c := range []struct {
		given                  Options
		bounds                 workload.Bounds
		schedules, preemptions int
	}{
		{Options{}, workload.Bounds{Threads: 3, Ops: 3, Keys: 6}, DefaultSchedules, 2},
		{Options{Time: time.Second, Preemptions: -1}, workload.Bounds{Threads: 3, Ops: 3, Keys: 6}, math.MaxInt, 0},
		{Options{Strategy: Exhaustive}, workload.Bounds{Threads: 2, Ops: 1, Keys: 2}, math.MaxInt, 2},
		{Options{Schedules: 5, Bounds: workload.Bounds{Ops: 9}}, workload.Bounds{Threads: 3, Ops: 9, Keys: 6}, 5, 2},
	} {
		got, err := c.given.withDefaults()
		if err != nil || got.Bounds != c.bounds || got.Schedules != c.schedules || got.Preemptions != c.preemptions {
			t.Errorf("%+v became %+v, %v", c.given, got, err)
		}
	}
}

func TestBadOptionsAreRejected(t *testing.T) {
	for _, opts := range []Options{
		{Time: -1}, {Schedules: -1}, {Workers: -1}, {Shard: -1}, {Shards: -1}, {Shard: 1}, {Shard: 2, Shards: 2},
		{Bounds: workload.Bounds{Threads: -1}}, {Bounds: workload.Bounds{Ops: -1}}, {Bounds: workload.Bounds{Keys: -1}},
	} {
		if _, err := opts.withDefaults(); err == nil {
			t.Errorf("%+v was accepted", opts)
		}
	}
}
