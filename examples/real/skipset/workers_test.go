package skipset_test

import (
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"
)

// BenchmarkWorkers reports how many times as fast two workers are as one. It runs TestSet in
// new processes, since only a test can have workers.
func BenchmarkWorkers(b *testing.B) {
	var one, two time.Duration
	for b.Loop() {
		one += timeTestSet(b, "1")
		two += timeTestSet(b, "2")
	}
	b.ReportMetric(one.Seconds()/two.Seconds(), "times-as-fast")
	b.ReportMetric(float64(b.N)*100_000/one.Seconds(), "schedules/s-on-one")
}

func timeTestSet(b *testing.B, workers string) time.Duration {
	cmd := exec.CommandContext(b.Context(), os.Args[0], "-test.run=^TestSet$", "-test.v")
	cmd.Env = append(cmd.Environ(), "FOREPASS_BUDGET=100000", "FOREPASS_WORKERS="+workers)
	start := time.Now()
	output, err := cmd.CombinedOutput()
	if text := string(output); err != nil || !strings.Contains(text, "100,000 schedules") || strings.Contains(text, "one process") {
		b.Fatalf("with %s workers: %v\n%s", workers, err, text)
	}
	return time.Since(start)
}
