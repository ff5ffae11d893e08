// Package rewrite instruments Go source with calls to package probe, guided by
// type information alone. It knows the standard library and the runtime by
// name, and no other package.
package rewrite

import (
	"fmt"
	"go/ast"
	"go/build/constraint"
	"go/token"
	"go/types"
	"go/version"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"golang.org/x/tools/go/packages"
)

// ProbePath is the import path of the package that rewritten code calls.
const ProbePath = "github.com/forepass/forepass/forepasstest/probe"

// probe is its name in rewritten files.
const probe = "_forepass"

// A Program is the packages that may be rewritten, with what is known across them.
type Program struct {
	// linked maps each function without a body to the symbol that it is linked to,
	// or to "" if it is in assembly.
	linked map[types.Object]string
	// mutable holds the fields that are assigned to, or have their address taken.
	mutable map[*types.Var]bool
}

// NewProgram studies packages that were loaded with their syntax and types.
func NewProgram(pkgs []*packages.Package) *Program {
	p := &Program{linked: map[types.Object]string{}, mutable: map[*types.Var]bool{}}
	for _, pkg := range pkgs {
		for _, file := range pkg.Syntax {
			p.findLinked(pkg, file)
			p.findMutable(pkg.TypesInfo, file)
		}
	}
	return p
}

func (p *Program) findLinked(pkg *packages.Package, file *ast.File) {
	targets := map[string]string{}
	for _, group := range file.Comments {
		for _, c := range group.List {
			if words := strings.Fields(c.Text); len(words) == 3 && words[0] == "//go:linkname" {
				targets[words[1]] = words[2]
			}
		}
	}
	for _, decl := range file.Decls {
		if f, ok := decl.(*ast.FuncDecl); ok && f.Body == nil && f.Recv == nil {
			p.linked[pkg.TypesInfo.Defs[f.Name]] = targets[f.Name.Name]
		}
	}
}

// Package returns the new text of each file of pkg that has anything to
// instrument. Synchronisation and randomness always are. With plain set, so are
// plain accesses and loops, and the package announces itself.
func (p *Program) Package(pkg *packages.Package, plain bool) (map[string][]byte, error) {
	out := map[string][]byte{}
	for i, file := range pkg.Syntax {
		name := pkg.Fset.File(file.FileStart).Name()
		src, err := os.ReadFile(name)
		if err != nil {
			return nil, err
		}
		r := &rewriter{Program: p, pkg: pkg, info: pkg.TypesInfo, syntax: file, plain: plain}
		r.editor = editor{src: src, file: pkg.Fset.File(file.FileStart)}
		for _, decl := range file.Decls {
			r.decl(decl)
		}
		if plain && i == 0 {
			r.register()
		}
		if len(r.edits) > 0 || r.trailer != "" {
			out[name] = r.finish()
		}
	}
	return out, nil
}

// A rewriter rewrites one file.
type rewriter struct {
	*Program
	editor
	pkg     *packages.Package
	info    *types.Info
	syntax  *ast.File
	plain   bool
	trailer string // declarations to add at the end
}

func (r *rewriter) decl(decl ast.Decl) {
	before := len(r.edits)
	r.visit(decl)
	f, ok := decl.(*ast.FuncDecl)
	if !ok || f.Doc == nil || f.Body == nil || len(r.edits) == before {
		return
	}
	for _, c := range f.Doc.List {
		// The linker limits the stack of such a function and of all it calls.
		if strings.HasPrefix(c.Text, "//go:nosplit") {
			r.replace(c.Pos(), c.End(), "//")
		}
	}
}

// visit rewrites n and what is below it.
func (r *rewriter) visit(n ast.Node) {
	ast.Inspect(n, func(n ast.Node) bool {
		switch n := n.(type) {
		case ast.Stmt:
			return !r.stmt(n)
		case ast.Expr:
			return !r.expr(n)
		default:
			return true
		}
	})
}

// wrap puts text around n, which inside rewrites.
func (r *rewriter) wrap(n ast.Node, before, after string, inside func()) {
	r.insert(n.Pos(), before)
	inside()
	r.insert(n.End(), after)
}

// call returns the start of a call of a probe that takes the site of n.
func (r *rewriter) call(name string, at token.Pos) string {
	pos := r.pkg.Fset.Position(at)
	return fmt.Sprintf("%s.%s(%q, ", probe, name, filepath.Base(pos.Filename)+":"+strconv.Itoa(pos.Line))
}

func (r *rewriter) finish() []byte {
	r.insert(r.syntax.Name.End(), fmt.Sprintf("; import %s %q", probe, ProbePath))
	header := ""
	// A module's go line limits the language, and the probes are generic. A build
	// constraint raises the limit for one file, which the build has chosen already.
	if m := r.pkg.Module; m != nil && version.Compare("go"+m.GoVersion, "go1.21") < 0 {
		header = "//go:build go1.21\n\n//line " + r.file.Name() + ":1:1\n"
		for _, group := range r.syntax.Comments {
			for _, c := range group.List {
				if c.Pos() < r.syntax.Package && (constraint.IsGoBuild(c.Text) || constraint.IsPlusBuild(c.Text)) {
					r.replace(c.Pos(), c.End(), "//")
				}
			}
		}
	}
	return []byte(header + strings.TrimPrefix(string(r.result()), "\ufeff") + "\n" + r.trailer)
}
