package explore

// This file turns a failing run of a search into the one that is reported.

import (
	"context"
	"math/rand/v2"
	"time"

	"github.com/forepass/forepass/internal/run/sched"
)

// shrinkTime is the deadline of shrinking, which usually ends well before.
const shrinkTime = 5 * time.Second

// conclude turns a run of a search into the one to report.
func (p *player) conclude(ctx context.Context, run *Run, shrink bool) (*Run, error) {
	run, err := p.smallest(ctx, run, shrink)
	if err != nil {
		return nil, err
	}
	return run, p.explain(run)
}

// smallest returns the run played in full, or with shrink set a smaller one with
// the same failure. A run that cannot be repeated is returned as it is.
func (p *player) smallest(ctx context.Context, run *Run, shrink bool) (*Run, error) {
	if !run.Repeats() {
		return run, nil
	}
	full, err := p.confirm(run)
	if err != nil || !shrink || full.has(Nondeterminism) {
		return full, err
	}
	p.readers = run.plan
	ctx, cancel := context.WithTimeout(ctx, shrinkTime)
	defer cancel()
	s := shrinker{player: *p.impatient(), ctx: ctx, symptom: run.symptom(), best: run, rand: rand.New(rand.NewPCG(0, 0))}
	if again, err := s.replay(run.Case, false); err != nil || again.has(sched.Livelock) && !run.has(sched.Livelock) {
		s.player = *p // an operation needs the time
	}
	s.shrink()
	// The shrinker may have been impatient, and taken a long loop for a livelock.
	small, err := p.try(s.best.Scenario, &sched.Script{Turns: s.best.Turns})
	if err != nil || small.symptom() != s.symptom {
		return full, err
	}
	small, err = p.confirm(small)
	if err == nil {
		small.unforced = s.unforced
	}
	return small, err
}
