package workload

import (
	"testing"
	"time"

	"github.com/forepass/forepass/internal/run/journal"
	"github.com/forepass/forepass/internal/run/sched"
	"github.com/forepass/forepass/trace/record"
)

func TestATryoutReportsTroubleAndCleansUp(t *testing.T) {
	ended := false
	tryout := Tryout{
		Scheduling: sched.Options{Strategy: new(sched.Script)},
		Sink:       new(journal.Buffer),
		Patience:   time.Minute,
		AfterRun:   func() { ended = true },
	}
	trouble, err := tryout.Run(func(s *sched.Scheduler, j *journal.Journal) (sched.Outcome, error) {
		return Scenario{}.Run(s, j, func(*record.Thread) *Instance { panic("no room") })
	})
	if err != nil || trouble == nil || trouble.Kind != sched.Panic || !ended {
		t.Errorf("got %v and %v, and AfterRun was called: %v", trouble, err, ended)
	}
}
