//go:build gc && !go1.27

package probe_test

// Package early links only with a flag, so no test binary can be made in its own directory.

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

func TestEarlyMakesHashesRepeatInAnotherProcess(t *testing.T) {
	if testing.Short() {
		t.Skip("runs the go command")
	}
	if _, err := os.ReadDir("early"); err != nil { // so that a change there voids a cached pass
		t.Fatal(err)
	}
	output := func(godebug, name string, args ...string) string {
		t.Helper()
		cmd := exec.CommandContext(t.Context(), name, args...)
		cmd.Env = append(os.Environ(), "GODEBUG="+godebug)
		out, err := cmd.CombinedOutput()
		if err != nil {
			t.Fatalf("%v: %v\n%s", cmd, err, out)
		}
		return string(out)
	}
	program := filepath.Join(t.TempDir(), "hashes.exe")
	output("", "go", "build", "-buildvcs=false", "-ldflags=-checklinkname=0 -s", "-o", program, "./early/testdata/hashes")
	for _, godebug := range []string{"", "cpu.aes=off"} { // the runtime has a key for each
		first, second := output(godebug, program), output(godebug, program)
		if first == "" || first != second {
			t.Errorf("with GODEBUG=%s, one process printed %q and the next %q", godebug, first, second)
		}
	}
}
