package forepasstest_test

import (
	"fmt"
	"testing"

	"github.com/forepass/forepass/forepasstest"
	"github.com/forepass/forepass/trace/record"
	"github.com/forepass/forepass/trees/lazylist"
)

func ExampleExplore() {
	list := forepasstest.Subject{
		Spec: "lazy-list",
		New: func(t *record.Thread) forepasstest.Ops {
			l := lazylist.New(t)
			return forepasstest.Ops{Insert: l.Insert, Delete: l.Delete, Contains: l.Contains}
		},
	}
	// In a test, pass its own t. An example has none, and borrows a benchmark's.
	var summary forepasstest.Summary
	testing.Benchmark(func(t *testing.B) {
		summary = forepasstest.Explore(t, list, forepasstest.Options{Strategy: forepasstest.Exhaustive, Preemptions: 1})
		t.SkipNow() // once is enough
	})
	fmt.Println(summary.Complete)
	// Output: true
}
