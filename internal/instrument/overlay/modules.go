package overlay

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"

	"golang.org/x/mod/modfile"
	"golang.org/x/mod/module"
	"golang.org/x/tools/go/packages"

	"github.com/forepass/forepass/internal/text/outfile"
)

// The go command takes no overlay for a file in the module cache. So such a
// module is copied, and an overlay of go.mod or go.work replaces it by the copy.

// writable returns the path under which a file of m can be overlaid.
func (b *builder) writable(m *packages.Module, file string) (string, error) {
	if m == nil {
		return file, nil // in the standard library
	}
	source := cmp.Or(m.Replace, m)
	if source.Version == "" || m.Dir == "" {
		return file, nil // a main module, a directory, or vendored
	}
	version := module.Version{Path: m.Path, Version: m.Version}
	if b.copies[version] == "" {
		dir, err := copyModule(m.Path, source)
		if err != nil {
			return "", fmt.Errorf("copying %s: %w", m.Path, err)
		}
		b.copies[version] = dir
	}
	rel, err := filepath.Rel(m.Dir, file)
	return filepath.Join(b.copies[version], rel), err
}

// copyModule returns the directory of a copy of a module version. Copies are
// kept, since the build cache knows a package by its directory.
func copyModule(path string, source *packages.Module) (string, error) {
	escaped, err := module.EscapePath(source.Path)
	if err != nil {
		return "", err
	}
	dir := filepath.Join(outfile.CacheDir(), "mod", filepath.FromSlash(escaped)+"@"+source.Version)
	return dir, outfile.WriteModule(dir, func(temp string) error {
		if err := os.CopyFS(temp, os.DirFS(source.Dir)); err != nil || outfile.IsModule(temp) {
			return err
		}
		return os.WriteFile(filepath.Join(temp, "go.mod"), []byte("module "+modfile.AutoQuote(path)+"\n"), 0o666)
	})
}

// redirectModules overlays go.work, or else go.mod, to use the copies.
func (b *builder) redirectModules() error {
	if len(b.copies) == 0 {
		return nil
	}
	env, err := b.goCommand("env", "GOWORK", "GOMOD")
	if err != nil {
		return err
	}
	path := env[0]
	parse := parseGoWork
	if path == "" || path == "off" {
		path = env[1]
		parse = parseGoMod
	}
	data, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	m, syntax, err := parse(path, data)
	if err != nil {
		return err
	}
	// Only the version in use is replaced. The others keep their own requirements, which
	// are those that go.sum has.
	for version, dir := range b.copies {
		if err := m.AddReplace(version.Path, version.Version, dir, ""); err != nil {
			return err
		}
	}
	m.Cleanup()
	b.files[path] = modfile.Format(syntax)
	return nil
}

// A manifest is a go.mod or a go.work. Its methods edit its syntax.
type manifest interface {
	AddReplace(oldPath, oldVersion, newPath, newVersion string) error
	Cleanup()
}

func parseGoMod(path string, data []byte) (manifest, *modfile.FileSyntax, error) {
	f, err := modfile.Parse(path, data, nil)
	if err != nil {
		return nil, nil, err
	}
	return f, f.Syntax, nil
}

func parseGoWork(path string, data []byte) (manifest, *modfile.FileSyntax, error) {
	f, err := modfile.ParseWork(path, data, nil)
	if err != nil {
		return nil, nil, err
	}
	return f, f.Syntax, nil
}
