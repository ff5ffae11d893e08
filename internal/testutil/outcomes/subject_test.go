package outcomes_test

// This file has what the tests of whole structures share. They use forepasstest as a user does.

import (
	"errors"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/forepass/forepass/forepasstest"
)

type (
	subject = forepasstest.Subject
	methods = forepasstest.Methods
)

// keys is the default bound. Giving it spares the search for edges, which these structures lack.
const keys = 6

func search(t *testing.T, s subject, opts forepasstest.Options) (*forepasstest.Outcome, error) {
	t.Helper()
	outcome, err := forepasstest.Search(t.Context(), s, opts)
	if errors.Is(err, forepasstest.ErrNotInstrumented) {
		t.Skip(err)
	}
	return outcome, err
}

func mustSearch(t *testing.T, s subject, opts forepasstest.Options) *forepasstest.Outcome {
	t.Helper()
	outcome, err := search(t, s, opts)
	if err != nil {
		t.Fatal(err)
	}
	t.Log(outcome)
	return outcome
}

// mustSay takes any white space for a blank, since reports are wrapped.
func mustSay(t *testing.T, text string, patterns ...string) {
	t.Helper()
	flat := strings.Join(strings.Fields(text), " ")
	for _, pattern := range patterns {
		if !regexp.MustCompile(pattern).MatchString(flat) {
			t.Errorf("no match for %s in:\n%s", pattern, text)
		}
	}
}

func mustPass(t *testing.T, s subject, schedules int, patterns ...string) {
	t.Helper()
	outcome := mustSearch(t, s, forepasstest.Options{Schedules: schedules, Keys: keys})
	if !outcome.OK {
		t.Fatal("the search did not pass")
	}
	mustSay(t, outcome.String(), patterns...)
}

// mustFail wants a failure of a kind, whose saved schedule gives the same report again.
func mustFail(t *testing.T, s subject, kind string, patterns ...string) forepasstest.Failure {
	t.Helper()
	outcome := mustSearch(t, s, forepasstest.Options{Schedules: 50_000, Keys: keys})
	if outcome.OK || len(outcome.Failures) != 1 {
		t.Fatal("want one failure")
	}
	f := outcome.Failures[0]
	mustSay(t, f.Kind, "^("+kind+")$")
	mustSay(t, f.String(), patterns...)
	if again := replayed(t, s, f); !strings.Contains(again, "FAIL in a saved schedule") || !strings.Contains(again, f.String()) {
		t.Errorf("the saved schedule gives:\n%s", again)
	}
	return f
}

func mustRefuse(t *testing.T, s subject, patterns ...string) {
	t.Helper()
	outcome, err := search(t, s, forepasstest.Options{})
	if err == nil {
		t.Fatalf("want an error, and got:\n%v", outcome)
	}
	mustSay(t, err.Error(), patterns...)
}

// replayed returns what Explore fails with if it has the schedule of a failure.
func replayed(t *testing.T, s subject, f forepasstest.Failure) string {
	t.Helper()
	data, err := f.Schedule()
	t.Chdir(t.TempDir())
	t.Setenv("FOREPASS_HTML", t.TempDir())
	dir := filepath.Join("testdata", "forepass", "saved")
	if err := errors.Join(err, os.MkdirAll(dir, 0o777), os.WriteFile(filepath.Join(dir, "run.json"), data, 0o666)); err != nil {
		t.Fatal(err)
	}
	return fatalOf(savedTest{t}, func(t testing.TB) {
		forepasstest.Explore(t, s, forepasstest.Options{Schedules: 1, Keys: keys})
	})
}

// A savedTest is one whose schedules are in testdata/forepass/saved.
type savedTest struct{ testing.TB }

func (savedTest) Name() string { return "saved" }
