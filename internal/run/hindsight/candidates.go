package hindsight

// This file gives the readers of a run to a caller that judges them itself.

import (
	"slices"

	"github.com/forepass/forepass/trace"
)

// A Candidate is a reader at the tightest times that hold its reads.
type Candidate struct {
	Reader           // whose legs each have one instant
	Called, Returned int64
}

// Candidates are the readers of one operation, with its arguments fixed.
type Candidates struct {
	Tried int
	// Answers has, of those with the same result, only the ones whose times hold no other's.
	Answers []Candidate
	// Broken, if not nil, is a reader that has no result.
	Broken *Reader
}

// Times returns when each call of the threads up to a number was made and when it returned,
// on the clock of candidates. They are in the order of the calls.
func (h *History) Times(lastThread int) (times [][2]int64) {
	for _, c := range h.calls {
		if c.thread <= lastThread {
			times = append(times, [2]int64{timeOf(c.called, inStep), timeOf(c.returned, inStep)})
		}
	}
	return times
}

// Candidates tries the readers of each of n operations, under the same conditions as
// [History.Search]. The lookup needs no Kind, and is given the number of an operation in
// place of a key. The obstacle is as in [Findings].
func (h *History) Candidates(lookup Lookup, n int, opts Options) ([]Candidates, *Obstacle) {
	if !h.started {
		return nil, nil
	}
	all := make([]Candidates, n)
	r := newReading(h, lookup, opts)
	returned := h.withMemory(r, func() {
		for i := range all {
			h.eachBatch(r, i, opts.Stalls, func(readers []Reader) { h.gather(&all[i], readers) })
		}
	})
	if !returned {
		exited := alone(r.reader(trace.Value{}, broken))[0]
		all[exited.Key].Broken = &exited
	}
	return all, r.obstacle
}

func (h *History) gather(found *Candidates, readers []Reader) {
	found.Tried += len(readers)
	c := &h.trial
	c.from = 0
	c.placings, c.instants = c.placings[:0], c.instants[:0]
	for _, call := range h.calls {
		if call.returned > h.first {
			c.instants = append(c.instants, call.called-1, call.returned)
		}
	}
	for i := range readers {
		if !readers[i].Broken {
			c.place(&readers[i])
		} else if found.Broken == nil {
			found.Broken = &alone(readers[i])[0]
		}
	}
	for _, p := range c.placings {
		found.Answers = append(found.Answers, Candidate{p.fixed(), p.call, p.ret})
	}
	slices.SortStableFunc(found.Answers, func(a, b Candidate) int { return a.Stalls() - b.Stalls() })
}
