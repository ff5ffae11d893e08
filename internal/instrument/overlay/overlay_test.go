package overlay_test

import (
	"os/exec"
	"testing"

	"github.com/forepass/forepass/internal/instrument/overlay"
)

func goTest(t *testing.T, args ...string) {
	t.Helper()
	out, err := exec.CommandContext(t.Context(), "go", append([]string{"test"}, args...)...).CombinedOutput()
	if err != nil {
		t.Errorf("go test %v: %v\n%s", args, err, out)
	}
}

// The program's own tests say what is expected of it.
func TestRewrittenProgramKeepsItsMeaningAndHasSteps(t *testing.T) {
	if testing.Short() {
		t.Skip("runs the go command")
	}
	const program = "./testdata/program"
	goTest(t, program+"/order_test.go")
	index, err := overlay.Write(t.Context(), overlay.Args{Packages: []string{program}}, t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	goTest(t, "-overlay", index, program)
}
