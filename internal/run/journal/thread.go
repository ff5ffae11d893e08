package journal

import (
	"cmp"
	"math/rand/v2"
	"runtime"
	"slices"
	"unsafe"

	"github.com/forepass/forepass/trace"
)

// A Thread is one goroutine's handle on a journal. It has no exported fields,
// because the public record.Thread is defined as Thread.
type Thread struct {
	journal    *Journal
	id         int64
	seed       rand.PCG
	rand       rand.Rand
	next       *Access // of its last step; a pointer, since record.Thread must stay comparable
	calls      int     // depth of nested operations
	groups     int     // depth of nested atomic groups
	groupTimed bool    // the current group has its time
}

// Thread returns a new thread. Threads are numbered from 0.
func (j *Journal) Thread() *Thread {
	j.mu.Lock()
	defer j.mu.Unlock()
	t := &Thread{journal: j, id: j.threads, next: new(Access)}
	j.threads++
	t.rand = *rand.New(&t.seed)
	t.Seed(uint64(t.id))
	return t
}

// ID returns the thread's number.
func (t *Thread) ID() int64 { return t.id }

// Seed restarts the thread's random numbers.
func (t *Thread) Seed(seed uint64) { t.seed.Seed(seed, seed*0x9e3779b97f4a7c15+1) }

// Rand returns the thread's random numbers.
func (t *Thread) Rand() *rand.Rand { return &t.rand }

// Scheduled reports whether a scheduler runs the thread.
func (t *Thread) Scheduled() bool { return t.journal.opts.Scheduler != nil }

// OneByOne is as in [Options].
func (t *Thread) OneByOne() bool { return t.journal.opts.OneByOne }

// Positions reports whether events are to have source positions.
func (t *Thread) Positions() bool { return !t.journal.opts.NoPositions }

// InHindsight reports whether the thread is one that [NewReader] made.
func (t *Thread) InHindsight() bool { return t.journal.reader != nil }

// Reader returns what was given to [NewReader], or nil if that did not make the thread.
func (t *Thread) Reader() Reader { return t.journal.reader }

// Saving reports whether writes are to be given to [Thread.Save].
func (t *Thread) Saving() bool { return t.journal.historian != nil && t.journal.historian.Saving() }

// Save hands the write of the last access to the [Historian].
func (t *Thread) Save(w Write) { t.journal.historian.Save(w) }

// Grouped reports whether the thread is inside an atomic group.
func (t *Thread) Grouped() bool { return t.groups > 0 }

// Step lets other threads run before an access. Only a scheduler heeds a.Ready.
func (t *Thread) Step(a Access) {
	opts := &t.journal.opts
	switch {
	case t.Grouped():
		t.Touch(a)
	case opts.Scheduler != nil:
		*t.next = a
		opts.Scheduler.Step(t.next)
	case a.Idle || opts.Jitter && rand.Uint32()%4 == 0:
		runtime.Gosched()
	}
}

// Await is [Scheduler.Step], and spares a thread that has a scheduler the copying of Step.
func (t *Thread) Await(a *Access) {
	if t.Grouped() {
		t.Touch(*a)
		return
	}
	t.journal.opts.Scheduler.Step(a)
}

// Touch tells the scheduler of an access that is no step.
func (t *Thread) Touch(a Access) {
	if o := t.journal.observer; o != nil {
		o.Touch(a)
	}
}

// Changed tells the scheduler that the last access changed shared memory.
func (t *Thread) Changed() {
	if s := t.journal.opts.Scheduler; s != nil {
		s.Changed()
	}
}

// Go runs body on a new thread, which it returns. The position is that of the
// statement that starts it.
func (t *Thread) Go(pos string, body func(*Thread)) *Thread { return t.spawn(pos, Access{}, body) }

// Clock stands for the position at which a run's clock was started.
const Clock = "clock"

// StartClock starts the thread that moves the time of a scheduled run. It calls tick in
// each of its steps, which it takes only when ready is true.
func (t *Thread) StartClock(ready func() bool, tick func(*Thread)) {
	next := Access{Ready: ready, Defers: true}
	t.spawn(Clock, next, func(clock *Thread) {
		for {
			clock.Step(next)
			tick(clock)
		}
	})
}

func (t *Thread) spawn(pos string, first Access, body func(*Thread)) *Thread {
	child := t.journal.Thread()
	if pos != Clock {
		child.Seed(t.rand.Uint64())
	}
	if started := t.journal.opts.Started; started != nil {
		started(child.id, pos)
	}
	if s := t.journal.opts.Scheduler; s != nil {
		s.Spawn(child.id, first, func() { body(child) })
	} else {
		go body(child)
	}
	return child
}

// Pick is [Scheduler.Pick]. Like the next two, it needs a scheduler.
func (t *Thread) Pick(n int) int { return t.journal.opts.Scheduler.Pick(n) }

// Runnable is [Scheduler.Runnable].
func (t *Thread) Runnable() []int { return t.journal.opts.Scheduler.Runnable() }

// Abort is [Scheduler.Abort].
func (t *Thread) Abort(pos, message string) { t.journal.opts.Scheduler.Abort(pos, message) }

// Enter starts an access. No other thread makes one until [Thread.Leave].
func (t *Thread) Enter(a Access) {
	t.Step(a)
	t.Lock()
}

// EnterCell is Enter for a read or a write of one recorded cell. Those are most steps, so it
// copies no access.
func (t *Thread) EnterCell(addr unsafe.Pointer, effect Effect, pos string) {
	if t.Grouped() || !t.Scheduled() {
		t.Enter(Access{Addr: addr, Size: 1, Pos: pos, Effect: effect})
		return
	}
	a := t.next
	*a = Access{}
	a.Addr, a.Size, a.Pos, a.Effect = addr, 1, pos, effect
	t.journal.opts.Scheduler.Step(a)
}

// Lock is Enter for an event that is not an access.
func (t *Thread) Lock() {
	if !t.Grouped() && !t.Scheduled() {
		t.journal.mu.Lock()
	}
}

// Leave ends what Enter or Lock started.
func (t *Thread) Leave() {
	if t.Grouped() {
		return
	}
	j := t.journal
	if j.full() {
		j.flush()
	}
	if !t.Scheduled() {
		j.mu.Unlock()
	}
}

// Group runs f so that its writes are one step. Call it between Enter, or
// Lock, and Leave.
func (t *Thread) Group(f func()) {
	t.groups++
	defer func() {
		t.groups--
		t.groupTimed = t.groupTimed && t.Grouped()
	}()
	f()
}

// Log adds an event, giving it its time and thread. Call it between Enter, or
// Lock, and Leave.
func (t *Thread) Log(e *trace.Event) {
	if next := t.reserve(e.Kind); next != nil {
		*next = *e
		t.stamp(next)
	}
}

// LogAccess is Log for a read or a write. Those are most events, so it copies none.
func (t *Thread) LogAccess(kind trace.Kind, obj, field string, v trace.Value, pos string) {
	if e := t.reserve(kind); e != nil {
		*e = trace.Event{}
		e.Kind, e.Obj, e.Field, e.Val, e.Pos = kind, obj, field, v, pos
		t.stamp(e)
	}
}

// reserve returns the place of the next event, or nil if it is not to be logged.
func (t *Thread) reserve(kind trace.Kind) *trace.Event {
	j := t.journal
	// A read in a group may see a state that the trace does not have.
	if j.closed || t.Grouped() && kind == trace.Read {
		return nil
	}
	n := len(j.events)
	j.events = slices.Grow(j.events, 1)[:n+1]
	return &j.events[n]
}

// stamp gives the last event its time and thread, and shows it.
func (t *Thread) stamp(e *trace.Event) {
	j := t.journal
	// The objects that are made before anything else happens are the first state.
	if !t.groupTimed && (j.now > 0 || e.Kind != trace.New) {
		j.now++
	}
	t.groupTimed = t.Grouped()
	e.T = j.now
	e.Thread = t.id
	if j.opts.Watch != nil {
		j.opts.Watch(e)
	}
}

// Asides reports whether anyone is shown what [Thread.Aside] is given.
func (t *Thread) Asides() bool { return t.journal.aside != nil && !t.journal.closed }

// Aside gives a time to an event that is no part of the trace, but of the report.
// It must be called only if Asides is true.
func (t *Thread) Aside(e *trace.Event) {
	j := t.journal
	j.now++
	e.T = j.now
	e.Thread = t.id
	j.aside(e)
}

// NewID returns an id for an object, under the same conditions as Log.
func (t *Thread) NewID() string { return t.journal.newID() }

// Fail ends the log with an error, under the same conditions as Log.
func (t *Thread) Fail(err error) {
	j := t.journal
	if !j.closed {
		j.flush()
		j.err = cmp.Or(j.err, err)
	}
}

// Note logs an event that is not an access.
func (t *Thread) Note(e *trace.Event) {
	t.Lock()
	t.Log(e)
	t.Leave()
}

// Call logs the call e. An operation inside another is part of that one, and
// is not logged.
func (t *Thread) Call(e *trace.Event) {
	t.calls++
	if t.calls == 1 {
		t.Note(e)
	}
}

// WithoutCalls runs f, and logs none of its calls and returns.
func (t *Thread) WithoutCalls(f func()) {
	t.calls++
	f()
	t.calls--
}

// Return logs the end of the operation that Call began.
func (t *Thread) Return(result trace.Value) {
	t.calls--
	if t.calls <= 0 {
		t.Note(&trace.Event{Kind: trace.Return, Val: result})
	}
}
