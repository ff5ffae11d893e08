// Package overlay prepares a build in which tests, and the packages that they
// import, are instrumented. It changes none of the user's files and nothing in the
// module cache: the rewritten files go to go test -overlay.
package overlay

import (
	"context"
	"encoding/json"
	"errors"
	"go/ast"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/mod/module"

	"github.com/forepass/forepass/internal/instrument/rewrite"
)

// A BuildError says that the user's code does not compile.
type BuildError struct{ error }

// A builder works out the overlay for one invocation of go test.
type builder struct {
	ctx    context.Context
	args   Args
	files  map[string][]byte         // the new text of each file that is overlaid
	copies map[module.Version]string // the directory of each module copied from the module cache

	realPipes bool // as in [rewrite.Program]
}

// Write writes an overlay into the directory temp, and returns the path of the
// file to give to go test -overlay.
func Write(ctx context.Context, args Args, temp string) (string, error) {
	dir, err := filepath.Abs(args.Dir)
	if err != nil {
		return "", err
	}
	args.Dir = dir
	b := &builder{ctx: ctx, args: args, files: map[string][]byte{}, copies: map[module.Version]string{}}
	listed, err := b.readConfigs()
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

// instrument rewrites the packages that the tests are made of.
func (b *builder) instrument(listed listing) error {
	pkgs, err := b.loadProgram()
	if err != nil {
		return err
	}
	program := rewrite.NewProgram(pkgs, listed.maps)
	program.FixHashes = b.args.fixHashes
	program.RealPipes = b.realPipes
	done := map[*ast.File]bool{} // a package shares its files with its variants for tests
	for _, pkg := range pkgs {
		for _, file := range pkg.Syntax {
			if done[file] {
				continue
			}
			done[file] = true
			name, err := b.writable(pkg.Module, pkg.Fset.File(file.FileStart).Name())
			if err != nil {
				return err
			}
			b.files[name], err = program.File(pkg, file)
			if err != nil {
				return err
			}
		}
	}
	return nil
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
