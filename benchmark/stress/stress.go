// Package stress tests a structure as one would without forepass: on real goroutines, with
// Porcupine as the judge of what they saw.
//
// A test is a series of short rounds, each on a fresh instance. They are played in batches,
// so that threads go from one round to the next through a spin barrier and never sleep.
package stress

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"runtime"
	"sync/atomic"
	"time"
)

// A batch in which no thread reaches a barrier for the time patience is taken to hang. That is
// so short that a busy machine can cause it, so it counts only once it has been confirmed.
const (
	patience      = 10 * time.Millisecond
	confirmations = 100
)

// The ways in which a test fails.
var (
	ErrHistory = errors.New("not linearizable")
	ErrHang    = errors.New("hang")
	ErrPanic   = errors.New("panic")
)

// A Test makes the nth batch of rounds.
type Test func(r *rand.Rand, n int) batch

// A batch is some rounds with the same number of threads.
type batch struct {
	threads int
	rounds  []round
}

// A round is a plan for each thread, and the instance on which they carry it out.
type round interface {
	play(thread int)
	// judge is called once every thread has played.
	judge() error
}

// A Result is the outcome of a test.
type Result struct {
	Failure error // nil if there was none
	// Time is that until the failure. It leaves out the confirmation of a hang.
	Time    time.Duration
	Batches int
}

// Run plays batches until one fails or the time is up. The seed determines their plans, but
// not their schedules. Threads that hang are left running.
func (test Test) Run(seed uint64, limit time.Duration) Result {
	start := time.Now()
	r := rand.New(rand.NewPCG(seed, 0))
	var result Result
	for result.Failure == nil && result.Time < limit {
		n := result.Batches
		c := launch(func() batch { return test(r, n) })
		end, err := c.await()
		result = Result{Failure: err, Time: end.Sub(start), Batches: n + 1}
	}
	return result
}

// launch makes a batch, and starts its threads.
func launch(prepare func() batch) *crew {
	c := &crew{done: make(chan error, 1)}
	go c.guard(func() {
		c.batch = prepare()
		c.crowded = c.threads > runtime.GOMAXPROCS(0)
		for thread := 1; thread < c.threads; thread++ {
			go c.guard(func() { c.work(thread) })
		}
		c.work(0)
	})
	return c
}

// A crew is the threads of one batch.
type crew struct {
	batch
	crowded  bool         // there are more threads than cores
	arrivals atomic.Int64 // at all barriers so far
	finished atomic.Int64
	ended    atomic.Bool
	done     chan error // gives the first failure, or nil at the end
}

// await returns the outcome of the batch, and when it was known.
func (c *crew) await() (time.Time, error) {
	var seen int64
	suspected := time.Now().Add(patience)
	for waits := 0; waits < confirmations; waits++ {
		select {
		case err := <-c.done:
			return time.Now(), err
		case <-time.After(patience):
		}
		if arrivals := c.arrivals.Load(); arrivals != seen {
			seen = arrivals
			suspected = time.Now()
			waits = 0
		}
	}
	return suspected, ErrHang
}

// end gives the outcome of the batch, unless it has one.
func (c *crew) end(err error) {
	if c.ended.CompareAndSwap(false, true) {
		c.done <- err
	}
}

// guard calls f, and makes a failure of its panic.
func (c *crew) guard(f func()) {
	defer func() {
		if value := recover(); value != nil {
			c.end(fmt.Errorf("%w: %v", ErrPanic, value))
		}
	}()
	f()
}

// work plays a thread's part in each round, and then judges its share of them.
func (c *crew) work(thread int) {
	for i, round := range c.rounds {
		if !c.meet(i) {
			return
		}
		round.play(thread)
	}
	if !c.meet(len(c.rounds)) {
		return
	}
	for i := thread; i < len(c.rounds); i += c.threads {
		if err := c.rounds[i].judge(); err != nil {
			c.end(err)
			return
		}
	}
	if c.finished.Add(1) == int64(c.threads) {
		c.end(nil)
	}
}

// meet spins until all threads are at the nth barrier, and reports false if the batch has
// ended instead. It yields only if the threads are crowded: otherwise they could take turns
// on one core, and be done before a second has woken.
func (c *crew) meet(n int) bool {
	const spinsPerYield = 2000
	c.arrivals.Add(1)
	for spins := 1; c.arrivals.Load() < int64((n+1)*c.threads); spins++ {
		if c.crowded && spins%spinsPerYield == 0 {
			runtime.Gosched()
		}
		if c.ended.Load() {
			return false
		}
	}
	return true
}

// cores returns the number of threads that can run at once, but at least two.
func cores() int { return max(2, runtime.GOMAXPROCS(0)) }

// A clock orders the calls and returns of a round, at one atomic addition for each operation:
// a tick is both the return of a thread's operation and, plus one, the call of its next.
type clock struct {
	_     [64]byte // its cache line is contended, so it shares it with nothing
	ticks atomic.Int64
	_     [64]byte
}

func (c *clock) tick() int64 { return c.ticks.Add(2) }
