package judge_test

import (
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/forepass/forepass/internal/instrument/overlay"
)

var all = flag.Bool("all", false, "judge every program and package, not a sample")

func skipUnlessReal(t *testing.T) {
	t.Helper()
	if os.Getenv("FOREPASS_REAL") == "" {
		t.Skip("builds much code: set FOREPASS_REAL=1")
	}
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// A module is a temporary one that requires this checkout of forepass.
type module struct {
	t   *testing.T
	dir string
}

// newModule returns a module with the go.mod and go.sum of a directory.
func newModule(t *testing.T, like string) module {
	t.Helper()
	m := module{t, t.TempDir()}
	for _, name := range []string{"go.mod", "go.sum"} {
		data, err := os.ReadFile(filepath.Join(like, name))
		check(t, err)
		m.write(name, string(data))
	}
	root, err := filepath.Abs("../../..")
	check(t, err)
	const forepass = "github.com/forepass/forepass"
	// Its path lets it import internal packages.
	m.mustGo("mod", "edit", "-module", forepass+"/judged", "-require", forepass+"@v0.0.0", "-replace", forepass+"="+root)
	return m
}

func (m module) write(name, text string) {
	m.t.Helper()
	path := filepath.Join(m.dir, name)
	check(m.t, os.MkdirAll(filepath.Dir(path), 0o777))
	check(m.t, os.WriteFile(path, []byte(text), 0o666))
}

func (m module) goCommand(args ...string) (output string, err error) {
	cmd := exec.CommandContext(m.t.Context(), "go", args...)
	cmd.Dir = m.dir
	out, err := cmd.CombinedOutput()
	return string(out), err
}

func (m module) mustGo(args ...string) {
	m.t.Helper()
	if out, err := m.goCommand(args...); err != nil {
		m.t.Fatalf("go %v: %v\n%s", args, err, out)
	}
}

// rewrite returns the flag with which the go command builds a package rewritten.
func (m module) rewrite(pkg string) string {
	m.t.Helper()
	index, err := overlay.Write(m.t.Context(), overlay.Args{Dir: m.dir, Packages: []string{pkg}}, m.t.TempDir())
	check(m.t, err)
	return "-overlay=" + index
}
