package overlay

import (
	"errors"
	"fmt"
	"go/ast"
	"path/filepath"
	"slices"

	"golang.org/x/tools/go/packages"

	"github.com/forepass/forepass/internal/instrument/config"
)

// A listing is the packages that the forepass.yaml files ask to instrument.
//
// Test files are left alone as a rule: a saved schedule counts steps, and those
// of a test's own closures are not among them. The exception is a package that
// has nothing but test files, and declares a mapped structure in them.
type listing struct {
	paths       []string // the import paths of all
	inTests     []string // those whose test files are instrumented
	testImports []string // what these test files import
}

// listedPackages reads the forepass.yaml of the working directory and of each
// package under test.
func (b *builder) listedPackages() (*listing, error) {
	dirs, err := b.list([]string{"-e", "-f", "{{.Dir}}"}, b.args.Packages)
	if err != nil {
		return nil, err
	}
	listed := new(listing)
	seen := map[string]bool{}
	for _, dir := range append(dirs, b.args.Dir) {
		path := config.Find(dir)
		if path == "" || seen[path] {
			continue
		}
		seen[path] = true
		c, err := config.Load(path)
		if err != nil {
			return nil, err
		}
		for _, p := range c.Packages {
			if err := b.addPattern(listed, c, p.Pattern); err != nil {
				return nil, fmt.Errorf("%s: %s: %w", p.Where, p.Pattern, err)
			}
		}
	}
	if len(listed.paths) == 0 {
		return nil, fmt.Errorf("there is no %s in or above these packages: 'forepass init PACKAGE' drafts one",
			config.FileName)
	}
	return listed, nil
}

// addPattern lists the packages that match one of c's patterns.
func (b *builder) addPattern(listed *listing, c *config.Config, pattern string) error {
	pkgs, err := b.load(filepath.Dir(c.Path), packages.NeedName|packages.NeedFiles|packages.NeedModule, pattern)
	if err != nil {
		return err
	}
	if len(pkgs) == 0 {
		return errors.New("it matches no package")
	}
	for _, pkg := range pkgs {
		switch {
		case len(pkg.GoFiles) == 0 && len(pkg.Errors) > 0:
			return errors.New(pkg.Errors[0].Msg)
		case pkg.Module == nil:
			return errors.New("the standard library cannot be instrumented")
		case len(pkg.GoFiles) == 0:
			if err := b.addTests(listed, c, pkg.PkgPath); err != nil {
				return err
			}
		}
		listed.paths = append(listed.paths, pkg.PkgPath)
	}
	return nil
}

// addTests lists the test files of a package, if they declare a structure of c.
func (b *builder) addTests(listed *listing, c *config.Config, path string) error {
	const mode = packages.NeedName | packages.NeedCompiledGoFiles | packages.NeedImports | packages.NeedSyntax
	tests, err := b.loadTests(mode, path)
	if err != nil {
		return err
	}
	if !slices.ContainsFunc(tests, func(pkg *packages.Package) bool { return declaresStructure(pkg.Syntax, c) }) {
		return nil
	}
	listed.inTests = append(listed.inTests, path)
	for _, pkg := range tests {
		for imported := range pkg.Imports {
			listed.testImports = append(listed.testImports, imported)
		}
	}
	return nil
}

// declaresStructure reports whether the files declare a type that c maps.
func declaresStructure(files []*ast.File, c *config.Config) bool {
	for _, file := range files {
		for n := range ast.Preorder(file) {
			if t, ok := n.(*ast.TypeSpec); ok {
				if _, err := c.Structure(file.Name.Name + "." + t.Name.Name); err == nil {
					return true
				}
			}
		}
	}
	return false
}
