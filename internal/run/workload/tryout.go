package workload

import (
	"time"

	"github.com/forepass/forepass/internal/run/journal"
	"github.com/forepass/forepass/internal/run/sched"
)

// A Tryout is a run outside any search, such as one that only makes an instance. Its events
// have no positions.
type Tryout struct {
	// Scheduling is given a pulse of its own, and keeps no turns.
	Scheduling sched.Options
	Sink       journal.Sink
	// Patience is as in [sched.Watch].
	Patience time.Duration
	// AfterRun, if set, is called when the threads have been stopped.
	AfterRun func()
}

// Run calls play, such as [Scenario.Run], and returns its trouble and its error. If the
// trouble is that it got stuck, play may still be running.
func (t Tryout) Run(play func(*sched.Scheduler, *journal.Journal) (sched.Outcome, error)) (*sched.Trouble, error) {
	var outcome sched.Outcome
	var err error
	stuck := sched.Watch(t.Patience, func(pulse *sched.Pulse) {
		t.Scheduling.Pulse = pulse
		t.Scheduling.NoTurns = true
		s := sched.New(t.Scheduling)
		outcome, err = play(s, journal.New(t.Sink, journal.Options{Scheduler: s, NoPositions: true}))
		s.Stop()
		if t.AfterRun != nil {
			t.AfterRun()
		}
	})
	if stuck != nil {
		return stuck, nil
	}
	return outcome.Trouble, err
}
