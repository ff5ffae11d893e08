package bench

import (
	"runtime/debug"
	"runtime/metrics"
	"time"
)

// peak returns by how many megabytes the memory that the process holds grows
// while f runs. It calls watch with that figure every few milliseconds.
func peak(f func(), watch func(megabytes float64)) (most float64) {
	held := func() float64 {
		s := []metrics.Sample{{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
		metrics.Read(s)
		return float64(s[0].Value.Uint64()-s[1].Value.Uint64()) / (1 << 20)
	}
	debug.FreeOSMemory()
	before := held()
	done := make(chan struct{})
	go func() {
		defer close(done)
		f()
	}()
	running := true
	for running {
		select {
		case <-done:
			running = false
		case <-time.After(5 * time.Millisecond):
		}
		most = max(most, held()-before)
		watch(most)
	}
	return most
}
