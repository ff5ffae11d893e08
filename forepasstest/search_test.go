package forepasstest_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/anishathalye/porcupine"

	"github.com/forepass/forepass/forepasstest"
)

func outcomeOf(t *testing.T, s forepasstest.Subject, opts forepasstest.Options) *forepasstest.Outcome {
	t.Helper()
	outcome, err := forepasstest.Search(t.Context(), s, opts)
	if err != nil {
		t.Fatal(err)
	}
	return outcome
}

func TestSearchGivesAFailureAsAValue(t *testing.T) {
	t.Chdir(t.TempDir())
	outcome := outcomeOf(t, builtin(t, "lazy-list", "unlink-first"), forepasstest.Options{Seed: 3})
	if outcome.OK || outcome.Seed != 3 || len(outcome.Failures) != 1 {
		t.Fatalf("got %+v", outcome)
	}
	f := outcome.Failures[0]
	if f.Known || f.Result.OK() || len(f.Events) == 0 || !strings.Contains(outcome.String(), f.String()) {
		t.Errorf("got %+v", f)
	}
	var page strings.Builder
	schedule, scheduleErr := f.Schedule()
	data, dataErr := json.Marshal(outcome)
	if err := errors.Join(scheduleErr, dataErr, f.WritePage(&page)); err != nil {
		t.Fatal(err)
	}
	match(t, f.Cause, `^write at \w+\.go:\d+`)
	match(t, string(schedule), `"failure": "`+f.Kind+`"`)
	match(t, string(data), `"ok":false,"seed":3`, `"kind":"`+f.Kind+`"`)
	match(t, page.String(), `<html`)
	if files, _ := os.ReadDir("."); len(files) > 0 {
		t.Errorf("it wrote %v", files)
	}
}

func TestAnInterruptedSearchIsNoPass(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	outcome, err := forepasstest.Search(ctx, builtin(t, "lazy-list", ""), forepasstest.Options{Known: "deadlock"})
	if err != nil || outcome.OK || outcome.Gone != nil {
		t.Errorf("got %+v, %v", outcome, err)
	}
}

func TestKnownCauses(t *testing.T) {
	t.Chdir(t.TempDir())
	explore := func(bug string, opts forepasstest.Options) string {
		return failure(t, func(tb testing.TB) { forepasstest.Explore(tb, builtin(t, "lazy-list", bug), opts) })
	}
	saved := func() int {
		files, _ := filepath.Glob("testdata/forepass/*/*.json")
		return len(files)
	}
	opts := forepasstest.Options{Schedules: 100, KeepGoing: true}
	var known string
	for _, f := range outcomeOf(t, builtin(t, "lazy-list", "unlink-first"), opts).Failures {
		known += "\n\t" + f.Cause
	}
	if got := explore("unlink-first", forepasstest.Options{Schedules: 100, Known: known}); got != "" || saved() > 0 {
		t.Errorf("with its causes known, %d are saved and it gives:\n%s", saved(), got)
	}
	match(t, explore("", forepasstest.Options{Schedules: 10, Known: known}), `gone: +write at`, `a known cause is gone`)

	match(t, explore("unlink-first", opts), `FAIL with \d new causes? in 100 schedules`, `add its cause to Options.Known: write at`)
	before := saved()
	match(t, explore("unlink-first", opts), `FAIL in a saved schedule`, `new causes? in 100 schedules`)
	if before == 0 || saved() != before {
		t.Errorf("%d schedules were saved, and then %d", before, saved())
	}
	// One thread of one lookup finds nothing, so only the saved schedules show the causes.
	lookup := &forepasstest.Scenario{Threads: [][]forepasstest.Op{ops("contains 1")}}
	if got := explore("unlink-first", forepasstest.Options{Schedules: 1, Scenario: lookup, Known: known}); got != "" {
		t.Errorf("with its causes saved, it gives:\n%s", got)
	}

	t.Setenv("FOREPASS_BUDGET", "10")
	if got := explore("", forepasstest.Options{Known: known}); got != "" {
		t.Errorf("a search that the environment has changed gives:\n%s", got)
	}
}

// A logger is a test that keeps what is given to Logf.
type logger struct {
	testing.TB
	text string
}

func (l *logger) Logf(format string, args ...any) { l.text += fmt.Sprintf(format, args...) }

func TestARandomSeedIsPrintedAndRepeats(t *testing.T) {
	faulty := builtin(t, "lazy-list", "unlink-first")
	t.Setenv("FOREPASS_SEED", "random")
	first := outcomeOf(t, faulty, forepasstest.Options{Seed: 1 << 40})
	log := &logger{TB: t}
	forepasstest.Explore(log, builtin(t, "lazy-list", ""), forepasstest.Options{Schedules: 1})
	match(t, log.text, fmt.Sprintf(`FOREPASS_SEED=%d$`, first.Seed))

	t.Setenv("FOREPASS_SEED", fmt.Sprint(first.Seed))
	if again := outcomeOf(t, faulty, forepasstest.Options{}); first.Seed == 1<<40 || again.String() != first.String() {
		t.Errorf("the random seed gave\n%v\nand its number\n%v", first, again)
	}
}

func TestFieldsThatDoNotGoTogetherAreRefused(t *testing.T) {
	methods := func() forepasstest.Methods { return nil }
	list := builtin(t, "lazy-list", "")
	for want, s := range map[string]forepasstest.Subject{
		"needs NewMethods":            {Reference: methods},
		"but not both":                {NewMethods: methods, Reference: methods, Model: new(porcupine.Model)},
		"needs an Init and a Step":    {NewMethods: methods, Model: new(porcupine.Model)},
		"not for NewMethods":          {NewMethods: methods, Lossy: true},
		"only a NewPlain or a NewMet": {NewMethods: methods, Spec: "lazy-list"},
		`did you mean "Range"`:        {Spec: list.Spec, New: list.New, Atomic: []string{"Rang"}},
		"has no Range":                {Spec: list.Spec, New: list.New, Atomic: []string{"Range"}},
		"run it with 'forepass test'": {NewMethods: methods},
	} {
		_, err := forepasstest.Search(t.Context(), s, forepasstest.Options{})
		match(t, fmt.Sprint(err), want)
	}
}
