// Package sessiontest runs functions in a session, for tests of the instrumentation.
package sessiontest

import (
	"maps"
	"slices"
	"testing"

	"github.com/forepass/forepass/internal/instrument/session"
	"github.com/forepass/forepass/internal/run/journal"
	"github.com/forepass/forepass/internal/run/sched"
)

// A Record is what a run did.
type Record struct {
	Steps   int
	Writes  []journal.Write
	Trouble *sched.Trouble
}

// A recorder is the [journal.Historian] that fills in a Record.
type recorder struct {
	journal.Scheduler
	Record
}

func (r *recorder) Step(a *journal.Access) {
	r.Steps++
	r.Scheduler.Step(a)
}

func (*recorder) Saving() bool { return true }

func (r *recorder) Save(w journal.Write) { r.Writes = append(r.Writes, w) }

// Try runs main once, in a session of the study.
func Try(study *session.Study, strategy sched.Strategy, main func()) Record {
	scheduler := sched.New(sched.Options{Strategy: strategy})
	r := &recorder{Scheduler: scheduler}
	thread := journal.New(new(journal.Buffer), journal.Options{Scheduler: r, NoPositions: true}).Thread()
	var s *session.Session
	r.Trouble = scheduler.Run(func() {
		s = study.Start(thread)
		main()
	}).Trouble
	scheduler.Stop()
	s.End()
	return r.Record
}

// Run is [Try] with a new study, for a run that must end well.
func Run(t testing.TB, strategy sched.Strategy, main func()) Record {
	t.Helper()
	r := Try(session.NewStudy(), strategy, main)
	if r.Trouble != nil {
		t.Fatal(r.Trouble)
	}
	return r
}

// Outcomes returns what main can return, in order, with up to two preemptions. It
// searches again for as long as it learns of new races.
func Outcomes(t testing.TB, main func() string) []string {
	t.Helper()
	study := session.NewStudy()
	seen := map[string]bool{}
	for learned := true; learned; learned = study.Learn() {
		schedules := &sched.Exhaustive{Bound: 2}
		for more := true; more; more = schedules.Next() {
			if r := Try(study, schedules, func() { seen[main()] = true }); r.Trouble != nil {
				t.Fatal(r.Trouble)
			}
		}
	}
	return slices.Sorted(maps.Keys(seen))
}
