package explore

// This file shares a search of instrumented code among processes.
//
// The search still goes through its jobs in order, and alone decides what fails and what is
// learned. Workers run ahead of it, and it skips the jobs that one of them has seen pass. So
// it is always in the state that it would be in without them, and can do without them at
// any moment.

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"
)

const (
	// headStart is how long a search runs before it starts workers.
	headStart = 300 * time.Millisecond
	// leastShare is the work that makes it worth starting a process.
	leastShare = 750 * time.Millisecond
	// A block is to take about blockTime, and has at least leastBlock jobs.
	blockTime  = 120 * time.Millisecond
	leastBlock = 16
	// blocksAhead is the number that are handed out for each worker, so that a slow one does
	// not hold up the others.
	blocksAhead = 4
)

// The reasons for a search to go on alone.
var (
	errEnded   = errors.New("a worker process ended early")
	errDiffers = errors.New("the test makes other runs in a worker process")
	errSilent  = errors.New("a worker process did not answer")
)

// A crew is the worker processes of a search.
type crew struct {
	s *search
	// ctx ends when the crew is dismissed. Its cause is context.Canceled unless there was trouble.
	ctx     context.Context
	dismiss context.CancelCauseFunc
	running sync.WaitGroup
	ready   atomic.Int64  // workers that have rehearsed
	first   chan struct{} // closed when one has
	queue   chan *order

	// The rest belongs to the goroutine that does the search's jobs.
	began       time.Time
	fingerprint digest
	rehearsed   bool
	started     bool
	done        int64         // jobs, by the search or by workers
	busy        time.Duration // with those

	state     state
	knowledge Knowledge // of that state
	since     int64     // the first job in that state
	next      int64     // the job that the search is expected to do next
	orders    []*order  // by their jobs
}

// An order is a block that has been handed out.
type order struct {
	block
	withdrawn atomic.Bool
	receipt   chan receipt // has room for it
}

// newCrew returns one for a search that is about to run. Call stop afterwards.
func newCrew(ctx context.Context, s *search) *crew {
	c := &crew{s: s, queue: make(chan *order, s.Workers*blocksAhead), began: time.Now(), fingerprint: s.terms()}
	c.first = make(chan struct{})
	c.ctx, c.dismiss = context.WithCancelCause(ctx)
	return c
}

// stop ends the workers. It returns the trouble that had the search go on without them, if any.
func (c *crew) stop() error {
	c.dismiss(nil)
	c.running.Wait()
	if cause := context.Cause(c.ctx); !errors.Is(cause, c.ctx.Err()) {
		return cause
	}
	return nil
}

// follow is told of each job that the search has done, and how long that took. It moves the
// search past the jobs after it that a worker has done.
func (c *crew) follow(job int64, runs digest, took time.Duration) {
	c.done++
	c.busy += took
	switch {
	case c.ctx.Err() != nil || c.s.limit.Load() <= job:
	case !c.rehearsed:
		c.fingerprint.add(uint64(runs))
		c.rehearsed = c.s.Progress.Load() >= rehearsal
	case !c.started:
		c.startIfWorthwhile()
	default:
		c.keepUp(job)
		c.handOut()
		if len(c.orders) > 0 && c.orders[0].From == job {
			c.collect(runs)
		}
		c.next = c.s.jobs.Load()
	}
}

// startIfWorthwhile starts as many workers as there is work for, if that is more than one.
func (c *crew) startIfWorthwhile() {
	size := c.s.Workers
	if !c.s.Eager {
		size = min(size, int(c.timeLeft()/leastShare.Seconds()))
		if size < 2 || time.Since(c.began) < headStart {
			return
		}
	}
	c.started = true
	if !c.allows(c.s.Code.Visits()) {
		return
	}
	for range size {
		c.running.Go(func() { c.dismiss(c.employ()) })
	}
	if c.s.Eager {
		await(c, c.first)
	}
}

// timeLeft estimates how many seconds the search would go on for alone. An exhaustive one may
// end long before its budget, so that counts only once it has taken a while.
func (c *crew) timeLeft() float64 {
	const long = time.Hour
	s := c.s
	runs := s.Progress.Load()
	left := min(long.Seconds(), c.busy.Seconds()/float64(runs)*float64(int64(s.Schedules)-runs))
	if s.Time > 0 {
		left = min(left, time.Until(s.deadline).Seconds())
	}
	if s.Strategy == Exhaustive && time.Since(c.began) < leastShare {
		return 0
	}
	return left
}

// allows reports whether runs with these visits may be made elsewhere, and dismisses the
// crew if not.
func (c *crew) allows(v Visits) bool {
	if v.TestWrite == "" || c.s.Eager {
		return true
	}
	c.dismiss(fmt.Errorf("the test may keep a record of its runs, at %s", v.TestWrite))
	return false
}

// employ starts a worker, and gives it orders until the crew is dismissed or there is an error.
func (c *crew) employ() error {
	p, err := c.s.Spawn()
	if err != nil {
		return fmt.Errorf("a worker process could not be started: %w", err)
	}
	c.running.Go(func() {
		<-c.ctx.Done()
		p.Stop()
	})
	var fingerprint digest
	if p.Receive(&fingerprint) != nil {
		return errEnded
	}
	if fingerprint != c.fingerprint {
		return errDiffers
	}
	if c.ready.Add(1) == 1 {
		close(c.first)
	}
	for {
		select {
		case <-c.ctx.Done():
			return nil
		case o := <-c.queue:
			if o.withdrawn.Load() {
				continue
			}
			var r receipt
			if p.Send(o.block) != nil || p.Receive(&r) != nil {
				return errEnded
			}
			o.receipt <- r
		}
	}
}

// keepUp withdraws the orders if a job has changed the state, or the search has gone back to
// an earlier job.
func (c *crew) keepUp(job int64) {
	now := c.s.state()
	next := c.s.jobs.Load()
	if now == c.state && job == c.next && next == job+1 {
		return
	}
	for _, o := range c.orders {
		o.withdrawn.Store(true)
	}
	c.orders = nil
	c.state = now
	c.knowledge = c.s.Code.Knowledge()
	c.since = next
}

// handOut gives the workers that are ready enough to do.
func (c *crew) handOut() {
	from := c.s.jobs.Load()
	if len(c.orders) > 0 {
		from = c.orders[len(c.orders)-1].To
	}
	for len(c.orders) < blocksAhead*int(c.ready.Load()) && len(c.queue) < cap(c.queue) {
		size := min(c.blockSize(), c.s.unsurveyedFrom(from)-from)
		if c.s.Strategy != Exhaustive {
			size = min(size, int64(c.s.Schedules)-from)
		}
		if size <= 0 {
			return
		}
		o := &order{block: block{from, from + size, c.state, c.knowledge}, receipt: make(chan receipt, 1)}
		c.orders = append(c.orders, o)
		c.queue <- o
		from = o.To
	}
}

// blockSize is small after a change of state, since another is likely to follow.
func (c *crew) blockSize() int64 {
	inTime := int64(blockTime) * c.done / max(int64(c.busy), 1)
	calm := (c.s.jobs.Load() - c.since) / int64(cap(c.queue))
	return max(leastBlock, min(inTime, calm))
}

// collect waits for the first order, whose first job the search has just done with these runs.
func (c *crew) collect(runs digest) {
	s := c.s
	o := c.orders[0]
	c.orders = c.orders[1:]
	r, ok := await(c, o.receipt)
	switch {
	case !ok:
	case r.Next == o.From || r.First != runs:
		c.dismiss(errDiffers)
	case s.Strategy == Exhaustive && s.Progress.Load()+r.Tally.Runs >= int64(s.Schedules):
		c.dismiss(nil) // the budget ends within the block
	case c.allows(r.Visits):
		s.addTally(r.Tally)
		s.Code.Merge(r.Visits)
		s.jobs.Store(r.Next)
		c.done += r.Next - o.From
		c.busy += r.Took
	}
}

// await waits for a worker, or else dismisses the crew. It is the more patient the longer the
// search has run, and far more with an exhaustive one, of which one job may be the larger part.
func await[T any](c *crew, answers <-chan T) (answer T, ok bool) {
	patience := max(c.s.Patience, time.Since(c.began))
	if c.s.Strategy == Exhaustive {
		patience *= 30
	}
	trouble := errSilent
	if left := time.Until(c.s.deadline); c.s.Time > 0 && left < patience {
		patience, trouble = left, nil
	}
	select {
	case answer = <-answers:
		return answer, true
	case <-time.After(patience):
		c.dismiss(trouble)
	case <-c.ctx.Done():
	}
	return answer, false
}
