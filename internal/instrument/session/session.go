// Package session connects instrumented code to a run under the scheduler.
//
// Instrumented code has no handle to pass, so a process has at most one session
// at a time, and a goroutine knows that it belongs to it by its number.
// Every other goroutine does what the original code does.
package session

import (
	"fmt"
	"unsafe"

	"github.com/forepass/forepass/internal/instrument/nodeview"
	"github.com/forepass/forepass/internal/run/journal"
)

// A Session is one run of instrumented code.
type Session struct {
	study   *Study
	members members

	thread  *thread   // the one that is running
	threads []*thread // by id; nil until it has run
	reader  thread    // the one that runs in hindsight
	// alone is set until a second thread exists. Plain accesses are no steps then.
	alone bool
	// starts is set once the code has started a thread, or has left that to a timer.
	starts  bool
	openOps int
	// concurrent is set once a scenario's set-up is over, and inBody as well if the run is
	// that of a test's body.
	concurrent, inBody bool

	view   *nodeview.View // nil without a mapping, and until the structure has been made
	names  names
	clock  clock
	chance chance
	orders orders
	parked []*waiter // in the order that they began to wait

	fatality *fatality // the first, or nil

	syncObjects
}

// A thread is what the session knows of one.
type thread struct {
	*journal.Thread
	// quick is set in hindsight, unless there are positions, and takes the thread's reads.
	quick   journal.Reader
	id      int
	inOp    bool
	opening bool // its operation has yet to synchronise
	// contends is set from its operation's first synchronisation to the next, if the operation
	// of another thread could have come before.
	contends bool
	started  bool // by a go statement
	laps     int  // of loops since it last synchronised
	// footprint sums up the addresses that it has read, and jumps at each write.
	footprint uintptr
	polling   bool           // as of its last lap
	nextUse   mapUse         // while it is at the step of one
	next      journal.Access // that of its last step

	pos   string // of its last write, to blame for a change that has not been logged
	dirty bool   // it may have written since the last flush
	write aside  // its last write, whose value is known only at the next flush
}

// Start starts a session of the study, with t as the calling thread 0.
func (st *Study) Start(t *journal.Thread) *Session {
	s := &Session{study: st, alone: true, chance: chance{Chance: t.Chance()}}
	s.chance.Settle(st.unlockSteps)
	st.detector.Reset()
	st.strangers.startRun()
	s.enter(t)
	active.Store(s)
	return s
}

// End ends the session, once its threads have stopped. It releases the locks
// that they held, since a package's own outlive the run.
func (s *Session) End() {
	active.CompareAndSwap(s, nil)
	s.unlockAll()
}

// Watch starts logging the changes to the nodes of a view.
func (s *Session) Watch(v *nodeview.View) { s.view = v }

// enter makes the calling goroutine the running thread t, and reports whether
// that is new to the session.
func (s *Session) enter(t *journal.Thread) (isNew bool) {
	s.Join()
	if t.InHindsight() {
		s.reader = thread{Thread: t}
		if !t.Positions() {
			s.reader.quick = t.Reader()
		}
		s.thread = &s.reader
		return false
	}
	id := int(t.ID())
	for len(s.threads) <= id {
		s.threads = append(s.threads, nil)
	}
	isNew = s.threads[id] == nil
	if isNew {
		s.threads[id] = &thread{Thread: t, id: id}
	}
	s.thread = s.threads[id]
	s.alone = s.alone && id == 0
	return isNew
}

// Operate runs an operation of a scenario on the thread t. Thread 0 has started
// the scenario's other threads, and waits for them before it goes on.
func (s *Session) Operate(t *journal.Thread, op func()) {
	if t.InHindsight() {
		last := s.thread
		defer func() { s.thread = last }() // for the threads that have yet to unwind
		s.enter(t)
		op()
		return
	}
	isNew := s.enter(t)
	th := s.thread
	if isNew {
		s.study.detector.Order(0, th.id)
	}
	if th.id == 0 {
		for _, other := range s.threads[1:] {
			if other != nil && !other.started {
				s.study.detector.Order(other.id, 0)
			}
		}
	}
	s.concurrent = s.concurrent || th.id > 0
	s.chance.constructed = true
	th.inOp = true
	th.opening = true
	th.laps = 0
	s.openOps++
	op()
	s.Flush()
	s.failIfRecovered()
	s.openOps--
	th.inOp = false
	th.contends = false
}

// Go starts a thread.
func (s *Session) Go(site *Site, body func()) {
	s.cover(site)
	s.Flush()
	s.starter(site, body)()
}

// starter returns a function with which any thread can start body, as if at site.
func (s *Session) starter(site *Site, body func()) func() {
	pos := s.position(site)
	s.alone = false
	s.starts = true
	return func() {
		parent := s.thread
		child := parent.Go(pos, func(t *journal.Thread) {
			s.enter(t)
			s.thread.started = true
			body()
			s.Flush()
		})
		s.study.detector.Order(parent.id, int(child.ID()))
	}
}

// Fail ends the run with an error.
func (s *Session) Fail(err error) {
	s.thread.Fail(err)
	panic(err)
}

// Unsupported ends the run because of something at site that cannot be scheduled.
func (s *Session) Unsupported(site *Site, what string) {
	s.Fail(fmt.Errorf("%s: the scheduler cannot control %s", site.source().pos, what))
}

// Flush logs what the running thread has changed since its last step.
func (s *Session) Flush() {
	th := s.thread
	th.dirty = false
	if s.view != nil || th.write.site != nil {
		s.logChanges(th)
	}
}

func (s *Session) logChanges(th *thread) {
	traced := false
	if s.view != nil && !th.InHindsight() {
		var err error
		traced, err = s.view.Sync(th.Thread, th.pos)
		if err != nil {
			s.Fail(err)
		}
	}
	if th.write.site != nil {
		if !traced {
			s.logWrite(th.write)
		}
		th.write = aside{}
	}
}

// step is a scheduling point. It returns the position of the access.
func (s *Session) step(site *Site, a journal.Access) (pos string) {
	s.thread.next = a
	return s.stepToNext(site)
}

// stepToMemory is step for a read or a write. Those are most steps, so it copies no access.
func (s *Session) stepToMemory(site *Site, addr unsafe.Pointer, size uintptr, effect journal.Effect, quiet bool) (pos string) {
	a := &s.thread.next
	*a = journal.Access{}
	a.Addr, a.Size, a.Effect, a.Quiet = addr, size, effect, quiet
	return s.stepToNext(site)
}

func (s *Session) stepToNext(site *Site) (pos string) {
	th := s.thread
	a := &th.next
	if th.dirty || !a.Quiet {
		s.Flush()
	}
	if a.Addr == nil {
		a.Addr = unsafe.Pointer(site) // enough to tell a spin
	}
	s.failOnStranger(site, a.Addr, a.Acts())
	a.Pos = s.position(site)
	th.Await(a)
	s.thread = th
	s.cover(site)
	s.clock.steps++
	th.footprint += uintptr(a.Addr)
	if a.Acts() && a.Effect != journal.Syncs {
		th.footprint += uintptr(s.clock.steps)
		th.polling = false
	}
	if a.Acts() {
		th.pos = a.Pos
		th.dirty = true
	}
	return a.Pos
}

// cover notes that a site has run.
func (s *Session) cover(site *Site) {
	site.ran = true
	// An operation of one step, such as one critical section, overlaps no other. The order
	// in which the threads take that step is then all that there is to try, for all that is in it.
	th := s.thread
	if (th.opening || th.contends) && th.synchronisesAt(site) {
		th.contends = th.opening && th.id > 0 && len(s.threads) > 2
		th.opening = false
	}
	othersInOps := s.openOps > 1 || s.openOps == 1 && !th.inOp
	if th.contends || othersInOps || th.InHindsight() || s.inBody && !s.alone {
		site.beside = true
	}
}

// synchronisesAt reports whether the site that th has just run orders it with other threads.
func (th *thread) synchronisesAt(site *Site) bool {
	kind := site.source().kind
	return kind == SyncSite || kind == WriteSite && th.opening && !th.next.Quiet
}

// Idle lets other threads run first.
func (s *Session) Idle(site *Site) {
	s.step(site, journal.Access{Idle: true})
	s.thread.laps = 0
}

// Lap notes an iteration of a loop. One that goes on for long without
// synchronising may be waiting for a plain write, and lets others run now and then.
func (s *Session) Lap(site *Site) {
	const first, later = 1024, 32
	th := s.thread
	if s.clock.watched {
		s.lapped(site)
	}
	th.laps++
	if th.laps == first {
		s.Idle(site)
		th.laps = first - later
	}
}

// Pick returns a number below n, for a decision that the language leaves open. A search
// tries each.
func (s *Session) Pick(n int) int { return s.thread.Pick(n) }
