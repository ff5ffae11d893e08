// Package trial drafts a test for a package and runs it, in a module of its own. It
// changes none of the user's files, and needs only the go command.
//
// [Open] makes the module, [Trial.Draft] finds the structure and checks the guesses about
// it, and [Trial.Explore] runs the test as forepass test does. Every error gives a cause,
// and a next step where there is one.
package trial

import (
	"context"
	"errors"
	"fmt"
	"go/build"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"

	"github.com/forepass/forepass/internal/instrument/library"
	"github.com/forepass/forepass/internal/text/outfile"
)

// A Trial is one package, and the module in which it is tested.
type Trial struct {
	// Package has the types of the package under test.
	Package *packages.Package
	// Library is the directory of the library's source.
	Library string

	ctx    context.Context
	temp   string // holds the module, and the files that are no part of it
	module goTool // runs in the module
	local  bool   // the package is the user's own, so a test may go inside it
	inside string // the directory of the copy of the package, once there is one
}

// Open prepares the trial of a package: a directory, or an import path with or without a
// version. Without one it is the package that the working directory's module would import,
// or else the latest. Close the trial when done.
func Open(ctx context.Context, target string) (*Trial, error) {
	temp, err := os.MkdirTemp("", "forepass")
	if err != nil {
		return nil, err
	}
	t := &Trial{ctx: ctx, temp: temp}
	if err := t.open(target); err != nil {
		t.Close()
		return nil, err
	}
	return t, nil
}

// Close removes the module.
func (t *Trial) Close() {
	_ = os.RemoveAll(t.temp) // the system will, some day
}

func (t *Trial) open(target string) error {
	isDir := build.IsLocalImport(filepath.ToSlash(target)) || filepath.IsAbs(target)
	switch {
	case target == "" || strings.HasPrefix(target, "-"):
		return fmt.Errorf("%q is no package", target)
	case isFile(target):
		return fmt.Errorf("%s is a file, and a package is needed: name its directory", target)
	case strings.Contains(target, "...") || slices.Contains([]string{"all", "cmd", "std", "tool", "work"}, target):
		return fmt.Errorf("%s is a pattern, and one package is needed: name a directory, and those below it that "+
			"have a structure are listed", target)
	}
	user, err := newGoTool(t.ctx)
	if err != nil {
		return err
	}
	t.Library, err = library.Unpack(outfile.CacheDir())
	if err != nil {
		return fmt.Errorf("unpacking the library: %w", err)
	}
	t.module = user.isolated(filepath.Join(t.temp, "module"))
	if err := os.Mkdir(t.module.dir, 0o777); err != nil {
		return err
	}
	var importPath string
	switch {
	case isDir:
		user.dir = target
		importPath, err = t.useDir(user)
	case !strings.Contains(target, "@") && user.provides(target):
		importPath, err = t.useLocal(user, target)
	default:
		importPath, err = t.download(target)
	}
	if err != nil {
		return err
	}
	return t.load(importPath)
}

func (t *Trial) useDir(user goTool) (importPath string, err error) {
	if info, err := os.Stat(user.dir); err != nil || !info.IsDir() {
		return "", fmt.Errorf("there is no directory %s", user.dir)
	}
	if manifest, _ := user.run("env", "GOMOD"); strings.TrimSpace(manifest) == os.DevNull {
		return "", fmt.Errorf("%s is in no module: run 'go mod init NAME' there, or name a package by its import path", user.dir)
	}
	if !hasGoFiles(user.dir) {
		return "", fmt.Errorf("%s has no Go files%s", user.dir, othersBelow(user, "."))
	}
	return t.useLocal(user, ".")
}

func isFile(name string) bool {
	info, err := os.Stat(name)
	return err == nil && !info.IsDir() && filepath.Ext(name) == ".go"
}

func hasGoFiles(dir string) bool {
	_, err := build.ImportDir(dir, 0)
	_, none := errors.AsType[*build.NoGoError](err)
	return !none
}

// download requires a package's module, at the version that follows its path if any.
func (t *Trial) download(target string) (importPath string, err error) {
	importPath, _, _ = strings.Cut(target, "@")
	if first, _, _ := strings.Cut(importPath, "/"); !strings.Contains(first, ".") {
		return "", fmt.Errorf("there is no package %s: for a directory, write ./%[1]s", importPath)
	}
	if err := t.writeManifest(importPath, nil); err != nil {
		return "", err
	}
	if _, err := t.module.run("get", target); err != nil {
		return "", fmt.Errorf("cannot get %s, so check its path and version: %w", target, err)
	}
	// A module need have no package at its root. To ask for that one would fetch another version.
	root, _ := t.module.run("list", "-m", "-f", "{{.Dir}}", importPath)
	if root != "" && !hasGoFiles(strings.TrimSpace(root)) {
		return "", fmt.Errorf("the module %s has no package at its root%s", importPath, othersBelow(t.module, importPath))
	}
	return importPath, nil
}

// load reads the package's types. They come from source, since export data lacks
// unexported names.
func (t *Trial) load(importPath string) error {
	if _, err := t.module.run("list", "-deps", importPath); err != nil {
		return fmt.Errorf("cannot load %s: %w", importPath, err)
	}
	const mode = packages.LoadSyntax | packages.NeedModule
	pkgs, err := packages.Load(&packages.Config{Context: t.ctx, Dir: t.module.dir, Env: t.module.env, Mode: mode}, importPath)
	switch {
	case err != nil:
		return err
	case len(pkgs) != 1:
		return errors.New("cannot load " + importPath)
	case len(pkgs[0].Errors) > 0:
		return fmt.Errorf("%s does not compile: %w", importPath, pkgs[0].Errors[len(pkgs[0].Errors)-1])
	}
	t.Package = pkgs[0]
	return nil
}

// Name returns the package's import path, with its version if it has one.
func (t *Trial) Name() string {
	if m := t.Package.Module; m.Replace == nil {
		return t.Package.PkgPath + "@" + m.Version
	}
	return t.Package.PkgPath
}
