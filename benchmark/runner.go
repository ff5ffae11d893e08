package main

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"

	"github.com/forepass/forepass/benchmark/subjects"
	"github.com/forepass/forepass/benchmark/trial"
)

// A runner makes each trial in a new process. It works in the directory of this module.
type runner struct {
	ctx   context.Context
	cores int
	// These return the path of the test binary, which they build when first called.
	plain, instrumented func() (string, error)
}

// newRunner returns a runner that keeps its binaries in dir.
func newRunner(ctx context.Context, dir string, cores int) *runner {
	plain := func() (string, error) {
		path := filepath.Join(dir, "plain.exe")
		_, err := output(exec.CommandContext(ctx, "go", "test", "-c", "-o", path, "./trial"))
		return path, err
	}
	instrumented := func() (string, error) {
		forepass := filepath.Join(dir, "forepass.exe")
		if _, err := output(exec.CommandContext(ctx, "go", "build", "-C", "..", "-o", forepass, "./cmd/forepass")); err != nil {
			return "", err
		}
		path := filepath.Join(dir, "instrumented.exe")
		_, err := output(exec.CommandContext(ctx, forepass, "test", "-c", "-o", path, "./trial"))
		return path, err
	}
	return &runner{ctx, cores, sync.OnceValues(plain), sync.OnceValues(instrumented)}
}

func (r *runner) run(group subjects.Group, t trial.Trial) (trial.Outcome, error) {
	var outcome trial.Outcome
	binary := r.instrumented
	if t.Method == trial.Stress || group == subjects.BuiltIn {
		binary = r.plain
	}
	path, err := binary()
	if err != nil {
		return outcome, err
	}
	request, err := json.Marshal(t)
	if err != nil {
		return outcome, err
	}
	cmd := exec.CommandContext(r.ctx, path)
	cmd.Env = append(cmd.Environ(), trial.Env+"="+string(request), fmt.Sprint("GOMAXPROCS=", r.cores))
	reply, err := output(cmd)
	if err != nil {
		return outcome, err
	}
	err = json.Unmarshal(reply, &outcome)
	return outcome, err
}

// output runs a command, and returns what it prints. An error includes what it had to say.
func output(cmd *exec.Cmd) ([]byte, error) {
	var stderr bytes.Buffer
	cmd.Stderr = &stderr
	stdout, err := cmd.Output()
	if err != nil {
		return nil, fmt.Errorf("%s: %w\n%s%s", strings.Join(cmd.Args, " "), err, stdout, &stderr)
	}
	return stdout, nil
}
