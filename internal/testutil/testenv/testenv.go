// Package testenv finds the programs that some tests need.
package testenv

import (
	"os"
	"os/exec"
	"testing"
)

// Need returns the path of the first of the programs that is installed. If
// none is, it skips the test, or fails it under .ci/run, which installs them.
func Need(t testing.TB, programs ...string) string {
	t.Helper()
	for _, name := range programs {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	if os.Getenv("FOREPASS_CI") != "" {
		t.Fatalf("none of %q is installed", programs)
	}
	t.Skipf("skipped, because none of %q is installed", programs)
	return ""
}
