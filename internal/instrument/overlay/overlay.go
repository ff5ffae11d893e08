// Package overlay prepares a build in which the packages that forepass.yaml
// lists are instrumented. It changes none of the user's files and nothing in the
// module cache: the rewritten files go to go test -overlay.
package overlay

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/tools/go/packages"

	"github.com/forepass/forepass/internal/instrument/rewrite"
)

// A BuildError says that the user's code does not compile.
type BuildError struct{ error }

// A builder works out the overlay for one invocation of go test.
type builder struct {
	ctx    context.Context
	args   Args
	files  map[string][]byte // the new text of each file that is overlaid
	copies map[string]string // the directory of each module copied from the module cache
}

// Write writes an overlay into the directory temp, and returns the path of the
// file to give to go test -overlay.
func Write(ctx context.Context, args Args, temp string) (string, error) {
	dir, err := filepath.Abs(args.Dir)
	if err != nil {
		return "", err
	}
	args.Dir = dir
	b := &builder{ctx: ctx, args: args, files: map[string][]byte{}, copies: map[string]string{}}
	listed, err := b.listedPackages()
	if err != nil {
		return "", err
	}
	if err := b.instrument(listed); err != nil {
		return "", err
	}
	if err := b.redirectModules(); err != nil {
		return "", err
	}
	return save(b.files, temp)
}

// save writes the files below temp, and returns the path of their index.
func save(files map[string][]byte, temp string) (string, error) {
	replace := map[string]string{}
	for i, name := range slices.Sorted(maps.Keys(files)) {
		dir := filepath.Join(temp, strconv.Itoa(i))
		if err := os.Mkdir(dir, 0o777); err != nil {
			return "", err
		}
		// The base name is kept, since compilers and vet print it.
		replace[name] = filepath.Join(dir, filepath.Base(name))
		if err := os.WriteFile(replace[name], files[name], 0o666); err != nil {
			return "", err
		}
	}
	data, err := json.Marshal(struct{ Replace map[string]string }{replace})
	if err != nil {
		return "", err
	}
	index := filepath.Join(temp, "overlay.json")
	return index, os.WriteFile(index, data, 0o666)
}

// instrument rewrites the listed packages in full, and what they import as far
// as it synchronises or draws random numbers.
func (b *builder) instrument(listed *listing) error {
	own, err := b.dependencies(path.Dir(rewrite.ProbePath))
	if err != nil {
		return fmt.Errorf("this module must require the forepass library; "+
			"run 'go get github.com/forepass/forepass' and 'go mod tidy': %w", err)
	}
	all, err := b.dependencies(slices.Concat(listed.paths, listed.testImports)...)
	if err != nil {
		return BuildError{err}
	}
	all = slices.DeleteFunc(all, func(path string) bool { return slices.Contains(own, path) })
	if len(all) == 0 {
		return errors.New("the packages that forepass itself needs cannot be instrumented")
	}
	const mode = packages.LoadSyntax | packages.NeedModule
	pkgs, err := b.load(b.args.Dir, mode, all...)
	if err != nil {
		return err
	}
	tests, err := b.loadTests(mode, listed.inTests...)
	if err != nil {
		return err
	}
	pkgs = append(pkgs, tests...)
	program := rewrite.NewProgram(pkgs)
	for _, pkg := range pkgs {
		inFull := pkg.ForTest != "" || slices.Contains(listed.paths, pkg.PkgPath)
		if err := b.rewrite(program, pkg, inFull); err != nil {
			return err
		}
	}
	return nil
}

// rewrite adds the files of one package to the overlay.
func (b *builder) rewrite(program *rewrite.Program, pkg *packages.Package, inFull bool) error {
	usesCgo := !slices.Equal(pkg.GoFiles, pkg.CompiledGoFiles)
	switch {
	case len(pkg.Errors) > 0:
		return BuildError{pkg.Errors[len(pkg.Errors)-1]}
	case usesCgo && inFull:
		return fmt.Errorf("%s uses cgo, which cannot be instrumented", pkg.PkgPath)
	case usesCgo:
		return nil
	}
	files, err := program.Package(pkg, inFull)
	if err != nil {
		return err
	}
	for original, text := range files {
		name, err := b.writable(pkg.Module, original)
		if err != nil {
			return err
		}
		b.files[name] = text
	}
	return nil
}

func (b *builder) load(dir string, mode packages.LoadMode, patterns ...string) ([]*packages.Package, error) {
	return packages.Load(&packages.Config{Context: b.ctx, Dir: dir, BuildFlags: b.args.Build, Mode: mode}, patterns...)
}

// loadTests returns what the test files of the packages make: each package with
// its test files, and its external test package.
func (b *builder) loadTests(mode packages.LoadMode, paths ...string) ([]*packages.Package, error) {
	if len(paths) == 0 {
		return nil, nil
	}
	mode |= packages.NeedForTest
	config := &packages.Config{Context: b.ctx, Dir: b.args.Dir, BuildFlags: b.args.Build, Mode: mode, Tests: true}
	pkgs, err := packages.Load(config, paths...)
	return slices.DeleteFunc(pkgs, func(pkg *packages.Package) bool { return pkg.ForTest == "" }), err
}

// dependencies returns the packages and all that they import, except for the
// standard library.
func (b *builder) dependencies(paths ...string) ([]string, error) {
	return b.list([]string{"-deps", "-f", "{{if not .Standard}}{{.ImportPath}}{{end}}"}, paths)
}

// list returns the lines of go list that are not empty.
func (b *builder) list(flags, patterns []string) ([]string, error) {
	lines, err := b.goCommand(slices.Concat([]string{"list"}, flags, b.args.Build, patterns)...)
	return slices.DeleteFunc(lines, func(line string) bool { return line == "" }), err
}

// goCommand runs the go command and returns its output as lines.
func (b *builder) goCommand(args ...string) ([]string, error) {
	cmd := exec.CommandContext(b.ctx, "go", args...)
	cmd.Dir = b.args.Dir
	out, err := cmd.Output()
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		err = errors.New(string(exit.Stderr))
	}
	return strings.Split(strings.ReplaceAll(string(out), "\r", ""), "\n"), err
}
