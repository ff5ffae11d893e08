// Package config reads forepass.yaml, which maps the node types of structures
// to specs. It is described in docs/packages.md.
package config

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/internal/engine/spec"
	"github.com/forepass/forepass/internal/text/suggest"
	"github.com/forepass/forepass/internal/text/textfile"
	"github.com/forepass/forepass/internal/text/yamlnode"
)

// FileName is the name of the file.
const FileName = "forepass.yaml"

// Env is set in the environment of the tests that forepass test runs.
const Env = "FOREPASS_TEST"

// version is the newest version of the file's format.
const version = 1

// A Config is one forepass.yaml.
type Config struct {
	Path       string
	Packages   []Package
	Structures []*Structure
}

// A Package is an entry of "packages": what must be possible to instrument.
type Package struct {
	Pattern string // an import path, or a pattern relative to the file
	Where   string // file, line and column
}

// A Structure says how to see the instances of one Go type as a spec's heap.
type Structure struct {
	Type   string // as in "skipmap.Int64Map", without type arguments
	Where  string // file, line and column
	Spec   *check.Spec
	Roots  []Root
	Fields []Field // of a node
	Levels *Expr   // bounds the indexed fields of a node; may be nil
}

// A Root is one of the spec's roots: a node that the structure leads to, or
// else a made-up one whose fields are in the structure itself.
type Root struct {
	Name   string
	Node   *Expr
	Fields []Field
}

// A Field is a field of the spec, with where its value is. A field whose name
// ends in [*] may have several expressions, whose elements follow each other.
type Field struct {
	Name  string
	Exprs []*Expr
	Marks []*Expr // of a pointer, if it has them; one for each expression
}

// Find returns the path of the nearest forepass.yaml at or above dir, within
// its module, or "" if there is none.
func Find(dir string) string {
	for {
		if path := filepath.Join(dir, FileName); exists(path) {
			return path
		}
		if exists(filepath.Join(dir, "go.mod")) || dir == filepath.Dir(dir) {
			return ""
		}
		dir = filepath.Dir(dir)
	}
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// Load reads the file at path.
func Load(path string) (*Config, error) {
	data, err := textfile.ReadFile(path)
	if err != nil {
		return nil, err
	}
	root, err := yamlnode.Parse(path, data)
	if err != nil {
		return nil, err
	}
	root.Version(version)
	root.Members("version", "packages", "structures")
	c := &Config{Path: path}
	for _, n := range root.Get("packages").Items() {
		c.Packages = append(c.Packages, Package{Pattern: n.Text(), Where: n.Where()})
	}
	for _, e := range root.Get("structures").Entries() {
		c.Structures = append(c.Structures, parseStructure(e, filepath.Dir(path)))
	}
	return c, root.Err()
}

// parseStructure reads an entry of "structures", whose spec may be a file in dir.
// Like the other parsers, it leaves its errors in the document.
func parseStructure(e yamlnode.Entry, dir string) *Structure {
	n := e.Value
	n.Members("spec", "roots", "fields", "levels")
	s := &Structure{Type: e.Name, Where: e.Key.Where(), Fields: parseFields(n.Get("fields"))}
	if levels := n.Get("levels"); levels.Present() {
		s.Levels = parseExpr(levels)
	}
	name := n.Get("spec").Text()
	if n.Err() != nil {
		return s
	}
	loaded, err := check.LoadSpec(spec.Beside(dir, name))
	if err != nil {
		n.Get("spec").Errorf("%w", err)
		return s
	}
	s.Spec = loaded
	for _, root := range n.Get("roots").Entries() {
		s.Roots = append(s.Roots, parseRoot(root))
	}
	for _, p := range spec.DefinitionOf(s.Spec).Predicates() {
		if !slices.ContainsFunc(s.Roots, func(r Root) bool { return r.Name == p.Root }) {
			n.Get("roots").Errorf(`"roots" does not say where the root %q of spec %s is`, p.Root, s.Spec.Name())
		}
		if !slices.ContainsFunc(s.Fields, func(f Field) bool { return f.Name == p.KeyField }) {
			n.Get("fields").Errorf(`"fields" does not say where %q is`, p.KeyField)
		}
	}
	return s
}

func parseRoot(e yamlnode.Entry) Root {
	if e.Value.IsMapping() {
		return Root{Name: e.Name, Fields: parseFields(e.Value)}
	}
	return Root{Name: e.Name, Node: parseExpr(e.Value)}
}

// parseFields reads a mapping of fields. An entry "next.mark" is part of "next".
func parseFields(n yamlnode.Node) []Field {
	var fields []Field
	for _, e := range n.Entries() {
		if pointer, ok := strings.CutSuffix(e.Name, ".mark"); ok {
			if !n.Get(pointer).Present() {
				e.Key.Errorf("there is no field %q for this to be the mark of", pointer)
			}
			continue
		}
		f := Field{Name: e.Name, Exprs: parseExprs(e.Value), Marks: parseExprs(n.Get(e.Name + ".mark"))}
		switch {
		case len(f.Exprs) == 0, len(f.Exprs) > 1 && !strings.HasSuffix(f.Name, "[*]"):
			e.Value.Errorf(`%q needs one expression; only a field such as "next[*]" takes several`, f.Name)
		case f.Marks != nil && len(f.Marks) != len(f.Exprs):
			e.Value.Errorf("%q and its mark need as many expressions", f.Name)
		}
		fields = append(fields, f)
	}
	return fields
}

// Structure returns the mapping for a type, given as "pkg.Name". An entry may
// leave out the package.
func (c *Config) Structure(typ string) (*Structure, error) {
	var known []string
	for _, s := range c.Structures {
		if s.Type == typ || strings.HasSuffix(typ, "."+s.Type) {
			return s, nil
		}
		known = append(known, s.Type)
	}
	return nil, fmt.Errorf(`%s: "structures" has no entry for the type %s%s`, c.Path, typ, suggest.Hint(typ, known))
}
