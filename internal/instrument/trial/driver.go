package trial

// This file builds and runs the driver, by which a candidate's guesses are checked.

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"github.com/forepass/forepass/internal/instrument/draft"
)

// check builds a candidate's driver, without instrumentation, and runs its guesses.
func (t *Trial) check(c *draft.Candidate) (*draft.Draft, error) {
	source, err := c.Driver(t.Package.Name)
	if err != nil {
		return nil, err
	}
	file, pattern, err := t.place(c, source)
	if err != nil {
		return nil, err
	}
	driver := filepath.Join(t.temp, "driver.exe")
	_, err = t.module.run("test", "-c", "-vet=off", "-ldflags=-s -w", "-o", driver, pattern)
	if err := errors.Join(err, os.Remove(file)); err != nil {
		return nil, fmt.Errorf("the guesses do not compile: %w", err)
	}
	return c.Check(func(input string) (string, error) { return t.drive(driver, input) })
}

// place writes a candidate's test file, and returns its path and the pattern for its package.
func (t *Trial) place(c *draft.Candidate, source []byte) (file, pattern string, err error) {
	file, pattern = filepath.Join(t.module.dir, TestFile), "."
	if c.Inside {
		if err := t.copyInside(); err != nil {
			return "", "", err
		}
		file, pattern = filepath.Join(t.inside, TestFile), t.Package.PkgPath
		// The constraint lets the file use the language of a newer Go than its module names.
		source = append([]byte("//go:build go1.26\n\n"), source...)
	}
	return file, pattern, os.WriteFile(file, source, 0o666)
}

// drive is a [draft.Runner]. The files that the package makes, if any, go with the trial.
func (t *Trial) drive(driver, input string) (string, error) {
	const patience = 10 // seconds
	ctx, cancel := context.WithCancel(t.ctx)
	defer cancel()
	go func() {
		waitAwake(ctx, patience)
		cancel()
	}()
	cmd := exec.CommandContext(ctx, driver, "-test.run=^"+draft.DriverTest+"$")
	cmd.Dir = t.temp
	cmd.Stdin = strings.NewReader(input)
	cmd.WaitDelay = time.Second
	out, err := cmd.CombinedOutput()
	if ctx.Err() != nil {
		err = draft.ErrHung
	}
	return string(out), err
}

// waitAwake waits for so many seconds, or until ctx is done. A time in which the process is
// suspended, as by Ctrl-Z, counts as one second, so that it is not taken for a call that hangs.
func waitAwake(ctx context.Context, seconds int) {
	for range seconds {
		select {
		case <-time.After(time.Second):
		case <-ctx.Done():
			return
		}
	}
}
