package explore

// This file has what a search and its worker processes say to each other.
//
// A worker first rehearses: it makes the search's first runs, and sends their fingerprint.
// Then it is sent one block of jobs at a time, and answers each with a receipt.

import (
	"encoding/json"
	"fmt"
	"hash/fnv"
	"time"
)

// A Link carries messages to another process and from it.
type Link interface {
	Send(message any) error
	Receive(message any) error
}

// A Process is one that calls [Serve].
type Process interface {
	Link
	// Stop ends it, and with that any Send or Receive.
	Stop()
}

// rehearsal is the number of runs that every process makes.
const rehearsal = 256

// A block is a range of jobs, with all that they depend on beside their numbers.
type block struct {
	From, To  int64
	State     state
	Knowledge Knowledge
}

// A state sums up what a search has come across. A job that changes it is one that the search
// has to do itself, and blocks that were handed out before are then of no use.
type state struct {
	Lessons                      int
	Noted, Obstructed, Uncovered bool
	Surveys                      [len(stages)]digest // zero for those that have not been made
}

func (s *search) state() state {
	now := state{
		Lessons:    s.Code.Lessons(),
		Noted:      s.noted.Load() != nil,
		Obstructed: s.obstacle.Load() != nil,
		Uncovered:  s.uncovered.Load(),
	}
	for stage := range s.surveys {
		now.Surveys[stage] = s.surveys[stage].digest
	}
	return now
}

// A receipt says that the jobs of a block before Next have passed, and left the state as it was.
type receipt struct {
	Next int64
	// First is that of the first job. The search does that one too, to compare.
	First digest
	// Tally is that of the others.
	Tally  tally
	Visits Visits
	Took   time.Duration
}

// A tally is what jobs that pass add to the result of a search.
type tally struct {
	Runs, Undecided, Readers, Unconfirmed, AtEdges int64
	MostHeld                                       int
	Unfinished, Unreduced, Delegated               bool
}

// takeTally returns the search's tally, and sets it to zero. No job may be under way.
func (s *search) takeTally() tally {
	t := tally{
		Runs:        s.Progress.Swap(0),
		Undecided:   s.undecided.Swap(0),
		Readers:     s.readers.Swap(0),
		Unconfirmed: s.unconfirmed.Swap(0),
		AtEdges:     s.atEdges.Swap(0),
		MostHeld:    s.mostHeld,
		Unfinished:  s.unfinished.Swap(false),
		Unreduced:   s.unreduced.Swap(false),
		Delegated:   s.delegated.Swap(false),
	}
	s.mostHeld = 0
	return t
}

// addTally adds to the search's tally. No job may be under way.
func (s *search) addTally(t tally) {
	s.Progress.Add(t.Runs)
	s.undecided.Add(t.Undecided)
	s.readers.Add(t.Readers)
	s.unconfirmed.Add(t.Unconfirmed)
	s.atEdges.Add(t.AtEdges)
	s.mostHeld = max(s.mostHeld, t.MostHeld)
	s.unfinished.Store(s.unfinished.Load() || t.Unfinished)
	s.unreduced.Store(s.unreduced.Load() || t.Unreduced)
	s.delegated.Store(s.delegated.Load() || t.Delegated)
}

func (t *tally) add(u tally) {
	t.Runs += u.Runs
	t.Undecided += u.Undecided
	t.Readers += u.Readers
	t.Unconfirmed += u.Unconfirmed
	t.AtEdges += u.AtEdges
	t.MostHeld = max(t.MostHeld, u.MostHeld)
	t.Unfinished = t.Unfinished || u.Unfinished
	t.Unreduced = t.Unreduced || u.Unreduced
	t.Delegated = t.Delegated || u.Delegated
}

// A digest tells whether two processes have made the same runs.
type digest uint64

func (d *digest) add(n uint64) { *d = (*d^digest(n))*0x100000001b3 + 1 }

func (d *digest) addRun(run *Run) {
	d.add(uint64(run.Steps))
	d.add(uint64(run.Readers.Tried))
	for _, turn := range run.Turns {
		d.add(uint64(turn.Thread))
		d.add(uint64(turn.Op))
		d.add(uint64(turn.Step))
	}
}

// terms returns the digest of what a search has been asked to do.
func (s *search) terms() digest {
	scenario, _ := json.Marshal(s.Scenario) // as it is when a run is saved
	return digestOf(s.Seed, s.Shard, s.Shards, s.Strategy, s.Preemptions, s.Bounds, s.lastKey,
		scenario, s.Checks, s.MaxSteps, s.Promises.Lossy, s.Promises.Ordered, len(s.Promises.Atomic))
}

// digestOf returns that of values which hold no pointers.
func digestOf(values ...any) digest {
	h := fnv.New64a()
	_, _ = fmt.Fprintln(h, values...) // a hash takes all
	return digest(h.Sum64())
}
