package session

// This file has what a run takes from chance, and from the machine.

import (
	"cmp"
	"math/rand/v2"
	"runtime"
	"slices"
	"time"
	"unsafe"

	"github.com/forepass/forepass/internal/run/journal"
)

// A generator is what the session knows of one that was made or seeded in the run.
type generator struct {
	// arbitrary is set if an operation seeded it with the time, or a constructor did with
	// anything after it had looked at the clock or drawn a number.
	//
	// Any numbers will do for such a one, and those of each operation's own seed
	// vary from run to run and stay the same when other operations are shrunk away.
	arbitrary bool
}

// chance is the state of that in a session.
type chance struct {
	*journal.Chance
	generators  map[unsafe.Pointer]*generator
	drawn       bool // some thread has taken a number
	constructed bool // the first operation has begun
	maxProcs    int  // as the run has set it, or 0
}

// Rand returns the running thread's random numbers.
func (s *Session) Rand() *rand.Rand {
	s.chance.drawn = true
	return s.thread.Draw()
}

// Version1 is as in [journal.Chance].
func (s *Session) Version1() bool { return s.chance.Version1 }

// Seeded notes that the generator at an address has been given a seed, of which
// these parts are known.
func (s *Session) Seeded(addr unsafe.Pointer, parts ...int64) {
	c := &s.chance
	if c.generators[addr] == nil {
		set(&c.generators, addr, new(generator))
	}
	inConstructor := !c.constructed && (c.drawn || s.clock.watched)
	c.generators[addr].arbitrary = inConstructor || slices.ContainsFunc(parts, s.isTime)
}

// isTime reports whether n is a time of the run so far, in one of the Unix units.
func (s *Session) isTime(n int64) bool {
	first := s.epoch().UnixNano()
	last := s.reading(s.clock.now).UnixNano()
	for unit := int64(1); unit <= int64(time.Second); unit *= 1000 {
		if first/unit <= n && n <= last/unit {
			return true
		}
	}
	return false
}

// Wraps notes that the generator at one address takes its numbers from that at another.
func (s *Session) Wraps(outer, inner unsafe.Pointer) {
	set(&s.chance.generators, outer, s.chance.generators[inner])
}

// Replaces reports whether [Session.Rand] stands in for the generator at an address. It
// does for one that was seeded outside the run, whose state depends on earlier runs.
func (s *Session) Replaces(addr unsafe.Pointer) bool {
	g := s.chance.generators[addr]
	return g == nil || g.arbitrary && s.chance.constructed || s.chance.Version1
}

// NumCPU is runtime.NumCPU as it was where the scenario was first run.
func (s *Session) NumCPU() int {
	if s.chance.CPUs == 0 {
		s.chance.CPUs = runtime.NumCPU()
	}
	return s.chance.CPUs
}

// GOMAXPROCS is runtime.GOMAXPROCS likewise. A new setting lasts until the run ends.
func (s *Session) GOMAXPROCS(n int) (previous int) {
	c := &s.chance
	if c.Procs == 0 {
		c.Procs = cmp.Or(procsBefore, runtime.GOMAXPROCS(0))
	}
	previous = cmp.Or(c.maxProcs, c.Procs)
	if n > 0 {
		c.maxProcs = n
	}
	return previous
}

// epoch returns when the run began. Code seeds generators with the time, so that depends
// on the run's seed. It is a whole hour, in the last year that fits in 32 bits.
func (s *Session) epoch() time.Time {
	const hoursInYear = 365 * 24
	if s.chance.Version1 {
		return time.Unix(1e9, 0)
	}
	return firstEpoch.Add(time.Duration(s.chance.Seed%hoursInYear) * time.Hour)
}

// nudge returns how far a look at the clock moves it.
func (s *Session) nudge() time.Duration {
	if s.chance.Version1 {
		return 1 + time.Duration(s.Rand().Int64N(int64(time.Millisecond)))
	}
	return 1
}
