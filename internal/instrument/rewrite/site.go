package rewrite

import (
	"fmt"
	"go/ast"
	"go/token"
	"path/filepath"
	"strings"

	"github.com/forepass/forepass/internal/instrument/session"
)

// sites are the places in a file that call a probe.
type sites struct {
	array    string   // the name of the variable that has them
	table    []string // describes each
	function string   // the declaration that is being rewritten
}

// arrayName returns a name for the sites of a file that is unique in its package.
func arrayName(path string) string { return fmt.Sprintf("%sSites%x", probe, filepath.Base(path)) }

// declareSites returns the declarations of the arrays of a package's files, if this is its
// first file, or of its test files, if this is the first of those. A variable is initialised
// after all that its value's functions mention, so an array that came later than any of the
// package's own would change their order.
func (r *rewriter) declareSites() (text string) {
	isTest := func(path string) bool { return strings.HasSuffix(path, "_test.go") }
	var files []*ast.File
	for _, file := range r.pkg.Syntax {
		path := r.pkg.Fset.File(file.FileStart).Name()
		if isTest(path) != isTest(r.file.Name()) {
			continue
		}
		if text == "" && file != r.syntax {
			return ""
		}
		text += fmt.Sprintf("; var %s %[1]sType", arrayName(path))
		files = append(files, file)
	}
	return text + r.declareMethods(files)
}

// functionName returns a name such as "List.Delete", or "" if decl is no function.
func functionName(decl ast.Decl) string {
	f, ok := decl.(*ast.FuncDecl)
	if !ok {
		return ""
	}
	if f.Recv != nil {
		for n := range ast.Preorder(f.Recv.List[0].Type) {
			if id, ok := n.(*ast.Ident); ok {
				return id.Name + "." + f.Name.Name
			}
		}
	}
	return f.Name.Name
}

// newSite adds a site that accesses what text says, and returns a pointer to it.
func (r *rewriter) newSite(kind session.SiteKind, at token.Pos, text string) string {
	const longest = 60
	if runes := []rune(text); len(runes) > longest {
		text = string(runes[:longest]) + "..."
	}
	s := &r.sites
	s.table = append(s.table, session.FormatSite(r.file.PositionFor(at, false).Line, kind, s.function, text))
	return fmt.Sprintf("&%s[%d]", s.array, len(s.table)-1)
}

// site returns the start of a call of a probe, with a new site as its first argument.
func (r *rewriter) site(name string, kind session.SiteKind, at token.Pos, text string) string {
	return probe + "." + name + "(" + r.newSite(kind, at, text) + ", "
}

// probe is site for a probe that accesses no memory.
func (r *rewriter) probe(name string, at token.Pos) string {
	return r.site(name, session.OtherSite, at, "")
}
