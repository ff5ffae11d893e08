package session

// This file fails a test's body where Go's runtime may end the process: when a goroutine
// uses a map while another writes it.

import (
	"fmt"
	"reflect"
	"unsafe"

	"github.com/forepass/forepass/internal/run/journal"
)

// A mapUse is an access to a map that a thread is about to make.
type mapUse struct {
	site   *Site
	m      unsafe.Pointer
	writes bool
}

// useMap is the step of an access to the entries of a map, and returns its position.
//
// A thread that has been switched out at such a step waits for nothing, so its access could
// overlap with this one. That is certain, whereas a data race may only seem to be one.
func (s *Session) useMap(site *Site, m reflect.Value, effect journal.Effect) (pos string) {
	th := s.thread
	use := mapUse{site, m.UnsafePointer(), effect == journal.Writes}
	if !s.inBody || s.alone {
		return s.plain(site, use.m, 1, effect)
	}
	th.nextUse = use
	defer func() { th.nextUse = mapUse{} }() // also if the run is stopped meanwhile
	pos = s.plain(site, use.m, 1, effect)
	for _, other := range s.threads {
		if other != nil && other != th && other.nextUse.m == use.m && (use.writes || other.nextUse.writes) {
			s.Abort(site.source().line, fmt.Sprintf("concurrent map access, fatal in Go: this %v while thread %d %v at %s",
				use, other.id, other.nextUse, other.nextUse.site.source().pos))
		}
	}
	return pos
}

func (u mapUse) String() string {
	if u.writes {
		return "writes " + u.site.source().text
	}
	return "reads " + u.site.source().text
}
