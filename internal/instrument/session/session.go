// Package session connects instrumented code to a run under the scheduler.
//
// Instrumented code has no handle to pass, so a process has at most one session
// at a time, and a goroutine knows that it belongs to it by its profiler label.
// For every other goroutine, the instrumentation does nothing.
package session

import (
	"context"
	"fmt"
	"math/rand/v2"
	"runtime/pprof"
	"sync/atomic"
	"time"
	"unsafe"

	"github.com/forepass/forepass/internal/instrument/nodeview"
	"github.com/forepass/forepass/internal/run/journal"
)

// A Session is one run of instrumented code.
type Session struct {
	labels context.Context
	label  unsafe.Pointer
	thread *journal.Thread // the one that is running
	view   *nodeview.View  // nil until the structure has been made

	pos   string         // of the access to blame for a change that has not been logged
	wrote bool           // that access may have written
	next  unsafe.Pointer // the address that Next gave
	laps  int            // of loops since the last step
	clock time.Duration

	// Sync holds the state of locks, pools and the like.
	Sync
}

var active atomic.Pointer[Session]

// The runtime keeps this for packages that need goroutine-local state.
//
//go:linkname currentLabel runtime/pprof.runtime_getProfLabel
func currentLabel() unsafe.Pointer

// Current returns the session that the calling goroutine belongs to, or nil.
func Current() *Session {
	if s := active.Load(); s != nil && s.label == currentLabel() {
		return s
	}
	return nil
}

// Start starts a session on the calling thread.
func Start(t *journal.Thread) *Session {
	s := &Session{labels: pprof.WithLabels(context.Background(), pprof.Labels("forepass", "run"))}
	s.Enter(t)
	s.label = currentLabel()
	active.Store(s)
	return s
}

// End ends the session, once its threads have stopped. It releases the locks
// that they held, since a package's own outlive the run.
func (s *Session) End() {
	active.CompareAndSwap(s, nil)
	for _, l := range s.held {
		l.Unlock()
	}
}

// Watch starts logging the changes to the nodes of a view.
func (s *Session) Watch(v *nodeview.View) { s.view = v }

// Enter makes the calling goroutine the running thread t.
func (s *Session) Enter(t *journal.Thread) {
	pprof.SetGoroutineLabels(s.labels)
	s.thread = t
	s.pos = ""
	s.wrote = false
}

// Flush logs what the running thread has changed since its last step.
func (s *Session) Flush() {
	if s.view != nil {
		if err := s.view.Sync(s.thread, s.pos); err != nil {
			s.Fail(err)
		}
	}
}

// Fail ends the run with an error.
func (s *Session) Fail(err error) {
	s.thread.Fail(err)
	panic(err)
}

// Unsupported ends the run because of something at site that cannot be scheduled.
func (s *Session) Unsupported(site, what string) {
	s.Fail(fmt.Errorf("%s: the scheduler cannot control %s", site, what))
}

// step is a scheduling point. The access's Pos is its site.
func (s *Session) step(a journal.Access) {
	s.Flush()
	// Other threads overwrite these while this one waits.
	t := s.thread
	blamed := s.pos
	wrote := s.wrote
	if a.Addr == nil {
		a.Addr = unsafe.Pointer(unsafe.StringData(a.Pos)) // enough to tell a spin
	}
	if t.Positions() {
		a.Pos = callers(a.Pos)
	}
	t.Step(a)
	s.thread = t
	s.pos = a.Pos
	s.wrote = a.Acts
	s.laps = 0
	// In x += y.Load(), the store comes after the load.
	if wrote && !a.Acts {
		s.pos = blamed
	}
	if !a.Acts && s.view != nil && t.Positions() {
		s.view.LogRead(t, a.Addr, a.Pos)
	}
}

// Access precedes an atomic access. The address may be nil.
func (s *Session) Access(site string, addr unsafe.Pointer, writes bool) {
	if addr == nil {
		addr = s.next
		s.next = nil
	}
	s.step(journal.Access{Addr: addr, Pos: site, Acts: writes})
}

// Next gives the address of the next access, if that cannot.
func (s *Session) Next(addr unsafe.Pointer) { s.next = addr }

// Changed follows an access that changed shared memory.
func (s *Session) Changed() { s.thread.Changed() }

// Plain precedes a plain access. It is a scheduling point only if other threads
// can see the address.
func (s *Session) Plain(site string, addr uintptr, writes bool) {
	if s.view == nil {
		return
	}
	s.Flush()
	if shared := s.view.Find(addr); shared != nil {
		s.step(journal.Access{Addr: shared, Pos: site, Acts: writes})
	}
}

// Wait returns when ready is true, with no other thread having run since.
func (s *Session) Wait(site, what string, addr unsafe.Pointer, ready func() bool) {
	s.step(journal.Access{Addr: addr, Pos: site, Acts: true, Ready: ready, WaitsFor: what})
}

// Idle lets other threads run first.
func (s *Session) Idle(site string) { s.step(journal.Access{Pos: site, Idle: true}) }

// Lap notes an iteration of a loop. One that goes on for long without a step may
// be waiting for a plain write, and lets others run now and then.
func (s *Session) Lap(site string) {
	const first, later = 1024, 32
	s.laps++
	if s.laps == first {
		s.Idle(site)
		s.laps = first - later
	}
}

// Go starts a thread.
func (s *Session) Go(body func()) {
	s.thread.Go(func(t *journal.Thread) {
		s.Enter(t)
		body()
		s.Flush()
	})
}

// Rand returns the running thread's random numbers.
func (s *Session) Rand() *rand.Rand { return s.thread.Rand() }

// Now returns the run's clock. It advances by a random amount with each call,
// since code seeds generators with it, and waits for it.
func (s *Session) Now() time.Time {
	s.clock += 1 + time.Duration(s.Rand().Int64N(int64(time.Millisecond)))
	return time.Unix(1e9, 0).Add(s.clock)
}

// Sleep advances the clock, and lets other threads run first.
func (s *Session) Sleep(site string, d time.Duration) {
	s.clock += max(d, 0)
	s.Idle(site)
}
