package session

// A stranger is a goroutine that is not the run's. This file notices one that shares
// memory, a lock or a channel with the run, which then depends on more than its schedule.
//
// While a run is under way, strangers note what they touch in a table, and the run looks
// there for what it touches. A place in the table goes to the first address that comes, so
// a busy stranger soon has nothing to do but look. That may hide another for a while, and
// so the table is emptied now and then. It holds pointers, so no address is used again.

import (
	"fmt"
	"reflect"
	"sync/atomic"
	"unsafe"

	"github.com/forepass/forepass/internal/instrument/goid"
)

const (
	touchBits    = 10
	runsPerTable = 256
)

// A touch is an access by a stranger.
type touch struct {
	addr unsafe.Pointer
	site *Site
	by   goid.ID
	acts bool // it writes or locks
}

type touches [1 << touchBits]atomic.Pointer[touch]

func (t *touches) place(addr unsafe.Pointer) *atomic.Pointer[touch] {
	return &t[uint64(uintptr(addr))*0x9e3779b97f4a7c15>>(64-touchBits)]
}

// strangers is what a study knows of them.
type strangers struct {
	touches atomic.Pointer[touches] // nil until there is one
	runs    int

	// These are the last result of unseenStarter, and the number of goroutines that the
	// process had made by then, other than the scheduler's.
	starter string
	created uint64
}

func (st *strangers) startRun() {
	st.runs++
	if st.runs%runsPerTable == 0 {
		st.touches.Store(nil)
	}
}

func (st *strangers) note(t touch) {
	table := st.touches.Load()
	if table == nil {
		table = new(touches)
		st.touches.Store(table)
	}
	place := table.place(t.addr)
	if old := place.Load(); old == nil || old.addr == t.addr && t.acts && !old.acts {
		place.Store(new(t))
	}
}

// Reading is [Current] for a probe that is about to read *p.
func Reading[T any](site *Site, p *T) *Session {
	return Touching(site, addressOf(p), false)
}

// Acting is [Current] for a probe that is about to write to *p, or to lock it.
func Acting[T any](site *Site, p *T) *Session {
	return Touching(site, addressOf(p), true)
}

// addressOf returns nil for a variable of no size, whose address others may have too.
func addressOf[T any](p *T) unsafe.Pointer {
	if unsafe.Sizeof(*p) == 0 {
		return nil
	}
	return unsafe.Pointer(p)
}

// Touching is [Acting] or [Reading] for an address.
func Touching(site *Site, addr unsafe.Pointer, acts bool) *Session {
	s := active.Load()
	if s == nil {
		return nil
	}
	id := goid.Current()
	if s.members.has(id) {
		return s
	}
	if addr != nil {
		s.study.strangers.note(touch{addr, site, id, acts})
	}
	return nil
}

// failOnStranger ends the run if its access at site conflicts with one by a stranger.
func (s *Session) failOnStranger(site *Site, addr unsafe.Pointer, acts bool) {
	if table := s.study.strangers.touches.Load(); table != nil {
		s.failOnTouch(table, site, addr, acts)
	}
}

func (s *Session) failOnTouch(table *touches, site *Site, addr unsafe.Pointer, acts bool) {
	if t := table.place(addr).Load(); t != nil && t.addr == addr && (acts || t.acts) {
		_, origin := whereabouts(t.by)
		s.failForStranger(site, origin, "uses "+t.site.source().text+" at "+t.site.source().pos)
	}
}

// channelQueues is how the runtime's channels go on after their header.
type channelQueues struct {
	channelHeader
	_, _               unsafe.Pointer
	_, _               uint
	receivers, senders struct{ first, _ *struct{ g unsafe.Pointer } }
}

// failOnWaiter ends the run if a stranger waits for the opposite of a case. The run's own
// threads never wait in the runtime's queues.
func (s *Session) failOnWaiter(site *Site, c Case) {
	if id := firstWaiter(c.Chan, !c.sends()); id != 0 {
		at, origin := whereabouts(id)
		s.failForStranger(site, origin, "waits on the same channel"+at)
	}
}

// firstWaiter returns a goroutine that waits to send on a channel, or to receive, or 0.
//
//go:norace
func firstWaiter(ch reflect.Value, sends bool) goid.ID {
	if ch.IsNil() {
		return 0
	}
	queues := (*channelQueues)(ch.UnsafePointer())
	first := queues.receivers.first
	if sends {
		first = queues.senders.first
	}
	if first == nil {
		return 0
	}
	return goid.Of(first.g)
}

func (s *Session) failForStranger(site *Site, origin, does string) {
	s.Fail(fmt.Errorf("%s: a goroutine that the scheduler does not control%s %s: "+
		"start it inside the run, or keep it away from what the run uses", site.source().pos, origin, does))
}
