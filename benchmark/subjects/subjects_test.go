package subjects

import (
	"flag"
	"testing"
	"time"

	"github.com/Workiva/go-datastructures/queue"

	"github.com/forepass/forepass/benchmark/stress"
	"github.com/forepass/forepass/examples/faults"
	"github.com/forepass/forepass/internal/run/catalog"
)

var each = flag.Duration("each", 100*time.Millisecond, "how long to stress each correct form")

func TestStressPassesTheCorrectForms(t *testing.T) {
	tests := map[string]stress.Test{
		"list":   plantedIn(list, faults.None).Stress,
		"tree":   plantedIn(tree, faults.None).Stress,
		"array":  plantedIn(array, faults.None).Stress,
		"bucket": plantedIn(bucket, faults.None).Stress,
		"ringbuffer": stress.Queue(func() stress.QueueOps {
			q := queue.NewRingBuffer(stress.QueueRoom)
			return stress.QueueOps{
				Offer: func(v int) bool { return q.Put(v) == nil },
				Take:  func() int { return element(q.Get()) },
			}
		}),
	}
	for _, s := range catalog.Structures {
		tests[s.Name] = recorded(s.Name, "", s.Build).Stress
	}
	for name, test := range tests {
		t.Run(name, func(t *testing.T) {
			got := test.Run(1, *each)
			t.Logf("%d batches", got.Batches)
			if got.Failure != nil || got.Batches == 0 {
				t.Errorf("got %+v", got)
			}
		})
	}
}
