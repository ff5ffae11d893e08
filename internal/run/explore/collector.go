package explore

// This file keeps the garbage collector from taking much of a search's time.

import (
	"math"
	"os"
	"runtime"
	"runtime/debug"
	"sync"
	"weak"
)

// A ballast is memory that is held and never used. A run leaves almost nothing alive, so
// without one the collector would start after every hundred runs, and take a third of the time.
type ballast [16 << 20]byte

// ballastFrom is the number of runs that a player makes without a ballast, which may cost as
// much as some hundred to allocate.
const ballastFrom = 1000

// shared is the ballast of all players. It is freed with the last.
var shared struct {
	sync.Mutex
	weak.Pointer[ballast]
}

// sharedBallast returns the ballast, or nil if the user has tuned the collector.
func sharedBallast() *ballast {
	if os.Getenv("GOGC") != "" || debug.SetMemoryLimit(-1) != math.MaxInt64 {
		return nil
	}
	shared.Lock()
	defer shared.Unlock()
	b := shared.Value()
	if b == nil {
		b = new(ballast)
		shared.Pointer = weak.Make(b)
	}
	return b
}

// countRun notes that the player begins a run of a search.
func (p *player) countRun() {
	p.runs++
	if p.runs == ballastFrom {
		p.ballast = sharedBallast()
		p.crowded = p.peers+1 >= runtime.GOMAXPROCS(0)
	}
	// Coroutines never enter Go's scheduler. With no core to spare, the collector would wait
	// some milliseconds for a preemption, and its write barrier would slow each run until then.
	const runsPerYield = 4
	if p.crowded && p.runs%runsPerYield == 0 {
		runtime.Gosched()
	}
}
