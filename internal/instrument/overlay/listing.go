package overlay

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"golang.org/x/tools/go/packages"

	"github.com/forepass/forepass/internal/instrument/config"
)

// A listing is the forepass.yaml files that apply to the tests.
type listing []*config.Config

// maps reports whether any of the files maps a type, given as "pkg.Name".
func (l listing) maps(typ string) bool {
	return slices.ContainsFunc(l, func(c *config.Config) bool {
		_, err := c.Structure(typ)
		return err == nil
	})
}

// readConfigs reads the forepass.yaml of the working directory and of each
// package under test, where there is one.
func (b *builder) readConfigs() (listing, error) {
	dirs, err := b.list([]string{"-e", "-f", "{{.Dir}}"}, b.args.Packages)
	if err != nil {
		return nil, err
	}
	var listed listing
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
			if err := b.checkPattern(filepath.Dir(path), p.Pattern); err != nil {
				return nil, fmt.Errorf("%s: %s: %w", p.Where, p.Pattern, err)
			}
		}
		listed = append(listed, c)
	}
	return listed, nil
}

// checkPattern returns an error unless a pattern matches packages, as seen from
// dir, and all of them can be instrumented.
func (b *builder) checkPattern(dir, pattern string) error {
	const mode = packages.NeedName | packages.NeedFiles | packages.NeedCompiledGoFiles | packages.NeedModule
	pkgs, err := packages.Load(&packages.Config{Context: b.ctx, Dir: dir, BuildFlags: b.args.Build, Mode: mode}, pattern)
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
		case usesCgo(pkg):
			return fmt.Errorf("%s uses cgo, which cannot be instrumented", pkg.PkgPath)
		}
	}
	return nil
}
