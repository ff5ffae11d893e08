package bench

import (
	"bufio"
	"encoding/json"
	"os"
	"testing"
	"time"

	"github.com/forepass/forepass/internal/run/catalog"
	"github.com/forepass/forepass/internal/run/journal"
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

// BenchmarkCheck checks a million events of 8 threads on 100 keys.
func BenchmarkCheck(b *testing.B) {
	for _, s := range catalog.Structures {
		b.Run(s.Name, func(b *testing.B) {
			path := traceFile(b, s.Name, func(sink journal.Sink) { generate(b, s.Build.For(100), 8, 100, 1_000_000, sink) })
			yardstick := timed(func() { decodeOnly(b, path) })
			for b.Loop() {
				checkFile(b, path)
			}
			b.ReportMetric(float64(yardstick)/float64(b.Elapsed()/time.Duration(b.N)), "times-json")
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
