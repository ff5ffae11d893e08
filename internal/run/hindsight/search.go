package hindsight

import (
	"cmp"
	"math"
	"slices"

	"github.com/forepass/forepass/internal/engine/mapop"
	"github.com/forepass/forepass/internal/run/journal"
	"github.com/forepass/forepass/trace"
)

// A Lookup is a structure's read-only operation.
type Lookup struct {
	Kind *mapop.Kind
	Run  func(t *journal.Thread, key int) trace.Value
}

// A Reader is a lookup with a time for each of its reads.
type Reader struct {
	Key    int
	Result trace.Value
	// Broken is set if it has no result, because it panicked or never ended.
	Broken bool
	// Accesses counts those that it makes.
	Accesses int
	// Legs has the stretches that it runs without stalling.
	Legs []Leg
}

// A Leg is a stretch of a reader that could run at any one instant from From to To.
type Leg struct {
	Start    int // the number of the reader's accesses before it
	From, To int
}

// Stalls returns the number of times that r stalls.
func (r *Reader) Stalls() int { return len(r.Legs) - 1 }

// An Obstacle is why a lookup cannot be added to a run afterwards.
type Obstacle struct {
	What string // completes "the lookup ..."
	Pos  string // empty if positions are off
}

// Options say which readers to try.
type Options struct {
	// Stalls is the number of times that a reader may stall. Where the readers of a
	// key are few, they may stall once more.
	Stalls int
	// Obstacles, if not zero, is the number of a key's readers that may meet an obstacle
	// before the rest are left out. A lookup that helps an update may have hundreds of ways to one.
	Obstacles int
	// Optimistic lets a reader lock and write as if no other thread could tell.
	// Fewer of its suspects are then confirmed.
	Optimistic bool
	// From, if not zero, leaves out the readers that end before that instant.
	From int
	// Lines, if not nil, turns positions on, and is as in [journal.Options].
	Lines map[string]journal.Line
}

// Findings are what a search of one run came to.
type Findings struct {
	Tried int
	// Suspects has sets of readers of one key. Each is the fewest whose answers do not
	// fit the run, or one that is broken.
	Suspects [][]Reader
	// Obstacle, if not nil, is the first thing that kept a reader from its end.
	Obstacle *Obstacle
	// Partial is set if real lookups could have done more than the readers did.
	Partial bool
}

const (
	// fewReaders is the number of a key's readers up to which one more stall is cheap.
	fewReaders = 6
	// fewRechecking is that number for a lookup that reads a place again.
	fewRechecking = 32
	// mostReaders bounds those of a key, for each stall that they may make.
	mostReaders = 512
	// mostWork bounds the accesses of all readers of a key.
	mostWork = 2 * mostAccesses
)

// Search tries the readers of some keys. The run must have come to its end, with
// its threads not yet unwound.
func (h *History) Search(lookup Lookup, keys []int, opts Options) Findings {
	var found Findings
	if !h.started {
		return found
	}
	r := newReading(h, lookup, opts)
	h.trial.partial = false
	h.trial.sweep.GaveUp = false
	returned := h.withMemory(r, func() {
		for _, key := range keys {
			h.eachBatch(r, key, opts.Stalls, func(readers []Reader) { h.judge(&found, lookup, readers, opts.From) })
		}
	})
	if !returned {
		found.Tried++
		found.Suspects = append(found.Suspects, alone(r.reader(trace.Value{}, broken)))
	}
	found.Obstacle = r.obstacle
	found.Partial = r.partial || r.obstacle != nil || h.trial.partial || h.trial.sweep.GaveUp
	return found
}

// eachBatch shows f the readers of a key, in one or two slices that it must not keep.
func (h *History) eachBatch(r *reading, key, stalls int, f func([]Reader)) {
	tried := r.tryAll(key, stalls)
	if r.limited && tried <= fewReaders || r.rechecks && tried <= fewRechecking {
		r.tryAll(key, stalls+1)
	}
	f(r.found)
	r.partial = r.partial || r.limited || r.unfinished
	if r.unfinished { // and so may not have come to the later states
		r.tryAll(key, 0)
		f(r.found)
	}
}

// tryAll finds the readers of a key that stall at most so often, and returns the number that
// it tried.
func (r *reading) tryAll(key, stalls int) (tried int) {
	r.found, r.foundLegs = r.found[:0], r.foundLegs[:0]
	r.opts.Stalls = stalls
	r.limited, r.rechecks = false, false
	r.choices = r.choices[:0]
	r.unfinished = true
	work := 0
	obstacles := cmp.Or(r.opts.Obstacles, math.MaxInt)
	for r.unfinished && tried < mostReaders*max(stalls, 1) && work < mostWork && obstacles > 0 {
		tried++
		reader, end := r.run(key, r.history.first)
		work += reader.Accesses
		switch end {
		case answered, broken:
			r.keep(reader)
		case obstructed:
			obstacles--
		case waiting:
		}
		r.unfinished = r.next()
	}
	return tried
}

// keep adds the reader that has just ended to those found.
func (r *reading) keep(reader Reader) {
	r.foundLegs = append(r.foundLegs, reader.Legs...)
	reader.Legs = r.foundLegs[len(r.foundLegs)-len(reader.Legs):]
	r.found = append(r.found, reader)
}

// judge adds to the findings what the readers of one key show.
func (h *History) judge(found *Findings, lookup Lookup, readers []Reader, from int) {
	if len(readers) == 0 {
		return
	}
	found.Tried += len(readers)
	c := &h.trial
	c.from = from
	c.load(h, lookup, readers[0].Key, readers)
	if len(c.placings) > 0 && !c.fits(c.placings) && c.fits(nil) {
		var suspects []Reader
		for _, p := range c.fewest() {
			suspects = append(suspects, p.fixed())
		}
		found.Suspects = append(found.Suspects, suspects)
	}
	if i := slices.IndexFunc(readers, func(r Reader) bool { return r.Broken }); i >= 0 {
		found.Suspects = append(found.Suspects, alone(readers[i]))
	}
}

// alone returns a broken reader as a set of suspects.
func alone(r Reader) []Reader { return []Reader{placing{reader: &r, from: r.Legs[0].From}.fixed()} }
