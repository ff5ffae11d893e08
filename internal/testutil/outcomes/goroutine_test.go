package outcomes_test

import (
	"context"
	"runtime"
	"runtime/pprof"
	"sync/atomic"
	"testing"
	"time"

	"github.com/forepass/forepass/internal/testutil/outcomes"
)

func TestWorkerThatRecoversEndsWithTheRun(t *testing.T) {
	outcomes.Expect(t, func() string {
		c := make(chan int)
		go func() {
			for {
				func() {
					defer func() { _ = recover() }()
					<-c
				}()
			}
		}()
		c <- 1
		return "ended"
	}, "ended")
}

func TestGoexitEndsAGoroutine(t *testing.T) {
	outcomes.Expect(t, func() string {
		c := make(chan string, 2)
		go func() {
			defer func() { c <- "deferred" }()
			runtime.Goexit()
			c <- "went on"
		}()
		return <-c
	}, "deferred")
}

func TestLabelsLeaveAGoroutineInTheRun(t *testing.T) {
	outcomes.Expect(t, func() (n int) {
		add := func() { pprof.Do(context.Background(), pprof.Labels("k", "v"), func(context.Context) { n++ }) }
		together(add, add)
		return n
	}, 1, 2)
}

// Go does not promise that a cleanup runs. One that did would be no thread of the run.
func TestCleanupNeverRuns(t *testing.T) {
	var ran atomic.Bool
	outcomes.Expect(t, func() bool {
		runtime.AddCleanup(new([64]byte), func(int) { ran.Store(true) }, 0)
		runtime.GC()
		runtime.GC()
		time.Sleep(time.Second)
		return ran.Load()
	}, false)
}
