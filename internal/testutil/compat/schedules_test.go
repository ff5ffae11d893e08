package compat

import (
	"encoding/json"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// savedFailure matches the start of a replayed failure, up to the name of its check.
var savedFailure = regexp.MustCompile(`FAIL in a saved schedule:\s+([\w-]+):`)

// testSchedules runs the tests of the release's modules against this module.
func (r release) testSchedules(t *testing.T) {
	// Pages and copies of dependencies go to the user's cache directory, where the
	// go command has its own cache, which must stay.
	t.Setenv("GOCACHE", strings.TrimSpace(mustRun(t, r.root, "go", "env", "GOCACHE")))
	t.Setenv("XDG_CACHE_HOME", t.TempDir())
	t.Setenv("GOWORK", "")
	t.Setenv("FOREPASS_BUDGET", "1")

	t.Run("recorded", func(t *testing.T) { r.replay(t, "recorded", "go") })
	t.Run("plain", func(t *testing.T) { r.replay(t, "plain", r.binary) })
	t.Run("thirdparty", func(t *testing.T) {
		if os.Getenv("FOREPASS_CI") == "" {
			t.Skip("downloads and builds other modules: set FOREPASS_CI to run it")
		}
		r.replay(t, "thirdparty", r.binary)
	})
}

// replay runs "PROGRAM test" on a module, and wants each of its saved schedules
// to fail in the check that it was saved for.
func (r release) replay(t *testing.T, module, program string) {
	dir := filepath.Join(r.work, module)
	schedules, err := filepath.Glob(filepath.Join(dir, "*", "testdata", "forepass", "*", "*.json"))
	must(t, err)
	if len(schedules) == 0 {
		t.Fatal("the module has no saved schedule")
	}
	mustRun(t, dir, "go", "work", "init", r.root, ".")
	out := run(t, dir, program, "test", "-json", "-vet=off", "./...")
	logs := testLogs(t, out.stdout)
	if out.code != 1 || len(logs) == 0 {
		t.Fatalf("got exit code %d, want 1 from tests that fail\n%s%s", out.code, out.stdout, out.stderr)
	}
	for _, file := range schedules {
		var saved struct{ Failure string }
		data, err := os.ReadFile(file)
		must(t, err)
		must(t, json.Unmarshal(data, &saved))

		name, err := filepath.Rel(dir, file)
		must(t, err)
		log := logs[filepath.Dir(name)]
		m := savedFailure.FindStringSubmatch(log)
		if m == nil || m[1] != saved.Failure {
			t.Errorf("%s no longer fails %s:\n%s", filepath.Join(r.dir, module, name), saved.Failure, log)
		}
	}
}

// testLogs returns the log of each test in the output of go test -json, by the
// directory of the test's saved schedules.
func testLogs(t *testing.T, output string) map[string]string {
	logs := map[string]string{}
	for line := range strings.Lines(output) {
		var event struct{ Package, Test, Output string }
		must(t, json.Unmarshal([]byte(line), &event))
		if event.Test != "" {
			test := strings.ReplaceAll(event.Test, "/", "_")
			logs[filepath.Join(path.Base(event.Package), "testdata", "forepass", test)] += event.Output
		}
	}
	return logs
}
