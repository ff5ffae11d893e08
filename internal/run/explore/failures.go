package explore

// This file lets a search go on after a failure, and keeps one run for each cause.

import (
	"context"
	"math/bits"
	"slices"
)

// A Failure is the first run that a search found for some cause.
type Failure struct {
	*Run // shrunk, and played in full
	// Schedules counts the runs of the search up to it, and is 0 for one of Options.Earlier.
	Schedules int
	Known     bool
}

// IsEarlier reports whether f was found before the search.
func (f Failure) IsEarlier() bool { return f.Schedules == 0 }

// NewFailures returns the failures that are not known.
func (r *Result) NewFailures() []Failure {
	return slices.DeleteFunc(slices.Clone(r.Failures), func(f Failure) bool { return f.Known })
}

// causes is what a search has learned of those of its failures.
//
// Only a shrunk run shows its cause for sure, and a common bug fails thousands of runs. So
// they are sorted by how they look as they are, and ever fewer of each sort are shrunk.
type causes struct {
	found []Failure
	sorts map[sortOfFailure]int // how many of each
}

type sortOfFailure struct {
	symptom
	cause Cause
}

// isWorthShrinking counts a failure, and reports whether it is the first, the fourth, the
// sixteenth or so on of its sort.
func (c *causes) isWorthShrinking(sort sortOfFailure) bool {
	if c.sorts == nil {
		c.sorts = map[sortOfFailure]int{}
	}
	c.sorts[sort]++
	n := uint(c.sorts[sort])
	return bits.OnesCount(n) == 1 && bits.TrailingZeros(n)%2 == 0
}

func (c *causes) has(cause Cause) bool {
	return slices.ContainsFunc(c.found, func(f Failure) bool { return f.Cause() == cause })
}

// goesOnAfter deals with a run of a job that failed, or with an error, and reports whether
// the search goes on.
func (s *search) goesOnAfter(ctx context.Context, p *player, job int64, run *Run, err error) bool {
	if err != nil || !s.survives() || !run.Repeats() {
		s.fail(job, run, err)
		return false
	}
	small, err := s.shrinkIfNew(ctx, p, run)
	switch {
	case err != nil || small != nil && !small.Repeats():
		s.fail(job, small, err)
		return false
	case small == nil:
		return true
	}
	if s.record(small, s.schedulesUpTo(job)) || s.KeepGoing {
		return true
	}
	s.fail(job, small, nil)
	return false
}

// shrinkIfNew returns the run to report for a failure, or nil if it seems to be no news.
func (s *search) shrinkIfNew(ctx context.Context, p *player, run *Run) (*Run, error) {
	cause, err := p.impatient().causeOf(run)
	if err != nil || !s.isWorthShrinking(sortOfFailure{run.symptom(), cause}) {
		return nil, err
	}
	small, err := s.conclude(ctx, *p, run)
	if err != nil || s.has(small.Cause()) {
		return nil, err
	}
	return small, nil
}

// causeOf returns the cause that a run shows with no shrinking.
func (p *player) causeOf(run *Run) (Cause, error) {
	full, err := p.replay(run.reported().Case, true)
	if err != nil {
		return "", err
	}
	p.present(full)
	if full.isWrong() {
		err = p.blame(full)
	}
	return full.Cause(), err
}

// conclude takes a copy of a player, since shrinking changes which readers it tries.
func (s *search) conclude(ctx context.Context, p player, run *Run) (*Run, error) {
	if s.NoShrink || !run.Repeats() {
		return p.conclude(ctx, run, false)
	}
	return p.conclude(ctx, s.atLowerEdge(ctx, &p, run), true)
}

// concludeLast records the failure that ended the search, unless that has been done.
func (s *search) concludeLast(ctx context.Context, schedules int) error {
	if slices.ContainsFunc(s.found, func(f Failure) bool { return f.Run == s.failed }) {
		return nil
	}
	run, err := s.watch(func(p *player) (*Run, error) { return s.conclude(ctx, *p, s.failed) })
	if err == nil {
		s.record(run, schedules)
	}
	return err
}

// record keeps a failure, and reports whether it is known. A run that cannot be repeated
// never is, since no search can go on after it.
func (s *search) record(run *Run, schedules int) (known bool) {
	known = run.Repeats() && run.Cause().IsAmong(s.Known)
	s.found = append(s.found, Failure{run, schedules, known})
	return known
}

// gone returns the known causes that no failure has.
func (s *search) gone() []Cause {
	return slices.DeleteFunc(slices.Clone(s.Known), func(known Cause) bool {
		return slices.ContainsFunc(s.found, func(f Failure) bool { return f.Cause().Matches(known) })
	})
}
