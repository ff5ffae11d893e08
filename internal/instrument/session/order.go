package session

// This file has the order in which a range goes through a map, which the strategy picks.

import (
	"math/rand/v2"
	"reflect"
	"slices"
	"unsafe"

	"github.com/forepass/forepass/internal/run/journal"
)

// mostPicked is the number of keys up to which each decision of a range is a pick of its
// own. Past that, one pick seeds them all.
const mostPicked = 5

// orders is what a session knows of the keys of maps.
type orders struct {
	ranks map[unsafe.Pointer]int // see [Keyed]
	// insertions has the keys that each map has gained since it was first ranged over.
	insertions map[unsafe.Pointer]*[]any
	iterations map[*reflect.MapIter]*mapIteration
}

// inserted notes that the map at an address gains a key.
func inserted[K comparable](s *Session, m unsafe.Pointer, key K) {
	Keyed(s, key)
	if keys := s.orders.insertions[m]; keys != nil && !s.thread.InHindsight() {
		*keys = append(*keys, key)
	}
}

// A picker makes the decisions of one range. With picks of 0, it takes the first option
// of each.
type picker struct {
	s      *Session
	keys   int // that it has met
	seeded bool
	rand   *rand.Rand // nil if the seed is 0
}

func (p *picker) pick(n int) int {
	if p.keys <= mostPicked {
		return p.s.Pick(n)
	}
	if !p.seeded {
		p.seeded = true
		if seed := p.s.Pick(journal.Seeds); seed != 0 {
			p.rand = rand.New(rand.NewPCG(uint64(seed), 0))
		}
	}
	if p.rand == nil {
		return 0
	}
	return p.rand.IntN(n)
}

// leaveOrderToRuntime keeps a search from saying that it covered all schedules, by a pick
// that none enumerates.
func (s *Session) leaveOrderToRuntime() { s.Pick(journal.Seeds) }

// pickFirst moves one of some elements to their start.
func pickFirst[E any](p *picker, elements []E) {
	i := p.pick(len(elements))
	elements[0], elements[i] = elements[i], elements[0]
}

// Shuffle puts the keys of a map in any order.
func (s *Session) Shuffle(keys []reflect.Value) {
	slices.SortFunc(keys, s.orders.compare)
	p := picker{s: s, keys: len(keys)}
	for i := range keys {
		pickFirst(&p, keys[i:])
	}
}

// A KeyOrder gives the keys of one range over a map: those that were there at first, and
// any of those that are inserted meanwhile. The caller skips those that are gone.
type KeyOrder[K comparable] struct {
	picker
	pending []pendingKey[K]
	most    int // keys that it meets before it takes no new ones, so that a range ends

	insertions *[]any
	seen       int       // of insertions
	latest     map[K]int // the last insertion that it has seen of each key
}

type pendingKey[K comparable] struct {
	key       K
	insertion int // counted from 1, or 0 if it was there at first
}

// NewKeyOrder starts a range over the map at an address, which has these keys. It returns
// nil if one is a NaN, which cannot be looked up.
func NewKeyOrder[K comparable](s *Session, m unsafe.Pointer, keys []K) *KeyOrder[K] {
	if slices.ContainsFunc(keys, func(k K) bool { return k != k }) { //nolint:staticcheck,gocritic // true of NaN
		s.leaveOrderToRuntime()
		return nil
	}
	insertions := s.orders.insertions[m]
	if insertions == nil {
		insertions = new([]any)
		set(&s.orders.insertions, m, insertions)
	}
	o := &KeyOrder[K]{
		picker: picker{s: s, keys: len(keys)}, pending: make([]pendingKey[K], len(keys)), most: 2 * (len(keys) + mostPicked),
		insertions: insertions, seen: len(*insertions),
	}
	sortKeys(s, keys)
	for i, key := range keys {
		o.pending[i].key = key
	}
	return o
}

// Next returns the next key, if there is one.
func (o *KeyOrder[K]) Next() (key K, ok bool) {
	o.meetInsertions()
	for len(o.pending) > 0 {
		pickFirst(&o.picker, o.pending)
		next := o.pending[0]
		o.pending = o.pending[1:]
		if o.latest[next.key] == next.insertion {
			return next.key, true
		}
	}
	return key, false
}

// meetInsertions decides for each new entry whether the range takes it. One whose key was
// deleted before is new too.
func (o *KeyOrder[K]) meetInsertions() {
	for _, boxed := range (*o.insertions)[o.seen:] {
		key, _ := boxed.(K) // fails for a nil interface, which is the zero K
		o.seen++
		o.keys++
		set(&o.latest, key, o.seen)
		if o.keys <= o.most && o.pick(2) == 1 {
			o.pending = append(o.pending, pendingKey[K]{key, o.seen})
		}
	}
}
