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
	mutable map[token.Pos]bool
	// mapped reports whether a mapping describes a type, given as "pkg.Name".
	mapped func(typ string) bool
}

// NewProgram studies packages that were loaded with their syntax and types. The
// function reports whether a mapping describes a type, given as "pkg.Name".
func NewProgram(pkgs []*packages.Package, mapped func(typ string) bool) *Program {
	p := &Program{linked: map[types.Object]string{}, mutable: map[token.Pos]bool{}, mapped: mapped}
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

// File returns the new text of a file of pkg. The text depends on no other file's
// being in the package, which has more of them when it is built for its tests.
func (p *Program) File(pkg *packages.Package, file *ast.File) ([]byte, error) {
	tokens := pkg.Fset.File(file.FileStart)
	src, err := os.ReadFile(tokens.Name())
	if err != nil {
		return nil, err
	}
	r := &rewriter{Program: p, pkg: pkg, info: pkg.TypesInfo, syntax: file, calls: map[ast.Expr]*ast.CallExpr{}}
	r.editor = editor{src: src, file: tokens}
	r.sites.array = arrayName(tokens.Name())
	for _, decl := range file.Decls {
		r.decl(decl)
	}
	r.register()
	return r.finish(), nil
}

// A rewriter rewrites one file.
type rewriter struct {
	*Program
	editor
	pkg     *packages.Package
	info    *types.Info
	syntax  *ast.File
	sites   sites
	calls   map[ast.Expr]*ast.CallExpr // by the function that they call
	trailer string                     // declarations to add at the end
}

func (r *rewriter) decl(decl ast.Decl) {
	before := len(r.edits)
	r.sites.function = functionName(decl)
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

func (r *rewriter) finish() []byte {
	r.insert(r.syntax.Name.End(), fmt.Sprintf("; import %s %q", probe, ProbePath))
	header := ""
	// A module's go line limits the language, and the probes are generic. A build
	// constraint raises the limit for one file, which the build has chosen already.
	if r.pkg.Module != nil && version.Compare(r.info.FileVersions[r.syntax], "go1.21") < 0 {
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
