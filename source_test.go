package forepass

import (
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/forepass/forepass/internal/instrument/library"
)

// The go command loads every package and every embedded file of a build before it compiles
// any, so listing them shows that the source is whole. The script try builds it.
func TestSourceIsWhole(t *testing.T) {
	dir, err := library.Unpack(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	files := func(dir string) string {
		const format = "{{if not .Standard}}{{.ImportPath}} {{.GoFiles}} {{.SFiles}} {{.EmbedFiles}}{{end}}"
		cmd := exec.Command("go", "list", "-mod=readonly", "-deps", "-f", format, "./forepasstest")
		cmd.Dir = dir
		cmd.Env = append(cmd.Environ(), "GOWORK=off")
		out, err := cmd.CombinedOutput()
		if err != nil {
			t.Fatalf("%v: %s\nThe patterns in source.go must match all that forepasstest needs.", err, out)
		}
		return string(out)
	}
	unpacked := files(dir)
	for line := range strings.Lines(files(".")) {
		if !strings.Contains(unpacked, line) {
			t.Errorf("the patterns in source.go miss a file of %s", line)
		}
	}
	if tests, _ := filepath.Glob(filepath.Join(dir, "*", "*_test.go")); tests != nil {
		t.Errorf("tests were unpacked: %v", tests)
	}
}
