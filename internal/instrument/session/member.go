package session

// This file tells the goroutines of a run from all others.

import (
	"slices"
	"sync/atomic"

	"github.com/forepass/forepass/internal/instrument/goid"
)

var active atomic.Pointer[Session]

// members are the goroutines of a run. Only the running thread changes them, but any
// goroutine may look.
type members struct {
	all  atomic.Pointer[[]goid.ID] // which is only appended to
	last atomic.Uint64             // the one that last asked, and is likely to be next
}

// Current returns the session that the calling goroutine belongs to, or nil.
func Current() *Session {
	if s := active.Load(); s != nil && s.members.has(goid.Current()) {
		return s
	}
	return nil
}

func (m *members) has(id goid.ID) bool {
	if m.last.Load() == uint64(id) {
		return true
	}
	all := m.all.Load()
	if all == nil || !slices.Contains(*all, id) {
		return false
	}
	m.last.Store(uint64(id))
	return true
}

// Join makes the calling goroutine one of the run's. It must be a thread, or a coroutine
// that one has resumed.
func (s *Session) Join() {
	id := goid.Current()
	if s.members.has(id) {
		return
	}
	all := s.members.all.Load()
	if all == nil {
		all = new([]goid.ID)
	}
	s.members.all.Store(new(append(*all, id)))
}
