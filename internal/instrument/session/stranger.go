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
	"regexp"
	"runtime"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"unsafe"

	"github.com/forepass/forepass/internal/instrument/goid"
	"github.com/forepass/forepass/internal/run/journal"
	"github.com/forepass/forepass/internal/run/sched"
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

// shunStrangers ends the run if its access at site conflicts with one by a stranger.
func (s *Session) shunStrangers(site *Site, addr unsafe.Pointer, acts bool) {
	if table := s.study.strangers.touches.Load(); table != nil {
		s.shunTouches(table, site, addr, acts)
	}
}

func (s *Session) shunTouches(table *touches, site *Site, addr unsafe.Pointer, acts bool) {
	if t := table.place(addr).Load(); t != nil && t.addr == addr && (acts || t.acts) {
		_, origin := whereabouts(t.by)
		s.failForStranger(site, origin, "uses "+t.site.text+" at "+t.site.pos)
	}
}

// channelQueues is how the runtime's channels go on after their header.
type channelQueues struct {
	channelHeader
	_, _               unsafe.Pointer
	_, _               uint
	receivers, senders struct{ first, _ *struct{ g unsafe.Pointer } }
}

// shunWaiters ends the run if a stranger waits for the opposite of a case. The run's own
// threads never wait in the runtime's queues.
func (s *Session) shunWaiters(site *Site, c Case) {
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
		"start it inside the run, or keep it away from what the run uses", site.pos, origin, does))
}

// creator matches the function and the goroutine that a stack trace says started its own.
var creator = regexp.MustCompile(`(?m)^created by (\S+) in goroutine (\d+)$`)

// unseenStarter returns a function that is not instrumented, and in which a thread has
// started a stranger. It returns "" if it finds none alive. It stops the world only if a
// goroutine that could be one has been made since the last call.
func (s *Session) unseenStarter() (function string) {
	st := &s.study.strangers
	created := goid.Created() - sched.GoroutinesMade()
	if st.starter != "" || created == st.created {
		return st.starter
	}
	st.created = created
	for _, match := range creator.FindAllStringSubmatch(goid.Stacks(), -1) {
		parent, _ := strconv.ParseUint(match[2], 10, 64) // it has only digits
		isCoroutine := strings.HasPrefix(match[1], "iter.")
		if !isCoroutine && !strings.HasPrefix(match[1], "runtime.") && s.members.has(goid.ID(parent)) {
			st.starter = match[1]
		}
	}
	return st.starter
}

// origins has the *Site of the go statement of each stranger that is alive, by its goid.ID.
// Its stack would name only the probe.
var origins sync.Map

// GoOutside starts a stranger.
func GoOutside(site *Site, body func()) {
	go func() {
		id := goid.Current()
		origins.Store(id, site)
		defer origins.Delete(id)
		body()
	}()
}

// stackFrame matches the function, the file and the line of a frame in a stack trace.
var stackFrame = regexp.MustCompile(`(?m)^(.+)\n\t(.+):(\d+)`)

// whereabouts returns phrases for where a goroutine is and where it was started. Each is
// empty if that is not known.
func whereabouts(id goid.ID) (at, origin string) {
	for _, match := range stackFrame.FindAllStringSubmatch(goid.Stack(id), -1) {
		function, creates := strings.CutPrefix(match[1], "created by ")
		line := journal.Line{File: match[2]}
		_, _ = fmt.Sscan(match[3], &line.Number) // it has only digits
		switch {
		case IsOwn(runtime.Frame{Function: function, File: line.File}) && !strings.HasSuffix(line.File, "_test.go"):
		case creates:
			origin = ", started at " + line.String() + ","
		case at == "":
			at = " at " + line.String()
		}
	}
	if site, ok := origins.Load(id); ok {
		origin = ", started at " + site.(*Site).pos + ","
	}
	return at, origin
}
