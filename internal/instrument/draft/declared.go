package draft

// This file reads what a package's source says that its types do not.

import (
	"go/ast"
	"go/token"
	"go/types"
	"regexp"
	"strings"
)

// declarations has those of a package's types and functions, by the position of their names.
type declarations map[token.Pos]declaration

// A declaration is the zero one if its source is in another package.
type declaration struct {
	doc  string
	body *ast.BlockStmt // nil for a type
}

func declarationsOf(files []*ast.File) declarations {
	all := declarations{}
	add := func(name *ast.Ident, body *ast.BlockStmt, doc string) {
		all[name.Pos()] = declaration{strings.Join(strings.Fields(doc), " "), body}
	}
	for _, file := range files {
		var group *ast.GenDecl
		for node := range ast.Preorder(file) {
			switch node := node.(type) {
			case *ast.FuncDecl:
				add(node.Name, node.Body, node.Doc.Text())
			case *ast.GenDecl:
				group = node
			case *ast.TypeSpec:
				add(node.Name, nil, group.Doc.Text()+node.Doc.Text())
			case *ast.Field: // which may be a method of an interface
				for _, name := range node.Names {
					add(name, nil, node.Doc.Text())
				}
			}
		}
	}
	return all
}

func (all declarations) of(obj types.Object) declaration { return all[obj.Pos()] }

var (
	unsafeWords = regexp.MustCompile(`(?i)(\bnot|n't|\bnon)[ -](be )?(a )?((thread|goroutine|concurrency|concurrent)[ -]?safe|` +
		`safe (for|to \w+( \w+)?) (concurrent|use by multiple|from multiple)|(called|used) concurrently)|` +
		`\b(thread|goroutine)[ -]unsafe|\bno concurrent|\bcallers? (must|should) hold`)
	inexactWords = regexp.MustCompile(`(?i)\bapproximate(ly|d)?\b|\bestimated?\b|\binaccurate|\bbest[ -]effort|` +
		`\beventually consistent|\b(may|might) (not (include|be (accurate|exact))|be stale)`)
)

// disclaimer returns why the documentation rules out a test beside other calls, or "". What
// is said to be inexact is ruled out only if exact is set.
func (d declaration) disclaimer(exact bool) string {
	words := unsafeWords.FindString(d.doc)
	if words == "" && exact {
		words = inexactWords.FindString(d.doc)
	}
	if words == "" {
		return ""
	}
	return `its documentation says "` + words + `"`
}

// locks reports whether a function takes a lock, and not in a loop or a branch.
func (d declaration) locks() bool {
	if d.body == nil {
		return false
	}
	for _, statement := range d.body.List {
		if s, ok := statement.(*ast.ExprStmt); ok && strings.HasSuffix(types.ExprString(s.X), "Lock()") {
			return true
		}
	}
	return false
}

// usesAtomics reports whether a function names the package atomic.
func (d declaration) usesAtomics() bool {
	if d.body == nil {
		return false
	}
	for node := range ast.Preorder(d.body) {
		if selector, ok := node.(*ast.SelectorExpr); ok && types.ExprString(selector.X) == "atomic" {
			return true
		}
	}
	return false
}
