package explore

// This file is the side of a worker process.

import (
	"context"
	"errors"
	"math"
	"time"

	"github.com/forepass/forepass/internal/run/hindsight"
)

var errRehearsal = errors.New("the first runs of the search do not pass")

// Serve does jobs for a search in another process, which has the same subject and options.
// It returns the reason why it cannot go on, which as a rule is that the link has ended.
func Serve(ctx context.Context, subject Subject, opts Options, parent Link) error {
	opts.Time = 0 // the parent keeps it
	s, sample, err := newSearch(subject, opts)
	if err != nil {
		return err
	}
	if !s.canStart(sample) {
		return errRehearsal
	}
	stuck, err := s.watch(func(p *player) (*Run, error) {
		s.trySequentially(ctx, p, 0, 0, firstSequences)
		return nil, s.newWorker(p).serve(ctx, parent)
	})
	if stuck != nil {
		return stuck.Trouble
	}
	return err
}

func (w *worker) serve(ctx context.Context, parent Link) error {
	fingerprint := w.terms()
	for w.Progress.Load() < rehearsal {
		if !w.passes(ctx, w.jobs.Add(1)-1) {
			return errRehearsal
		}
		fingerprint.add(uint64(*w.player.digest))
	}
	err := parent.Send(fingerprint)
	for err == nil {
		var b block
		if err := parent.Receive(&b); err != nil {
			return err
		}
		err = parent.Send(w.doBlock(ctx, b))
	}
	return err
}

// passes does a job, and reports whether there is such a job and it passed.
func (w *worker) passes(ctx context.Context, job int64) bool {
	return w.do(ctx, job) && w.limit.Load() == math.MaxInt64 && ctx.Err() == nil
}

// doBlock does jobs until one fails or changes the state.
func (w *worker) doBlock(ctx context.Context, b block) receipt {
	w.resume(b)
	began := time.Now()
	r := receipt{Next: b.From}
	for r.Next < b.To && w.passes(ctx, r.Next) && w.state() == b.State {
		t := w.takeTally()
		if r.Next == b.From {
			r.First = *w.player.digest
		} else {
			r.Tally.add(t)
		}
		r.Next++
	}
	r.Visits = w.Code.Visits()
	r.Took = time.Since(began)
	return r
}

// resume forgets the jobs so far, and puts the search in the state of a block.
func (s *search) resume(b block) {
	s.Code.Adopt(b.Knowledge)
	for stage, made := range b.State.Surveys {
		if made != 0 {
			s.surveyAt(stage)
		}
	}
	s.takeTally()
	s.limit.Store(math.MaxInt64)
	s.uncovered.Store(b.State.Uncovered)
	// Of these two, a job only asks whether there is one.
	s.noted.Store(nil)
	if b.State.Noted {
		s.noted.Store(new(Run))
	}
	s.obstacle.Store(nil)
	if b.State.Obstructed {
		s.obstacle.Store(new(hindsight.Obstacle))
	}
}
