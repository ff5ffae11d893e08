package bench

import (
	"bufio"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"github.com/forepass/forepass/internal/run/catalog"
	"github.com/forepass/forepass/internal/run/journal"
	"github.com/forepass/forepass/trace"
)

// decodeOnly is the yardstick: encoding/json, decoding each line into a struct
// and leaving the values raw.
func decodeOnly(b *testing.B, path string) {
	f, err := os.Open(path)
	must(b, err)
	defer f.Close()
	var e struct {
		T, Th                              int64
		Ev, Obj, Field, Op, Traversal, Pos string
		Val, Key, Arg, Fields              json.RawMessage
	}
	lines := bufio.NewScanner(f)
	for lines.Scan() {
		if err := json.Unmarshal(lines.Bytes(), &e); err != nil {
			b.Fatal(err)
		}
	}
}

// BenchmarkCheck checks a million events of 8 threads on 100 keys. It takes the median of
// pairs of runs, since the speed of a shared machine drifts.
func BenchmarkCheck(b *testing.B) {
	for _, s := range catalog.Structures {
		b.Run(s.Name, func(b *testing.B) {
			path := traceFile(b, s.Name, func(sink journal.Sink) { generate(b, s.Build.For(100), 8, 100, 1_000_000, sink) })
			var ratios []float64
			for b.Loop() {
				yardstick := timed(func() { decodeOnly(b, path) })
				ratios = append(ratios, float64(yardstick)/float64(timed(func() { checkFile(b, path) })))
			}
			slices.Sort(ratios)
			b.ReportMetric(ratios[len(ratios)/2], "times-json")
			b.ReportMetric(0, "ns/op")
		})
	}
}

// BenchmarkMemory checks ten million events of 8 threads on 1,000 keys.
func BenchmarkMemory(b *testing.B) {
	for _, s := range catalog.Structures {
		b.Run(s.Name, func(b *testing.B) {
			path := traceFile(b, s.Name, func(sink journal.Sink) {
				generate(b, s.Build.For(1000), 8, 1000, 10_000_000, sink)
			})
			for b.Loop() {
				objects := 0
				megabytes := peak(func() { objects = checkFile(b, path).Objects }, func(float64) {})
				b.ReportMetric(megabytes, "peak-MB")
				b.ReportMetric(float64(objects), "objects")
			}
		})
	}
}

// BenchmarkDeadNodes checks traces that create and unlink 500,000 and 1,000,000 nodes.
func BenchmarkDeadNodes(b *testing.B) {
	const nodes, keys = 500_000, 100
	for b.Loop() {
		var megabytes [2]float64
		for i := range megabytes {
			path := traceFile(b, "lazy-list", func(sink journal.Sink) { churn(b, (i+1)*nodes, keys, sink) })
			megabytes[i] = peak(func() { checkFile(b, path) }, func(float64) {})
		}
		b.ReportMetric(megabytes[0], "peak-MB-500k")
		b.ReportMetric(megabytes[1], "peak-MB-1M")
		b.ReportMetric((megabytes[1]-megabytes[0])*(1<<20)/nodes, "B/further-node")
	}
}

// churn inserts and deletes random keys of a lazy list, until it has deleted that
// many nodes. It leaves out the reads.
func churn(b *testing.B, nodes, keys int, sink journal.Sink) {
	var now int64
	log := func(events ...trace.Event) {
		for i := range events {
			events[i].T = now
		}
		must(b, sink.Add(events...))
		now++
	}
	node := func(id string, key, next trace.Value) trace.Event {
		fields := []trace.Field{{Name: "key", Val: key}, {Name: "next", Val: next}, {Name: "marked", Val: trace.Bool(false)}}
		return trace.Event{Kind: trace.New, Obj: id, Fields: fields}
	}
	write := func(id, field string, v trace.Value) trace.Event {
		return trace.Event{Kind: trace.Write, Obj: id, Field: field, Val: v, Pos: "list.go:1"}
	}
	log(node("tail", trace.Inf(1), trace.Value{}), node("head", trace.Inf(-1), trace.Ref("tail")))
	ids := make([]string, keys+2) // by key; empty if it is absent
	ids[0], ids[keys+1] = "head", "tail"
	nearest := func(key, direction int) string {
		for ids[key+direction] == "" {
			key += direction
		}
		return ids[key+direction]
	}
	random := rand.New(rand.NewPCG(1, 1))
	for created := 0; nodes > 0; {
		k := 1 + random.IntN(keys)
		key, before, after := trace.Int(int64(k)), nearest(k, -1), trace.Ref(nearest(k, 1))
		if ids[k] == "" {
			created++
			ids[k] = fmt.Sprint("n", created)
			log(trace.Event{Kind: trace.Call, Op: "insert", Key: key})
			log(node(ids[k], key, after))
			log(write(before, "next", trace.Ref(ids[k])))
		} else {
			log(trace.Event{Kind: trace.Call, Op: "delete", Key: key})
			log(write(ids[k], "marked", trace.Bool(true)))
			log(write(before, "next", after))
			ids[k] = ""
			nodes--
		}
		log(trace.Event{Kind: trace.Return, Val: trace.Bool(true)})
	}
}
