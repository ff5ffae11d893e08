// Package sched runs threads one at a time as coroutines, and lets a strategy
// decide at every access which goes next. A run depends on nothing but those
// decisions.
//
// The invariant is that one thread runs, and every other is paused before an
// access, or has not begun, or has ended. A step takes one thread from one such
// pause to the next. The call of an operation and its first access are one step.
//
// A run is recorded as turns, each of which says how far a thread had got when
// another took over. Say thread 1 has two operations, of the accesses a b and
// c d, and thread 2 has one, of x y:
//
//	step      1  2  3  4  5  6
//	thread 1  a     b  c     d
//	thread 2     x        y
//
// The turns are thread 1 to {Op: 0, Step: 1}, 2 to {0, 1}, 1 to {1, 1}, 2 to
// {1, 0} and 1 to {2, 0}. Saved schedules hold such turns, so the way that steps
// are counted must not change.
//
// A quiet access is a step like any other, but no strategy is offered a switch
// there. So turns do not depend on which accesses a search took for quiet.
package sched

import (
	"math/rand/v2"
	"runtime"

	"github.com/forepass/forepass/internal/run/journal"
)

// Options configure a run.
type Options struct {
	Strategy Strategy
	// MaxSteps is the number of steps without an operation ending that counts as
	// a livelock. Zero means DefaultMaxSteps.
	MaxSteps int
	// SpinRounds, if not zero, also makes a livelock of so many rounds in which every thread
	// that can run is found spinning, with nothing changed.
	SpinRounds int
	// NoTurns leaves the schedule unrecorded.
	NoTurns bool
	Pulse   *Pulse // may be nil
}

const (
	// DefaultMaxSteps is high enough that a long finite loop is no failure.
	DefaultMaxSteps = 10_000_000
	// fairAfter is the number of steps without an operation ending after which
	// the strategy is set aside for fair random choice. So no strategy can starve
	// a thread that others are waiting for, however they wait.
	fairAfter = 4096
	// usualTurns is enough for most short runs.
	usualTurns = 16
)

// noAccess is what a thread does next when that is to begin an operation.
var noAccess journal.Access

// A Scheduler makes one run. It implements [journal.Scheduler].
type Scheduler struct {
	opts     Options
	director Director  // the strategy, if it is one
	reduced  *Reduced  // likewise
	version1 bool      // the strategy is a Version1
	threads  []*Thread // by id; nil until started
	live     []*Thread // those that have not ended, in order
	current  *Thread   // nil after a deadlock or livelock
	scratch  []*Thread // backs the result of candidates

	runnable []int // backs the result of Runnable
	picks    []int // of the current turn

	changes    int      // of shared memory
	spinRounds int      // since the last change, or the end of an operation
	stalled    int      // steps since an operation ended
	fair       rand.PCG // has the same seed in every run
	fairFrom   int      // the number of turns before fair choice last took over
	stopping   bool
	out        Outcome
}

// New returns a scheduler with no threads.
func New(opts Options) *Scheduler {
	if opts.MaxSteps == 0 {
		opts.MaxSteps = DefaultMaxSteps
	}
	director, _ := opts.Strategy.(Director)
	_, version1 := opts.Strategy.(*Version1)
	s := &Scheduler{opts: opts, director: director, version1: version1}
	if strategy, ok := opts.Strategy.(interface{ reduced() *Reduced }); ok {
		s.reduced = strategy.reduced()
	}
	return s
}

// Run runs main as thread 0 until it ends or the run fails. Call
// [Scheduler.Stop] afterwards.
func (s *Scheduler) Run(main func()) Outcome {
	s.opts.Pulse.start()
	if !s.opts.NoTurns {
		s.out.Turns = make([]Turn, 0, usualTurns)
	}
	s.Go(0, main)
	s.current = s.threads[0]
	for s.out.Trouble == nil && !s.threads[0].done {
		if s.current.done {
			s.giveBack(s.current)
			s.decide()
		} else {
			s.current.resume()
		}
	}
	if s.current != nil {
		s.endTurn()
	}
	return s.out
}

// Stop unwinds the threads that have not ended.
func (s *Scheduler) Stop() {
	s.stopping = true
	for _, t := range s.threads {
		if t != nil {
			s.unwind(t)
		}
	}
	s.opts.Pulse.stop()
}

// Step returns when the running thread may make the access.
func (s *Scheduler) Step(a *journal.Access) {
	if s.stopping {
		runtime.Goexit()
	}
	t := s.current
	t.next = a
	s.awaitTurn(t)
	if s.reduced != nil {
		s.reduced.note(a)
	}
}

// Touch implements [journal.Observer].
func (s *Scheduler) Touch(a journal.Access) {
	if s.reduced != nil && !s.stopping {
		s.reduced.note(&a)
	}
}

// awaitTurn returns when t, which is running, may make its next access.
func (s *Scheduler) awaitTurn(t *Thread) {
	a := t.next
	t.rested = false
	first, onlyQuiet := t.firstAccess, t.onlyQuiet
	t.firstAccess = false
	t.onlyQuiet = onlyQuiet && a.Quiet
	if a.Acts() && !a.Quiet {
		t.acts++
	}
	// A switch before an operation's first loud access is as good as one before its call.
	if a.Quiet || onlyQuiet && !a.Idle && t.ready() {
		if first {
			return // the step that began the operation includes it
		}
		if s.director == nil && s.stalled < fairAfter {
			s.grant(t)
			t.unasked++
			return
		}
	} else if a.Idle || t.spin.See(a.Addr, s.changes) || s.hasFreedAnother(t) {
		t.spinUntil = s.changes + 1
		t.aloneUntil = 0
		t.rested = true
	}
	if s.reduced != nil && onlyQuiet && a.Ready != nil && !t.ready() {
		s.reduced.note(a) // which would have been part of this step, had it been ready
	}
	s.decide()
	if s.current != t {
		t.pause()
	}
}

// Abort implements [journal.Scheduler].
func (s *Scheduler) Abort(pos, message string) {
	if s.stopping {
		runtime.Goexit()
	}
	s.out.Trouble = failedAssertion(s.current.id, pos, message)
	s.current.pause()
}

// Changed notes a change to shared memory, which may end another thread's spin.
func (s *Scheduler) Changed() {
	s.changes++
	if s.reduced != nil {
		s.reduced.mark(writes)
	}
	s.spinRounds = 0
}

// NextOp is called between two operations of a thread. The call of the next
// waits with its first access, so that operations are as short as they can be.
func (s *Scheduler) NextOp() {
	t := s.current
	s.EndOp()
	s.endLongOp()
	t.at = Position{Op: t.at.Op + 1}
	t.unasked = 0
	t.acts = 0
	t.spin.Reset()
	t.aloneUntil = 0
	t.firstAccess = false // in case the last operation made none
	t.onlyQuiet = false
	s.Step(&noAccess)
	t.firstAccess = true
	t.onlyQuiet = true
}

// EndOp notes that an operation has ended, which is progress.
func (s *Scheduler) EndOp() {
	s.stalled = 0
	s.spinRounds = 0
}

// Alive shows the pulse that work on a run that has ended, and has not been stopped,
// is going on.
func (s *Scheduler) Alive() { s.opts.Pulse.step() }

// Running returns the number of the thread that is running.
func (s *Scheduler) Running() int { return s.current.id }

// Steps returns the number of steps so far.
func (s *Scheduler) Steps() int { return s.out.Steps }
