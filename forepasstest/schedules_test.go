package forepasstest_test

// This file runs the two schedules that docs/testing.md shows.

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/forepass/forepass/forepasstest"
	"github.com/forepass/forepass/trace"
)

func TestASavedScheduleNeedsNoTurnsForItsEnd(t *testing.T) {
	dir := t.TempDir()
	saved := filepath.Join(dir, "testdata", "forepass", t.Name())
	if err := os.CopyFS(saved, os.DirFS("testdata/schedules")); err != nil {
		t.Fatal(err)
	}
	t.Chdir(dir)
	match(t, failure(t, func(tb testing.TB) {
		forepasstest.Explore(tb, builtin(t, "lazy-list", "no-validate"), forepasstest.Options{Schedules: 1})
	}), "FAIL in a saved schedule", "forepassed: ")
}

func TestADirectedScheduleTellsAFaultFromItsFix(t *testing.T) {
	replay := func(t testing.TB, subject forepasstest.Subject) {
		forepasstest.Replay(t, subject,
			forepasstest.Scenario{
				Setup:   []forepasstest.Op{{Name: "insert", Key: 1}},
				Threads: [][]forepasstest.Op{{{Name: "insert", Key: 2}}, {{Name: "delete", Key: 1}}},
				Final:   []forepasstest.Op{{Name: "contains", Key: 2}},
			},
			forepasstest.Turn{Thread: 1, Until: func(e trace.Event) bool { return e.Kind == trace.End }},
			forepasstest.Turn{Thread: 2},
		)
	}
	replay(t, builtin(t, "lazy-list", ""))
	match(t, failure(t, func(tb testing.TB) { replay(tb, builtin(t, "lazy-list", "no-validate")) }),
		`contains\(2\) = false fits no order`)
}
