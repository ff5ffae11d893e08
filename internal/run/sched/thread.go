package sched

import (
	"fmt"
	"runtime"
	"runtime/debug"
	"slices"

	"github.com/forepass/forepass/internal/run/journal"
)

// A Thread is a coroutine with its place in the scenario.
type Thread struct {
	id          int
	at          Position
	next        *journal.Access // what it does when it runs
	firstAccess bool            // its operation has begun, and has yet to make an access
	onlyQuiet   bool            // all accesses of its operation so far have been quiet
	unasked     int             // steps of this operation that it took with no decision
	acts        int             // writes and locks in this operation, next included
	done        bool
	mayExit     bool // by runtime.Goexit
	paused      bool // in the middle of its body
	rested      bool // it was left alone before its next access
	spinUntil   int  // it is left alone while the scheduler's changes are fewer
	// While the changes are fewer than aloneUntil, it spins only because no other thread could run.
	aloneUntil int

	*coroutine // nil once it has been given back
}

// ready reports whether t, which may be nil, has neither ended nor blocked.
func (t *Thread) ready() bool { return t != nil && !t.done && (t.next.Ready == nil || t.next.Ready()) }

// Go starts a thread of a scenario. Its first access is part of the step that first
// runs it.
func (s *Scheduler) Go(id int64, body func()) { s.add(&Thread{id: int(id), next: &noAccess}, body) }

// Spawn implements [journal.Scheduler].
func (s *Scheduler) Spawn(id int64, first journal.Access, body func()) {
	// To switch before the parent's next access is no longer to switch before its call.
	s.current.firstAccess = false
	s.current.onlyQuiet = false
	if s.reduced != nil {
		s.reduced.Unfit = true
	}
	s.add(&Thread{id: int(id), next: &first, mayExit: true}, body)
}

func (s *Scheduler) add(t *Thread, body func()) {
	t.firstAccess = true
	t.onlyQuiet = true
	for len(s.threads) <= t.id {
		s.threads = append(s.threads, nil)
	}
	s.threads[t.id] = t
	i, _ := slices.BinarySearchFunc(s.live, t.id, func(u *Thread, id int) int { return u.id - id })
	s.live = slices.Insert(s.live, i, t)
	t.coroutine = s.opts.Pulse.coroutine(func() { s.runThread(t, body) })
	t.spin.Reset()
}

// pause lets other threads run. If the run ends meanwhile, the thread exits: a panic
// could be recovered, by a loop that would then go on for ever.
func (t *Thread) pause() {
	t.paused = true
	if resumed := t.yield(struct{}{}); !resumed {
		runtime.Goexit()
	}
	t.paused = false
}

// giveBack lets another thread have the coroutine of t, unless t is in the middle of its body.
func (s *Scheduler) giveBack(t *Thread) {
	if t.coroutine != nil && !t.paused {
		s.opts.Pulse.keep(t.coroutine)
		t.coroutine = nil
	}
}

// unwind ends t, running what it has deferred. A coroutine that exits takes along the
// goroutine that stopped it, so that is one of its own.
func (s *Scheduler) unwind(t *Thread) {
	s.giveBack(t)
	if t.coroutine == nil {
		return
	}
	goroutinesMade.Add(1)
	ended := make(chan struct{})
	go func() {
		defer close(ended)
		t.stop()
	}()
	<-ended
}

// runThread runs body, and turns a panic into trouble. So it does runtime.Goexit, unless
// that is how the thread may end.
func (s *Scheduler) runThread(t *Thread, body func()) {
	defer func() {
		v := recover()
		switch {
		case t.done || s.stopping:
			return
		case v != nil:
			s.out.Trouble = panicked(fmt.Sprintf("thread %d panicked: %v", t.id, v))
		case t.mayExit:
			s.finish(t)
		default:
			s.out.Trouble = panicked(fmt.Sprintf("thread %d called runtime.Goexit, as t.Fatal does", t.id))
		}
		t.pause() // since to finish an exit now would end the caller of Run
	}()
	body()
	s.finish(t)
}

func (s *Scheduler) finish(t *Thread) {
	s.endLongOp()
	t.done = true
	s.live = slices.DeleteFunc(s.live, func(u *Thread) bool { return u == t })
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
