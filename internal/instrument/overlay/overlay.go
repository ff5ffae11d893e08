// Package overlay prepares a build in which the packages that a project's
// forepass.yaml names are instrumented. It changes none of the user's files and
// nothing in the module cache.
package overlay

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/tools/go/packages"

	"github.com/forepass/forepass/internal/instrument/config"
	"github.com/forepass/forepass/internal/instrument/rewrite"
)

// A BuildError says that the user's code does not compile.
type BuildError struct{ error }

// A builder works out the overlay for one invocation of go test.
type builder struct {
	ctx   context.Context
	args  Args
	files map[string][]byte
	// copies maps each module that is in the module cache to its copy.
	copies map[string]string
}

// Write writes an overlay into the directory temp, and returns the path of the
// file to give to go test -overlay.
func Write(ctx context.Context, args Args, temp string) (path string, err error) {
	b := &builder{ctx: ctx, args: args, files: map[string][]byte{}, copies: map[string]string{}}
	if b.args.Dir, err = filepath.Abs(args.Dir); err != nil {
		return "", err
	}
	named, err := b.namedPackages()
	if err != nil {
		return "", err
	}
	if err := b.instrument(named); err != nil {
		return "", err
	}
	if err := b.redirectModules(); err != nil {
		return "", err
	}
	replace := map[string]string{}
	for i, name := range slices.Sorted(maps.Keys(b.files)) {
		// The base name is kept, since compilers and vet print it.
		replace[name] = filepath.Join(temp, strconv.Itoa(i), filepath.Base(name))
		if err := errors.Join(os.Mkdir(filepath.Dir(replace[name]), 0o777), os.WriteFile(replace[name], b.files[name], 0o666)); err != nil {
			return "", err
		}
	}
	data, err := json.Marshal(struct{ Replace map[string]string }{replace})
	path = filepath.Join(temp, "overlay.json")
	return path, errors.Join(err, os.WriteFile(path, data, 0o666))
}

func (b *builder) load(dir string, mode packages.LoadMode, patterns ...string) ([]*packages.Package, error) {
	return packages.Load(&packages.Config{Context: b.ctx, Dir: dir, BuildFlags: b.args.Build, Mode: mode}, patterns...)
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

// namedPackages returns the import paths in the forepass.yaml of the working
// directory and of each package under test.
func (b *builder) namedPackages() (named []string, err error) {
	dirs, err := b.goCommand(slices.Concat([]string{"list", "-e", "-f", "{{.Dir}}"}, b.args.Build, b.args.Packages)...)
	if err != nil {
		return nil, err
	}
	seen := map[string]bool{"": true}
	for _, dir := range append(dirs, b.args.Dir) {
		path := config.Find(dir)
		if dir == "" || seen[path] {
			continue
		}
		seen[path] = true
		config, err := config.Load(path)
		if err != nil {
			return nil, err
		}
		for _, p := range config.Packages {
			pkgs, err := b.load(filepath.Dir(path), packages.NeedName|packages.NeedFiles|packages.NeedModule, p.Pattern)
			if err == nil && len(pkgs) == 0 {
				err = errors.New("it matches no package")
			}
			for _, pkg := range pkgs {
				if len(pkg.GoFiles) == 0 && len(pkg.Errors) > 0 {
					err = errors.New(pkg.Errors[0].Msg)
				} else if pkg.Module == nil {
					err = errors.New("the standard library cannot be instrumented")
				}
				named = append(named, pkg.PkgPath)
			}
			if err != nil {
				return nil, fmt.Errorf("%s: %s: %w", p.Where, p.Pattern, err)
			}
		}
	}
	if named == nil {
		return nil, fmt.Errorf("there is no %s in or above these packages: 'forepass init PACKAGE' drafts one", config.FileName)
	}
	return named, nil
}

// instrument rewrites the named packages in full, and what they import as far
// as it synchronises or draws random numbers.
func (b *builder) instrument(named []string) error {
	list := func(patterns ...string) ([]string, error) {
		return b.goCommand(slices.Concat([]string{"list", "-deps", "-f", "{{if not .Standard}}{{.ImportPath}}{{end}}"}, b.args.Build, patterns)...)
	}
	own, err := list(strings.TrimSuffix(rewrite.ProbePath, "/probe"))
	if err != nil {
		return fmt.Errorf("this module must require the forepass library; run 'go get github.com/forepass/forepass' and 'go mod tidy': %w", err)
	}
	all, err := list(named...)
	if err != nil {
		return BuildError{err}
	}
	all = slices.DeleteFunc(all, func(path string) bool { return path == "" || slices.Contains(own, path) })
	if len(all) == 0 {
		return errors.New("the packages that forepass itself needs cannot be instrumented")
	}
	pkgs, err := b.load(b.args.Dir, packages.LoadSyntax|packages.NeedModule, all...)
	if err != nil {
		return err
	}
	program := rewrite.NewProgram(pkgs)
	for _, pkg := range pkgs {
		plain := slices.Contains(named, pkg.PkgPath)
		switch usesCgo := !slices.Equal(pkg.GoFiles, pkg.CompiledGoFiles); {
		case len(pkg.Errors) > 0:
			return BuildError{pkg.Errors[len(pkg.Errors)-1]}
		case usesCgo && plain:
			return fmt.Errorf("%s uses cgo, which cannot be instrumented", pkg.PkgPath)
		case usesCgo:
			continue
		}
		files, err := program.Package(pkg, plain)
		if err != nil {
			return err
		}
		for name, text := range files {
			if name, err = b.writable(pkg.Module, name); err != nil {
				return err
			}
			b.files[name] = text
		}
	}
	return nil
}
