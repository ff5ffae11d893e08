package compat

import (
	"bytes"
	"errors"
	"flag"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

var recordFrom = flag.String("record", "", "write the lists of facts from this released `binary`, as testdata/record does")

func TestReleases(t *testing.T) {
	if testing.Short() {
		t.Skip("runs the go command")
	}
	root, err := filepath.Abs("../../..")
	must(t, err)
	binary := *recordFrom
	if binary == "" {
		binary = build(t, root)
	}
	lists, err := filepath.Glob("testdata/*/runs.txt")
	must(t, err)
	if len(lists) == 0 {
		t.Fatal("testdata has no release")
	}
	for _, list := range lists {
		dir := filepath.Dir(list)
		t.Run(filepath.Base(dir), func(t *testing.T) {
			r := release{dir: dir, work: t.TempDir(), binary: binary, root: root}
			must(t, os.CopyFS(r.work, os.DirFS(dir)))
			t.Run("commands", r.testCommands)
			t.Run("results", r.testResults)
			t.Run("schedules", r.testSchedules)
		})
	}
}

// build builds the command of the module at root, and returns its path.
func build(t *testing.T, root string) string {
	// The go command repeats a cached result unless something that the test has
	// opened has changed. Listing a directory counts for all the files in it.
	must(t, filepath.WalkDir(root, func(_ string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() && entry.Name() == ".git" {
			return fs.SkipDir
		}
		return err
	}))
	dir := t.TempDir()
	mustRun(t, root, "go", "build", "-o", dir, "./cmd/forepass")
	return filepath.Join(dir, "forepass")
}

// A release is one folder of testdata, and the command that is held to it.
type release struct {
	dir    string // the folder
	work   string // a copy of it, for commands to run in
	binary string
	root   string // of this module
}

// keeps fails for each fact in the release's file that is not among the given ones.
func (r release) keeps(t *testing.T, file string, facts []string) {
	t.Helper()
	path := filepath.Join(r.dir, file)
	if *recordFrom != "" {
		facts = slices.Compact(slices.Sorted(slices.Values(facts)))
		must(t, os.WriteFile(path, []byte(strings.Join(facts, "\n")+"\n"), 0o666))
	}
	for _, fact := range readList(t, path) {
		if !slices.Contains(facts, fact) {
			t.Errorf("%s: no longer true: %s", path, fact)
		}
	}
}

// readList returns the lines of a file, less comments and blank lines.
func readList(t *testing.T, path string) []string {
	t.Helper()
	data, err := os.ReadFile(path)
	must(t, err)
	var list []string
	for line := range strings.Lines(string(data)) {
		line = strings.TrimSpace(line)
		if line != "" && !strings.HasPrefix(line, "#") {
			list = append(list, line)
		}
	}
	if len(list) == 0 {
		t.Fatalf("%s is empty", path)
	}
	return list
}

// An outcome is what a program printed, and its exit code.
type outcome struct {
	stdout, stderr string
	code           int
}

func run(t *testing.T, dir, program string, args ...string) outcome {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), program, args...)
	cmd.Dir = dir
	return start(t, cmd)()
}

func mustRun(t *testing.T, dir, program string, args ...string) (stdout string) {
	t.Helper()
	out := run(t, dir, program, args...)
	if out.code != 0 {
		t.Fatalf("%s %s: exit code %d\n%s", program, strings.Join(args, " "), out.code, out.stderr)
	}
	return out.stdout
}

// start starts a program, and returns a function that waits for it.
func start(t *testing.T, cmd *exec.Cmd) (wait func() outcome) {
	t.Helper()
	var stdout, stderr bytes.Buffer
	cmd.Stdout = &stdout
	cmd.Stderr = &stderr
	must(t, cmd.Start())
	return func() outcome {
		t.Helper()
		err := cmd.Wait()
		if _, exited := errors.AsType[*exec.ExitError](err); !exited {
			must(t, err)
		}
		return outcome{stdout.String(), stderr.String(), cmd.ProcessState.ExitCode()}
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
