package bench

import (
	"fmt"
	"math"
	"runtime/debug"
	"testing"
	"time"

	"github.com/forepass/forepass/internal/run/catalog"
	"github.com/forepass/forepass/internal/run/journal"
	"github.com/forepass/forepass/trace"
)

// BenchmarkScaling compares the times for 300,000 and 3,000,000 events.
func BenchmarkScaling(b *testing.B) {
	random := func(structure string, threads int) func(*testing.B, int, journal.Sink) {
		return func(b *testing.B, events int, sink journal.Sink) {
			build, err := catalog.Find(structure, "")
			must(b, err)
			generate(b, build.For(1000), threads, 1000, events, sink)
		}
	}
	for _, c := range []struct {
		name, spec string
		fill       func(b *testing.B, events int, sink journal.Sink)
	}{
		{"long-list", "lazy-list", chain("head", "next", "next", "marked")},
		{"degenerate-tree", "cf-tree", chain("root", "left", "right", "del")},
		{"256-threads", "citrus", random("citrus", 256)},
		{"stalled-reader/lo-tree", "lo-tree", stalled("min", random("lo-tree", 8))},
		{"stalled-reader/citrus", "citrus", stalled("root", random("citrus", 8))},
	} {
		b.Run(c.name, func(b *testing.B) {
			var paths [2]string
			for i, events := range [...]int{300_000, 3_000_000} {
				paths[i] = traceFile(b, c.spec, func(sink journal.Sink) { c.fill(b, events, sink) })
			}
			best := [2]time.Duration{math.MaxInt64, math.MaxInt64}
			for b.Loop() {
				for i, path := range paths {
					debug.FreeOSMemory() // so that the short run does not inherit the long one's heap
					best[i] = min(best[i], timed(func() { checkFile(b, path) }))
				}
			}
			b.ReportMetric(float64(best[1])/float64(best[0]), "times-for-10x")
		})
	}
}

// chain inserts rising keys, so that every write is at the far end. It leaves
// out the reads, whose number would be quadratic.
func chain(root, first, next, flag string) func(*testing.B, int, journal.Sink) {
	return func(b *testing.B, events int, sink journal.Sink) {
		node := func(t int64, id string, key trace.Value) trace.Event {
			fields := []trace.Field{{Name: "key", Val: key}, {Name: next}, {Name: flag, Val: trace.Bool(false)}}
			if first != next {
				fields = append(fields, trace.Field{Name: first})
			}
			return trace.Event{T: t, Kind: trace.New, Obj: id, Fields: fields}
		}
		rootKey := trace.Inf(1) // a tree hangs to the left of its root
		if first == next {
			rootKey = trace.Inf(-1)
		}
		must(b, sink.Add(node(0, root, rootKey)))
		last, link := root, first
		for t := int64(1); t < int64(events); t += 4 {
			id := fmt.Sprint("n", t)
			key := trace.Int(t)
			must(b, sink.Add(
				trace.Event{T: t, Kind: trace.Call, Op: "insert", Key: key},
				node(t+1, id, key),
				trace.Event{T: t + 2, Kind: trace.Write, Obj: last, Field: link, Val: trace.Ref(id)},
				trace.Event{T: t + 3, Kind: trace.Return, Val: trace.Bool(true)}))
			last, link = id, next
		}
	}
}

// stalled adds a lookup that begins with the trace and never gets further.
// Its key is below all others, since no Citrus delete waits for it.
func stalled(root string, fill func(*testing.B, int, journal.Sink)) func(*testing.B, int, journal.Sink) {
	return func(b *testing.B, events int, sink journal.Sink) {
		began := false
		fill(b, events, sinkFunc(func(batch ...trace.Event) error {
			if err := sink.Add(batch...); err != nil || began {
				return err
			}
			began = true
			t := batch[len(batch)-1].T
			return sink.Add(
				trace.Event{T: t, Thread: -1, Kind: trace.Call, Op: "contains", Key: trace.Int(0)},
				trace.Event{T: t, Thread: -1, Kind: trace.Begin, Traversal: "search", Obj: root, Key: trace.Int(0)})
		}))
	}
}
