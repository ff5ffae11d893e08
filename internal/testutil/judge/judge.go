// Package judge tests the rewriter and the scheduler against programs that were not
// written for them: those of $GOROOT/test, and the tests of the packages in examples/real.
// Its tests run only if FOREPASS_REAL is set, and take a sample unless -all is given.
package judge

import (
	"math/rand/v2"
	"time"

	"github.com/forepass/forepass/internal/instrument/adapter"
	"github.com/forepass/forepass/internal/instrument/session"
	"github.com/forepass/forepass/internal/run/journal"
	"github.com/forepass/forepass/internal/run/sched"
	"github.com/forepass/forepass/internal/run/workload"
)

// Schedule calls an instrumented main function under one random schedule, and returns
// what kept it from its end, if anything did. A search would call it many times, which
// a program with variables of its own does not expect.
func Schedule(main func()) (err error) {
	const patience, mostSteps = 30 * time.Second, 5_000_000
	subject := adapter.Body(func(*session.Session) { main() }, func() {})
	stuck := sched.Watch(patience, func(pulse *sched.Pulse) {
		strategy := &sched.Random{Rand: rand.New(rand.NewPCG(0, 0))}
		s := sched.New(sched.Options{Strategy: strategy, MaxSteps: mostSteps, Pulse: pulse})
		j := journal.New(new(journal.Buffer), journal.Options{Scheduler: s, NoPositions: true})
		var outcome sched.Outcome
		outcome, err = workload.Scenario{}.Run(s, j, subject.Build)
		if err == nil && outcome.Trouble != nil {
			err = outcome.Trouble
		}
	})
	if stuck != nil {
		return stuck
	}
	return err
}
