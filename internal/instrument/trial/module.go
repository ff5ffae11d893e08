package trial

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/mod/modfile"
	"golang.org/x/mod/module"

	"github.com/forepass/forepass/internal/instrument/library"
)

// The trial's module requires every other module, the user's too, so that each keeps its
// own version of the language. For a local package it has the versions and replacements
// that the user's build has. What a go.mod cannot point at is copied below copies: vendored
// packages, and the package itself if the test must go inside it.

const (
	ownName = "forepasstry"
	copies  = "_copies"
)

// writeManifest writes the go.mod for a test of the package, after edit if that is not nil.
func (t *Trial) writeManifest(importPath string, edit func(*modfile.File) error) error {
	name := ownName
	// Whether an internal package may be imported goes by import paths alone.
	if strings.Contains(importPath+"/", "/internal/") {
		name = importPath + "/" + ownName
	}
	own, err := readManifest(filepath.Join(t.Library, "go.mod"))
	if err != nil {
		return err
	}
	f := new(modfile.File)
	err = errors.Join(f.AddModuleStmt(name), f.AddGoStmt(own.Go.Version))
	if edit != nil {
		err = errors.Join(err, edit(f))
	}
	err = errors.Join(err, f.AddRequire(library.Module, "v0.0.0"), f.AddReplace(library.Module, "", t.Library, ""))
	return errors.Join(err, t.saveManifest(f), t.addSums(filepath.Join(t.Library, "go.sum")))
}

func readManifest(name string) (*modfile.File, error) {
	data, err := os.ReadFile(name)
	if err != nil {
		return nil, err
	}
	return modfile.Parse(name, data, nil)
}

func (t *Trial) saveManifest(f *modfile.File) error {
	f.Cleanup()
	return os.WriteFile(filepath.Join(t.module.dir, "go.mod"), modfile.Format(f.Syntax), 0o666)
}

// addSums adds a file of checksums, if it exists, so that they need not be looked up.
func (t *Trial) addSums(name string) error {
	own := filepath.Join(t.module.dir, "go.sum")
	var all []byte
	for _, name := range []string{own, name} {
		data, err := os.ReadFile(name)
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
		all = append(all, data...)
	}
	return os.WriteFile(own, all, 0o666)
}

// useLocal writes a go.mod that builds a package as the user's module or workspace does.
func (t *Trial) useLocal(user goTool, pattern string) (importPath string, err error) {
	pkgs, err := list[listedPackage](user, "-deps", pattern)
	if err != nil {
		return "", fmt.Errorf("cannot load the package, so make 'go build' work for it first: %w", err)
	}
	target := pkgs[len(pkgs)-1] // a package follows what it imports
	switch {
	case target.Module == nil:
		return "", fmt.Errorf("%s is in the standard library, which cannot be instrumented: copy it into a module",
			target.ImportPath)
	case target.Module.Path == library.Module:
		return "", errors.New("the packages of forepass itself cannot be instrumented: 'forepass explore' runs its structures")
	}
	t.local = target.Module.Main
	return target.ImportPath, t.writeManifest(target.ImportPath, func(f *modfile.File) error {
		errs := []error{t.inherit(f, user)}
		for _, pkg := range pkgs {
			if pkg.Module != nil && pkg.Module.Path != library.Module {
				errs = append(errs, t.require(f, pkg))
			}
		}
		return errors.Join(errs...)
	})
}

// inherit takes over the checksums and replacements of the user's modules. They may be
// needed to read the requirements of a module, though no package of theirs is built.
func (t *Trial) inherit(f *modfile.File, user goTool) error {
	mains, err := list[listedModule](user, "-m")
	if err != nil {
		return err
	}
	var errs []error
	for _, m := range mains {
		manifest, err := readManifest(m.GoMod)
		if err != nil {
			return err
		}
		errs = append(errs, addReplacements(f, manifest.Replace, m.Dir), t.addSums(filepath.Join(m.Dir, "go.sum")))
	}
	name, _ := user.run("env", "GOWORK")
	name = strings.TrimSpace(name)
	if data, err := os.ReadFile(name); err == nil {
		work, err := modfile.ParseWork(name, data, nil)
		if err != nil {
			return err
		}
		errs = append(errs, addReplacements(f, work.Replace, filepath.Dir(name)), t.addSums(name+".sum"))
	}
	for _, m := range mains {
		errs = append(errs, f.AddReplace(m.Path, "", m.Dir, ""))
	}
	return errors.Join(errs...)
}

// addReplacements adds those of a file in dir.
func addReplacements(f *modfile.File, all []*modfile.Replace, dir string) error {
	for _, r := range all {
		to := r.New
		if to.Version == "" && !filepath.IsAbs(to.Path) {
			to.Path = filepath.Join(dir, to.Path)
		}
		if err := f.AddReplace(r.Old.Path, r.Old.Version, to.Path, to.Version); err != nil {
			return err
		}
	}
	return nil
}

// require adds the module of a package, and copies the package if it is vendored.
func (t *Trial) require(f *modfile.File, pkg listedPackage) error {
	m := pkg.Module
	_, major, _ := module.SplitPathVersion(m.Path)
	unreleased := cmp.Or(module.PathMajorPrefix(major), "v0") + ".0.0"
	if err := f.AddRequire(m.Path, cmp.Or(m.Version, unreleased)); err != nil {
		return err
	}
	if m.Main || !strings.Contains(filepath.ToSlash(pkg.Dir), "/vendor/"+pkg.ImportPath) {
		return nil
	}
	_, err := t.copyPackage(f, pkg)
	return err
}

// copyPackage copies a package without its tests, makes f use the copies for its module,
// and returns the directory of the copy.
func (t *Trial) copyPackage(f *modfile.File, pkg listedPackage) (string, error) {
	m := pkg.Module
	root := path.Join(copies, m.Path+"@") // so that no module lies within another
	dir := filepath.Join(t.module.dir, root, strings.TrimPrefix(pkg.ImportPath, m.Path))
	entries, err := os.ReadDir(pkg.Dir)
	if err != nil {
		return "", err
	}
	names := slices.Clone(pkg.EmbedFiles)
	for _, entry := range entries {
		if slices.Contains([]string{".go", ".s", ".c", ".h"}, filepath.Ext(entry.Name())) &&
			!entry.IsDir() && !strings.HasSuffix(entry.Name(), "_test.go") {
			names = append(names, entry.Name())
		}
	}
	for _, name := range names {
		data, err := os.ReadFile(filepath.Join(pkg.Dir, name))
		if err != nil {
			return "", err
		}
		if err := writeFile(filepath.Join(dir, name), data); err != nil {
			return "", err
		}
	}
	const assumed = "1.16" // by the go command, where a go.mod names no version
	manifest := fmt.Sprintf("module %s\n\ngo %s\n", modfile.AutoQuote(m.Path), cmp.Or(m.GoVersion, assumed))
	err = writeFile(filepath.Join(t.module.dir, root, "go.mod"), []byte(manifest))
	return dir, errors.Join(err, f.AddReplace(m.Path, "", "./"+root, ""))
}

func writeFile(name string, data []byte) error {
	if err := os.MkdirAll(filepath.Dir(name), 0o777); err != nil {
		return err
	}
	return os.WriteFile(name, data, 0o666)
}

// copyInside replaces the user's module by a copy of the package and of what it imports
// from there, so that a test can be put inside it.
func (t *Trial) copyInside() error {
	if t.inside != "" {
		return nil
	}
	pkgs, err := list[listedPackage](t.module, "-deps", t.Package.PkgPath)
	if err != nil {
		return err
	}
	f, err := readManifest(filepath.Join(t.module.dir, "go.mod"))
	if err != nil {
		return err
	}
	for _, pkg := range pkgs { // the package itself is the last
		if pkg.Module != nil && pkg.Module.Path == t.Package.Module.Path {
			t.inside, err = t.copyPackage(f, pkg)
			if err != nil {
				return err
			}
		}
	}
	return t.saveManifest(f)
}
