package replay

import (
	"iter"
	"maps"
	"slices"

	"github.com/forepass/forepass/internal/engine/heap"
)

// A locSet is the set of locations that a traversal has reached.
//
// A traversal nearly always reads what it has only just reached, so the latest
// locations are kept in a list and the rest are hashed only when asked for.
type locSet struct {
	latest []heap.Loc
	older  map[heap.Loc]bool
}

func (s locSet) emptied() locSet { return locSet{latest: s.latest[:0]} }

func (s *locSet) add(l heap.Loc) {
	if len(s.latest) == cap(s.latest) {
		s.makeRoom()
	}
	s.latest = append(s.latest, l)
}

func (s *locSet) makeRoom() {
	const usual, longest = 32, 4096
	if len(s.latest) >= longest {
		s.spill()
	} else {
		s.latest = slices.Grow(s.latest, usual)
	}
}

func (s *locSet) has(l heap.Loc) bool {
	const scanned = 256
	for i := len(s.latest) - 1; i >= max(0, len(s.latest)-scanned); i-- {
		if s.latest[i] == l {
			return true
		}
	}
	if len(s.latest) > scanned {
		s.spill()
	}
	return s.older[l]
}

func (s *locSet) all() iter.Seq[heap.Loc] {
	s.spill()
	return maps.Keys(s.older)
}

func (s *locSet) spill() {
	if s.older == nil {
		s.older = map[heap.Loc]bool{}
	}
	for _, l := range s.latest {
		s.older[l] = true
	}
	s.latest = s.latest[:0]
}
