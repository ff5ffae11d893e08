package overlay

import (
	"cmp"
	"errors"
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
	source := cmp.Or(m.Replace, m)
	if source.Version == "" || m.Dir == "" {
		return file, nil // a main module, a directory, or vendored
	}
	if b.copies[m.Path] == "" {
		dir, err := copyModule(m.Path, source)
		if err != nil {
			return "", fmt.Errorf("copying %s: %w", m.Path, err)
		}
		b.copies[m.Path] = dir
	}
	rel, err := filepath.Rel(m.Dir, file)
	return filepath.Join(b.copies[m.Path], rel), err
}

// copyModule returns the directory of a copy of a module version. Copies are
// kept, since the build cache knows a package by its directory.
func copyModule(path string, source *packages.Module) (string, error) {
	escaped, err := module.EscapePath(source.Path)
	if err != nil {
		return "", err
	}
	dir := filepath.Join(outfile.CacheDir(), "mod", filepath.FromSlash(escaped)+"@"+source.Version)
	if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
		return dir, nil
	}
	if err := os.MkdirAll(filepath.Dir(dir), 0o777); err != nil {
		return "", err
	}
	temp, err := os.MkdirTemp(filepath.Dir(dir), "partial")
	if err != nil {
		return "", err
	}
	defer os.RemoveAll(temp) //nolint:errcheck // it is gone if all went well
	err = os.CopyFS(temp, os.DirFS(source.Dir))
	if _, missing := os.Stat(filepath.Join(temp, "go.mod")); err == nil && missing != nil {
		err = os.WriteFile(filepath.Join(temp, "go.mod"), []byte("module "+modfile.AutoQuote(path)+"\n"), 0o666)
	}
	if err == nil && os.Rename(temp, dir) != nil {
		_, err = os.Stat(filepath.Join(dir, "go.mod")) // another process may have been first
	}
	return dir, err
}

// A manifest is a go.mod or a go.work.
type manifest interface {
	AddReplace(oldPath, oldVersion, newPath, newVersion string) error
	Cleanup()
}

func (b *builder) redirectModules() error {
	if len(b.copies) == 0 {
		return nil
	}
	env, err := b.goCommand("env", "GOWORK", "GOMOD")
	if err != nil {
		return err
	}
	path, inWorkspace := env[1], env[0] != "" && env[0] != "off"
	if inWorkspace {
		path = env[0]
	}
	data, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	var m manifest
	var syntax *modfile.FileSyntax
	if inWorkspace {
		work, err := modfile.ParseWork(path, data, nil)
		if err != nil {
			return err
		}
		m, syntax = work, work.Syntax
	} else {
		mod, err := modfile.Parse(path, data, nil)
		if err != nil {
			return err
		}
		m, syntax = mod, mod.Syntax
	}
	for path, dir := range b.copies {
		err = errors.Join(err, m.AddReplace(path, "", dir, ""))
	}
	m.Cleanup()
	b.files[path] = modfile.Format(syntax)
	return err
}
