package forepasstest

import (
	"testing"

	"github.com/forepass/forepass/internal/explain/report"
	"github.com/forepass/forepass/internal/run/explore"
	"github.com/forepass/forepass/internal/run/verdict"
	"github.com/forepass/forepass/internal/run/worker"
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
	call := countCall(t)
	if call.isPassedOver() {
		return Summary{}
	}
	search, err := opts.search()
	must(t, err)
	saved := loadSaved(t)
	var scenarios []workload.Scenario
	for _, f := range saved {
		scenarios = append(scenarios, f.Scenario)
	}
	subject, release, err := s.prepare(opts.Keys, append(scenarios, scenariosOf(search)...)...)
	must(t, err)
	defer release()
	return searchSubject(t, call, subject, saved, search)
}

// scenariosOf returns the one that a search is given, if it is.
func scenariosOf(opts explore.Options) []workload.Scenario {
	if opts.Scenario == nil {
		return nil
	}
	return []workload.Scenario{*opts.Scenario}
}

// searchSubject replays the saved failures, searches, and reports the outcome to the test.
func searchSubject(t testing.TB, call searchCall, subject explore.Subject, saved []savedCase, opts explore.Options) Summary {
	t.Helper()
	if worker.MyParent() != nil {
		serve(t, subject, saved, opts)
	}
	opts.Spawn = call.spawner(t, subject, opts)
	if isSeedRandom() {
		t.Logf("forepass: searching with FOREPASS_SEED=%d", opts.Seed)
	}
	opts.Earlier = replaySaved(t, subject, saved, opts)
	result, err := explore.Search(t.Context(), subject, opts)
	must(t, err)
	if result.Alone != nil {
		t.Logf("forepass: the search went on in one process: %v", result.Alone)
	}
	var p report.Printer
	result.Text(&p)
	must(t, send(result, p.String()))
	saveNew(t, &p, result)
	// A search that the environment has changed may well miss what the test's own finds.
	outdated := len(result.Gone) > 0 && !isOverridden()
	if outdated {
		p.Line("FAIL: a known cause is gone. If its bug is fixed, take it out of Options.Known.")
	}
	conclude(t, &p, result.Failed == nil && result.Undecided == 0 && !result.IsBlind() && !outdated)
	return Summary{result.Schedules, result.Complete}
}

// saveNew saves each failure that is not known, and says where.
func saveNew(t testing.TB, p *report.Printer, result *explore.Result) {
	if result.Failed == nil {
		return
	}
	p.Line("")
	for n, f := range result.NewFailures() {
		path := ""
		if !f.IsEarlier() && !f.IsStuck() { // which has no turns to save
			path = save(t, p, f.Run)
		}
		locate(t, p, f.Run, path, n)
	}
	epilogue(t, p, result.Failed)
}

// send tells the commands try and init what they need to know of a search.
func send(result *explore.Result, text string) error {
	v := verdict.Verdict{Undecided: result.Undecided > 0 || result.Interrupted, Blind: result.SawNothing(), Report: text}
	if result.Failed != nil {
		v.Failure = result.Failed.Failure()
	}
	var err error
	v.Result, err = result.MarshalJSON()
	if err != nil {
		return err
	}
	return v.Send()
}
