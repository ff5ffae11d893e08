package trial

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/forepass/forepass/internal/instrument/draft"
)

// TestFile is the name of the drafted test.
const TestFile = "forepass_test.go"

// byHand is the next step where no test can be drafted.
const byHand = "write its test by hand, as docs/packages.md shows, and run 'forepass test'"

// A Choice is the structure that is to be tested.
type Choice struct {
	*draft.Draft
	// Others names the other types that may be structures.
	Others []string
	// Rejected has a sentence for each likelier type for which no test could be drafted.
	Rejected []string
}

// Draft finds the likeliest structure whose methods behave as guessed. A name, if given, is
// that of its type or its constructor. The test may use unexported names if the package is
// the user's own and inside is set.
func (t *Trial) Draft(name string, inside bool) (*Choice, error) {
	const mostTried = 8 // each takes a build
	all := draft.Candidates(t.Package.Types, inside && t.local)
	if len(all) == 0 {
		return nil, t.noStructure()
	}
	candidates := all
	if name != "" {
		var err error
		candidates, err = draft.Choose(all, name)
		if err != nil {
			return nil, err
		}
	}
	var tried, rejected []string
	for _, c := range candidates[:min(len(candidates), mostTried)] {
		if c.LacksLocksOf(candidates[0]) {
			continue
		}
		d, err := t.check(c)
		if t.ctx.Err() != nil {
			return nil, t.ctx.Err()
		}
		if err == nil {
			others := slices.DeleteFunc(draft.Types(all), func(s string) bool { return s == c.Type || slices.Contains(tried, s) })
			if i := slices.Index(tried, c.Type); i >= 0 {
				rejected = slices.Delete(rejected, i, i+1)
			}
			return &Choice{Draft: d, Others: others, Rejected: rejected}, nil
		}
		if !slices.Contains(tried, c.Type) {
			tried = append(tried, c.Type)
			rejected = append(rejected, fmt.Sprintf("%s does not behave as a map or a set: %v.", c.Type, err))
		}
	}
	next := "To test it, "
	if rest := slices.DeleteFunc(draft.Types(all), func(s string) bool { return slices.Contains(tried, s) }); len(rest) > 0 {
		next = "Choose " + Some(rest) + " with --type, or "
	}
	return nil, errors.New(strings.Join(rejected, " ") + " " + next + byHand)
}

func (t *Trial) noStructure() error {
	others := othersBelow(t.module, t.Package.PkgPath)
	if others == "" {
		others = "; if it has a map or a set, " + byHand
	}
	return fmt.Errorf("%s has no type with methods such as Get or Contains and Put or Add, "+
		"whose keys and constructor can be guessed%s", t.Package.PkgPath, others)
}

// othersBelow returns the end of a sentence that names the packages below a path which may
// have a structure. It returns "" if there are none.
func othersBelow(g goTool, root string) string {
	// Nothing is to be downloaded for this, and what cannot be listed is not offered.
	pkgs, _ := list[listedPackage](g, "-e", "-find", root+"/...")
	var paths []string
	for _, pkg := range pkgs {
		var files []string
		for _, name := range pkg.GoFiles {
			files = append(files, filepath.Join(pkg.Dir, name))
		}
		if pkg.ImportPath == root || !draft.Promising(files) {
			continue
		}
		if m := pkg.Module; m != nil && !m.Main && m.Replace == nil {
			pkg.ImportPath += "@" + m.Version
		}
		paths = append(paths, pkg.ImportPath)
	}
	if paths == nil {
		return ""
	}
	return "; try one of these: " + strings.Join(paths, ", ")
}

// Some lists the first few names, and counts the rest.
func Some(names []string) string {
	const most = 8
	if len(names) <= most+1 {
		return strings.Join(names, ", ")
	}
	return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), len(names)-most)
}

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
	const patience = 10 * time.Second
	ctx, cancel := context.WithTimeout(t.ctx, patience)
	defer cancel()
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
