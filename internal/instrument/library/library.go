// Package library unpacks the source of forepasstest that the command carries, as a module
// that a go.mod can name in a replace directive.
package library

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"go/parser"
	"go/token"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/mod/modfile"

	"github.com/forepass/forepass/internal/text/outfile"
)

// Module is the path of the library's module.
const Module = "github.com/forepass/forepass"

// Source has the module's files. The package at its root sets it.
var Source fs.FS

// Unpack returns a directory below cache that holds the library. The directory is named
// after its content and is written once, so the build cache knows it the next time.
func Unpack(cache string) (string, error) {
	if Source == nil {
		return "", errors.New("this program does not carry the library")
	}
	s := &subset{files: map[string][]byte{}, imports: map[string]bool{}}
	if err := errors.Join(s.addPackage(Module+"/forepasstest"), s.addManifest()); err != nil {
		return "", err
	}
	hash := sha256.New()
	for _, name := range slices.Sorted(maps.Keys(s.files)) {
		hash.Write(fmt.Appendf(nil, "%s %x\n", name, sha256.Sum256(s.files[name])))
	}
	dir := filepath.Join(cache, "library", fmt.Sprintf("%.8x", hash.Sum(nil)))
	return dir, outfile.WriteModule(dir, s.write)
}

// A subset is the part of Source that some packages need.
type subset struct {
	files   map[string][]byte
	imports map[string]bool
}

// addPackage notes an import. If it is of the module, it adds the package's files and
// what they import.
func (s *subset) addPackage(importPath string) error {
	dir, isOwn := strings.CutPrefix(importPath, Module+"/")
	known := s.imports[importPath]
	s.imports[importPath] = true
	if known || !isOwn {
		return nil
	}
	return fs.WalkDir(Source, dir, func(name string, entry fs.DirEntry, err error) error {
		isGo := path.Ext(name) == ".go"
		// Of the directories below, only what the package may embed is its own.
		if err != nil || entry.IsDir() || strings.HasSuffix(name, "_test.go") || isGo && path.Dir(name) != dir {
			return err
		}
		if err := s.addFile(name); err != nil || !isGo {
			return err
		}
		return s.addImports(name)
	})
}

func (s *subset) addFile(name string) (err error) {
	s.files[name], err = fs.ReadFile(Source, name)
	return err
}

func (s *subset) addImports(name string) error {
	file, err := parser.ParseFile(token.NewFileSet(), name, s.files[name], parser.ImportsOnly)
	if err != nil {
		return err
	}
	for _, spec := range file.Imports {
		importPath, _ := strconv.Unquote(spec.Path.Value) // it was parsed
		if err := s.addPackage(importPath); err != nil {
			return err
		}
	}
	return nil
}

// addManifest adds a go.mod that requires only what is imported. What else forepass
// requires would change the versions that the package under test is built with.
func (s *subset) addManifest() error {
	if err := errors.Join(s.addFile("go.mod"), s.addFile("go.sum"), s.addFile("LICENSE")); err != nil {
		return err
	}
	manifest, err := modfile.Parse("go.mod", s.files["go.mod"], nil)
	if err != nil {
		return err
	}
	imports := slices.Collect(maps.Keys(s.imports))
	manifest.SetRequire(slices.DeleteFunc(slices.Clone(manifest.Require), func(r *modfile.Require) bool {
		return !slices.ContainsFunc(imports, func(p string) bool { return strings.HasPrefix(p+"/", r.Mod.Path+"/") })
	}))
	manifest.Cleanup()
	s.files["go.mod"], err = manifest.Format()
	return err
}

func (s *subset) write(dir string) error {
	for name, data := range s.files {
		file := filepath.Join(dir, filepath.FromSlash(name))
		if err := errors.Join(os.MkdirAll(filepath.Dir(file), 0o777), os.WriteFile(file, data, 0o666)); err != nil {
			return err
		}
	}
	return nil
}
