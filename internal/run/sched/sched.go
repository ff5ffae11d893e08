// Package sched runs threads one at a time as coroutines, and lets a strategy
// decide at every access which goes next. A run depends on nothing but those
// decisions.
package sched

import (
	"fmt"
	"iter"
	"math/rand/v2"
	"runtime/debug"

	"github.com/forepass/forepass/internal/run/journal"
)

// A Strategy makes the decisions of one run.
type Strategy interface {
	// Choose returns one of s.Candidates(), of which there are at least two.
	Choose(s *Scheduler) *Thread
}

// A Director is a strategy that is asked at every step, whether or not there is
// a choice.
type Director interface {
	Strategy
	// Direct returns any thread that is not blocked, or nil to leave it to Choose.
	Direct(s *Scheduler) *Thread
}

// Options configure a run.
type Options struct {
	Strategy Strategy
	// MaxSteps is the number of steps without an operation ending that counts as
	// a livelock. Zero means DefaultMaxSteps.
	MaxSteps int
	// NoTurns leaves the schedule unrecorded.
	NoTurns bool
	// KeepOrder records the thread of every step.
	KeepOrder bool
	Pulse     *Pulse // may be nil
}

const (
	// DefaultMaxSteps is high enough that a long finite loop is no failure.
	DefaultMaxSteps = 10_000_000
	// patience is the number of steps without an operation ending after which
	// the strategy is set aside for fair random choice. So no strategy can starve
	// a thread that others are waiting for, however they wait.
	patience = 4096
)

// A Scheduler makes one run. It implements [journal.Scheduler].
type Scheduler struct {
	opts     Options
	director Director  // the strategy, if it is one
	threads  []*Thread // by id; nil until started
	current  *Thread
	scratch  []*Thread

	changes  int // of shared memory
	stalled  int // steps since an operation ended
	fair     rand.PCG
	chosen   bool // the strategy was asked during the current turn
	stopping bool
	out      Outcome
}

// A Thread is a coroutine with its place in the scenario.
type Thread struct {
	id        int
	at        Position
	next      journal.Access // what it does when it runs
	prepaid   bool           // that access needs no further decision
	acts      int            // writes and locks in this operation, next included
	done      bool
	exited    bool // by runtime.Goexit
	spin      spinDetector
	spinUntil int // it is left alone while changes is below this

	resume func() (struct{}, bool)
	stop   func()
	yield  func(struct{}) bool
}

// New returns a scheduler with no threads.
func New(opts Options) *Scheduler {
	if opts.MaxSteps == 0 {
		opts.MaxSteps = DefaultMaxSteps
	}
	director, _ := opts.Strategy.(Director)
	return &Scheduler{opts: opts, director: director}
}

// Run runs main as thread 0 until it ends or the run fails. Call
// [Scheduler.Stop] afterwards.
func (s *Scheduler) Run(main func()) Outcome {
	s.opts.Pulse.start()
	s.Go(0, main)
	for s.current = s.threads[0]; s.current != nil; {
		t := s.current
		t.resume()
		switch {
		case s.out.Trouble != nil || s.threads[0].done:
			s.endTurn()
			return s.out
		case t.done:
			s.decide()
		}
	}
	return s.out
}

// Stop unwinds the threads that have not ended.
func (s *Scheduler) Stop() {
	s.stopping = true
	for _, t := range s.threads {
		if t != nil && !t.exited {
			t.stop()
		}
	}
	s.opts.Pulse.stop()
}

// unwind is the panic that ends a thread early.
type unwind struct{}

// Go starts a thread. Its first access is part of the step that first runs it.
func (s *Scheduler) Go(id int64, body func()) {
	t := &Thread{id: int(id), prepaid: true}
	for len(s.threads) <= t.id {
		s.threads = append(s.threads, nil)
	}
	s.threads[id] = t
	t.resume, t.stop = iter.Pull(func(yield func(struct{}) bool) {
		t.yield = yield
		s.runThread(t, body)
	})
}

func (s *Scheduler) runThread(t *Thread, body func()) {
	defer func() {
		switch v := recover(); {
		case t.done || s.stopping:
		case v != nil:
			s.out.Trouble = &Trouble{Kind: Panic, Detail: fmt.Sprintf("thread %d panicked: %v", t.id, v), Stack: userFrames(debug.Stack())}
		default:
			// Letting Goexit finish would end the goroutine that resumed this one.
			s.out.Trouble = &Trouble{Kind: Panic, Detail: fmt.Sprintf("thread %d called runtime.Goexit, as t.Fatal does", t.id), Stack: userFrames(debug.Stack())}
			t.exited = true
			t.yield(struct{}{})
		}
	}()
	body()
	t.done = true
	t.at = Position{Op: t.at.Op + 1}
}

// Step returns when the running thread may make the access.
func (s *Scheduler) Step(a journal.Access) {
	if s.stopping {
		panic(unwind{})
	}
	t := s.current
	if t.next = a; a.Acts {
		t.acts++
	}
	if t.prepaid {
		if t.prepaid = false; !a.Idle && t.ready() {
			return
		}
	}
	if a.Idle || t.spin.see(a, s.changes) {
		t.spinUntil = s.changes + 1
	}
	if s.decide(); s.current != t && !t.yield(struct{}{}) {
		panic(unwind{})
	}
}

// Changed notes a change to shared memory, which may end another thread's spin.
func (s *Scheduler) Changed() { s.changes++ }

// NextOp is called between two operations of a thread. The call of the next
// waits with its first access, so that operations are as short as they can be.
func (s *Scheduler) NextOp() {
	t := s.current
	s.EndOp()
	t.at, t.prepaid, t.acts = Position{Op: t.at.Op + 1}, false, 0
	t.spin.reset()
	s.Step(journal.Access{})
	t.prepaid = true
}

// EndOp notes that an operation has ended, which is progress.
func (s *Scheduler) EndOp() { s.stalled = 0 }

func (t *Thread) ready() bool { return t != nil && !t.done && (t.next.Ready == nil || t.next.Ready()) }

// Eligible reports whether t, which may be nil, is among the candidates.
func (s *Scheduler) Eligible(t *Thread) bool { return t.ready() && t.spinUntil <= s.changes }

// Steps returns the number of steps so far.
func (s *Scheduler) Steps() int { return s.out.Steps }

// thread returns the thread with a number, or nil if it has not been started.
func (s *Scheduler) thread(id int) *Thread {
	if id < 0 || id >= len(s.threads) {
		return nil
	}
	return s.threads[id]
}

// Candidates returns the threads that are neither blocked nor spinning, in
// order. The slice is valid until the next call.
func (s *Scheduler) Candidates() []*Thread { return s.candidates(len(s.threads)) }

func (s *Scheduler) candidates(most int) []*Thread {
	s.scratch = s.scratch[:0]
	for _, t := range s.threads {
		if s.Eligible(t) {
			if s.scratch = append(s.scratch, t); len(s.scratch) == most {
				break
			}
		}
	}
	return s.scratch
}

// decide makes current the thread that takes the next step, or nil on trouble.
func (s *Scheduler) decide() {
	s.opts.Pulse.beat()
	s.out.Steps++
	next := s.pick()
	if s.stalled++; next == nil {
		s.out.Trouble = s.trouble(Deadlock, "no thread can run")
	} else if s.stalled > s.opts.MaxSteps {
		s.out.Trouble = s.trouble(Livelock, "no operation ends, although every thread is given its turn")
		next = nil
	}
	if s.current = next; next != nil {
		next.at.Step++
		if s.opts.KeepOrder {
			s.out.Order = append(s.out.Order, next.id)
		}
	}
}

func (s *Scheduler) pick() (next *Thread) {
	if s.director != nil {
		if next = s.director.Direct(s); next != nil {
			return next
		}
	}
	some := s.candidates(2)
	if len(some) == 0 {
		some = s.wakeSpinners()
	}
	ask := len(some) > 1
	switch {
	case ask && s.stalled >= patience:
		s.out.Overruled = true
		s.endTurn()
		all := s.Candidates()
		return all[s.fair.Uint64()%uint64(len(all))]
	case ask:
		next = s.opts.Strategy.Choose(s)
	case len(some) == 1:
		next = some[0]
	}
	if next != s.current {
		s.endTurn()
	}
	s.chosen = s.chosen || ask
	return next
}

// wakeSpinners is for when all threads that could run are spinning: their
// loops may be finite. The one that ran last goes to the back.
func (s *Scheduler) wakeSpinners() []*Thread {
	for _, t := range s.threads {
		if t != nil && t != s.current {
			t.spinUntil = 0
		}
	}
	if len(s.candidates(1)) == 0 {
		s.current.spinUntil = 0
	}
	return s.candidates(2)
}

// endTurn records how far the current thread has got, if that was a choice.
func (s *Scheduler) endTurn() {
	if s.chosen && !s.opts.NoTurns {
		s.out.Turns = append(s.out.Turns, Turn{Thread: s.current.id, Position: s.current.at})
	}
	s.chosen = false
}
