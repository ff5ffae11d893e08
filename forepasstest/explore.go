package forepasstest

import (
	"testing"

	"github.com/forepass/forepass/internal/explain/report"
	"github.com/forepass/forepass/internal/run/explore"
	"github.com/forepass/forepass/internal/run/verdict"
	"github.com/forepass/forepass/internal/run/workload"
)

// A Summary says what a search that found nothing has covered.
type Summary struct {
	Schedules int
	// Complete is set if an Exhaustive search got through every schedule and
	// scenario within its bounds.
	Complete bool
}

// Explore searches the subject's schedules for a finding, a deadlock, a
// livelock, a panic or a run that does not repeat.
//
// It first replays the failures that the test has saved. A new failure is
// shrunk and saved in testdata/forepass/TESTNAME: commit the file to keep it as
// a regression test.
func Explore(t testing.TB, s Subject, opts Options) Summary {
	t.Helper()
	search, err := opts.search()
	must(t, err)
	saved := loadSaved(t)
	var scenarios []workload.Scenario
	for _, f := range saved {
		scenarios = append(scenarios, f.Scenario)
	}
	if search.Scenario != nil {
		scenarios = append(scenarios, *search.Scenario)
	}
	subject, release := s.prepare(t, opts.Keys, scenarios...)
	defer release()
	return searchSubject(t, subject, saved, search)
}

// searchSubject replays the saved failures, searches, and reports the outcome to the test.
func searchSubject(t testing.TB, subject explore.Subject, saved []savedCase, opts explore.Options) Summary {
	t.Helper()
	replaySaved(t, subject, saved)
	result, err := explore.Search(t.Context(), subject, opts)
	must(t, err)
	var p report.Printer
	result.Text(&p)
	must(t, verdictOf(result, p.String()).Send())
	if result.Failed != nil {
		path := save(t, &p, result.Failed)
		epilogue(t, &p, result.Failed, path)
	}
	// A test that chooses its own threads may mean for nothing to overlap.
	blind := result.SawNothing() && result.Options.Scenario == nil && result.Options.Bounds.Threads > 1
	conclude(t, &p, result.Failed == nil && result.Undecided == 0 && !blind)
	return Summary{result.Schedules, result.Complete}
}

// verdictOf returns what the commands try and init need to know of a search.
func verdictOf(result *explore.Result, text string) verdict.Verdict {
	v := verdict.Verdict{Undecided: result.Undecided > 0 || result.Interrupted, Blind: result.SawNothing(), Report: text}
	if result.Failed != nil {
		v.Failure = result.Failed.Failure()
	}
	return v
}
