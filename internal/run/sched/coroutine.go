package sched

import (
	"iter"
	"sync/atomic"
)

var goroutinesMade atomic.Uint64

// GoroutinesMade returns the number that all schedulers have made for their own use.
func GoroutinesMade() uint64 { return goroutinesMade.Load() }

// A coroutine runs one function after another. A new one for each thread would cost a
// quarter of a short run, most of that in growing its stack.
type coroutine struct {
	resume func() (struct{}, bool)
	stop   func()
	yield  func(struct{}) bool
	body   func() // what the next resume starts, unless one is under way

	spin SpinDetector // is its thread's, and is here so that its space is used again
}

func newCoroutine() *coroutine {
	goroutinesMade.Add(1)
	c := new(coroutine)
	c.resume, c.stop = iter.Pull(func(yield func(struct{}) bool) {
		c.yield = yield
		for more := true; more; more = yield(struct{}{}) {
			f := c.body
			c.body = nil
			f()
		}
	})
	return c
}

// coroutine returns one that will run f. The pulse may be nil.
func (p *Pulse) coroutine(f func()) (c *coroutine) {
	if p == nil || len(p.idle) == 0 {
		c = newCoroutine()
	} else {
		c = p.idle[len(p.idle)-1]
		p.idle = p.idle[:len(p.idle)-1]
	}
	c.body = f
	return c
}

// keep takes back a coroutine whose function has returned, or has not begun.
func (p *Pulse) keep(c *coroutine) {
	c.body = nil
	if p == nil || !p.watched {
		c.stop()
		return
	}
	p.idle = append(p.idle, c)
}

// Apart runs f on a coroutine, after a run has ended. It reports false if f called
// runtime.Goexit, which would otherwise end the caller too.
func (s *Scheduler) Apart(f func()) (returned bool) {
	var c *coroutine
	c = s.opts.Pulse.coroutine(func() {
		defer func() {
			if v := recover(); v != nil {
				panic(v)
			}
			if !returned {
				c.yield(struct{}{}) // for good
			}
		}()
		f()
		returned = true
	})
	c.resume()
	if returned {
		s.opts.Pulse.keep(c)
	}
	return returned
}
