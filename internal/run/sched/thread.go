package sched

import (
	"fmt"
	"iter"
	"runtime/debug"

	"github.com/forepass/forepass/internal/run/journal"
)

// A Thread is a coroutine with its place in the scenario.
type Thread struct {
	id          int
	at          Position
	next        journal.Access // what it does when it runs
	firstAccess bool           // its operation has begun, and has yet to make an access
	onlyQuiet   bool           // all accesses of its operation so far have been quiet
	unasked     int            // steps of this operation that it took with no decision
	acts        int            // writes and locks in this operation, next included
	done        bool
	exited      bool // by runtime.Goexit
	spin        SpinDetector
	spinUntil   int // it is left alone while the scheduler's changes are fewer

	resume func() (struct{}, bool)
	stop   func()
	yield  func(struct{}) bool
}

// ready reports whether t, which may be nil, has neither ended nor blocked.
func (t *Thread) ready() bool { return t != nil && !t.done && (t.next.Ready == nil || t.next.Ready()) }

// unwind is the panic that ends a thread early.
type unwind struct{}

// Go starts a thread. Its first access is part of the step that first runs it.
func (s *Scheduler) Go(id int64, body func()) {
	t := &Thread{id: int(id), firstAccess: true, onlyQuiet: true}
	for len(s.threads) <= t.id {
		s.threads = append(s.threads, nil)
	}
	s.threads[id] = t
	t.resume, t.stop = iter.Pull(func(yield func(struct{}) bool) {
		t.yield = yield
		s.runThread(t, body)
	})
}

// runThread runs body, and turns a panic or runtime.Goexit into trouble.
func (s *Scheduler) runThread(t *Thread, body func()) {
	defer func() {
		v := recover()
		switch {
		case t.done || s.stopping:
		case v != nil:
			s.out.Trouble = panicked(fmt.Sprintf("thread %d panicked: %v", t.id, v))
		default:
			s.out.Trouble = panicked(fmt.Sprintf("thread %d called runtime.Goexit, as t.Fatal does", t.id))
			// Letting Goexit finish would end the goroutine that resumed this one,
			// so the thread is paused for good.
			t.exited = true
			t.yield(struct{}{})
		}
	}()
	body()
	s.endLongOp()
	t.done = true
	t.at = Position{Op: t.at.Op + 1}
	t.unasked = 0
}

// panicked returns the trouble of the calling thread, with its stack.
func panicked(detail string) *Trouble {
	return &Trouble{Kind: Panic, Detail: detail, Stack: userFrames(debug.Stack())}
}

// thread returns the thread with a number, or nil if it has not been started.
func (s *Scheduler) thread(id int) *Thread {
	if id < 0 || id >= len(s.threads) {
		return nil
	}
	return s.threads[id]
}
