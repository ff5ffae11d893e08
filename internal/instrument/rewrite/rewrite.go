// Package rewrite instruments Go source with calls to package probe, guided by
// type information alone. It knows the standard library and the runtime by
// name, and no other package.
//
// Each method that rewrites a node returns its new text. There are three layers:
// sharing.go decides which memory another goroutine could see, place.go and the
// files for each kind of node put a probe at each access to that, and order.go
// keeps those probes from changing the order of evaluation.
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
	// FixHashes has each file import package early, which must be linked with -checklinkname=0.
	FixHashes bool
	// RealPipes leaves io.Pipe and its types as they are. It must be set if a package that is
	// not rewritten [UsesPipes], since the two may pass a pipe between them.
	RealPipes bool

	sharing
	// linked maps each function without a body to the symbol that it is linked to,
	// or to "" if it is in assembly.
	linked map[token.Pos]string
	mapped func(typ string) bool
}

// NewProgram studies packages that were loaded together, with their syntax and types.
// The function reports whether a mapping describes a type, given as "pkg.Name".
func NewProgram(pkgs []*packages.Package, mapped func(typ string) bool) *Program {
	p := &Program{
		sharing: sharing{escapes: map[token.Pos]bool{}, changes: map[token.Pos]bool{}},
		linked:  map[token.Pos]string{},
		mapped:  mapped,
	}
	for _, pkg := range pkgs {
		for _, file := range pkg.Syntax {
			p.findLinked(file)
			survey{p.sharing, pkg.TypesInfo}.file(file)
		}
	}
	return p
}

func (p *Program) findLinked(file *ast.File) {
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
			p.linked[f.Name.Pos()] = targets[f.Name.Name]
		}
	}
}

// File returns the new text of a file of pkg. It also fits the package's variants
// for tests, which have more files.
func (p *Program) File(pkg *packages.Package, file *ast.File) ([]byte, error) {
	tokens := pkg.Fset.File(file.FileStart)
	src, err := os.ReadFile(tokens.Name())
	if err != nil {
		return nil, err
	}
	if len(src) != tokens.Size() {
		return nil, fmt.Errorf("%s changed while it was being read", tokens.Name())
	}
	r := &rewriter{
		Program: p, pkg: pkg, info: pkg.TypesInfo, syntax: file, file: tokens, src: string(src),
		sites: sites{array: arrayName(tokens.Name())},
		calls: map[ast.Expr]*ast.CallExpr{}, bound: map[ast.Expr]string{},
		labelled: map[ast.Stmt]bool{}, tagless: map[ast.Stmt]bool{},
	}
	if !p.RealPipes {
		r.replacePipeTypes()
	}
	return []byte(r.rewriteFile()), nil
}

// A rewriter rewrites one file.
type rewriter struct {
	*Program
	pkg    *packages.Package
	info   *types.Info
	syntax *ast.File
	file   *token.File
	src    string
	edits  []edit

	sites   sites
	temps   int
	trailer string // declarations to add at the end

	// inFunction is false in the values of a package's variables. No run is under way
	// when those are evaluated, so their plain accesses stay as they are.
	inFunction bool
	order      *order // of the statement that is being rewritten
	// operands, unless nil, takes the statements that evaluate those of a place beforehand.
	operands *[]string

	// These are what a node needs to know of those around it.
	calls    map[ast.Expr]*ast.CallExpr // by the function that they call
	bound    map[ast.Expr]string        // the variables that have these values already
	labelled map[ast.Stmt]bool
	tagless  map[ast.Stmt]bool // the clauses whose cases are conditions
}

func (r *rewriter) rewriteFile() string {
	var out strings.Builder
	out.WriteString(r.header())
	at := r.syntax.Name.End()
	arrays := r.declareSites()
	for _, decl := range r.syntax.Decls {
		if d, ok := decl.(*ast.GenDecl); !ok || d.Tok != token.IMPORT {
			out.WriteString(arrays)
			arrays = ""
		}
		r.sites.function = functionName(decl)
		gap := r.between(at, decl.Pos())
		var text string
		switch decl := decl.(type) {
		case *ast.GenDecl:
			text = r.declaration(decl)
		case *ast.FuncDecl:
			text = r.source(decl)
			if decl.Body != nil {
				// The linker limits the stack of such a function and of all it calls.
				gap = strings.ReplaceAll(gap, "//go:nosplit", "//")
				text = r.between(decl.Pos(), decl.Body.Pos()) + r.body(decl.Body)
			}
		}
		out.WriteString(gap + text)
		at = decl.End()
	}
	r.register()
	return out.String() + arrays + r.between(at, r.syntax.FileEnd) + "\n" + r.trailer
}

// header returns the file up to its package clause, and the import of the probes.
func (r *rewriter) header() string {
	text := strings.TrimPrefix(r.between(r.syntax.FileStart, r.syntax.Name.End()), "\ufeff")
	text += fmt.Sprintf("; import %s %q", probe, ProbePath)
	if r.FixHashes {
		text += fmt.Sprintf("; import _ %q", ProbePath+"/early")
	}
	// The probes need the type inference of Go 1.21, in which older code means the same.
	// A build constraint sets the version for one file, which the build has chosen already.
	isOld := func(v string) bool { return version.Compare(v, "go1.21") < 0 } // as is one that is missing
	if m := r.pkg.Module; m == nil || !isOld("go"+m.GoVersion) || !isOld(r.syntax.GoVersion) {
		return text
	}
	raised := "//go:build go1.21\n\n//line " + r.file.Name() + ":1:1\n"
	for line := range strings.Lines(text) {
		if trimmed := strings.TrimSpace(line); constraint.IsGoBuild(trimmed) || constraint.IsPlusBuild(trimmed) {
			line = "//\n"
		}
		raised += line
	}
	return raised
}
