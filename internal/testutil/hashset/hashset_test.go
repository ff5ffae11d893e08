package hashset

import (
	"math/rand/v2"
	"testing"

	"github.com/forepass/forepass/internal/run/journal"
	"github.com/forepass/forepass/internal/run/workload"
	"github.com/forepass/forepass/trace"
)

func TestFaultsOfConcurrencyDoNotShowOnOneThread(t *testing.T) {
	in := Config{GrowsUnlocked: true, CountsUnlocked: true}.Build(nil)
	thread := journal.New(new(journal.Buffer), journal.Options{}).Thread()
	model := map[int]bool{}
	r := rand.New(rand.NewPCG(1, 1))
	for _, name := range []string{"insert", "delete", "insert"} {
		for range 2000 {
			op := workload.Op{Name: name, Key: r.IntN(200)}
			adds := name == "insert"
			if got := in.Run(thread, op); got != trace.Bool(model[op.Key] != adds) {
				t.Fatalf("%v = %v", op, got)
			}
			model[op.Key] = adds
		}
	}
}
