package draft

// This file reads what a package's source says that its types do not.

import (
	"go/ast"
	"go/token"
	"go/types"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"
)

// declarations has those of a package.
type declarations struct {
	pkg declaration // has the package's documentation
	// byName has those of its types and functions, by the position of their names.
	byName map[token.Pos]declaration
	// users has the functions that mention each function, by the position of its name.
	users map[token.Pos][]*types.Func
}

// A declaration is the zero one if its source is in another package.
type declaration struct {
	doc  string
	body *ast.BlockStmt // nil for a type
}

func declarationsOf(pkg *packages.Package) *declarations {
	all := &declarations{byName: map[token.Pos]declaration{}, users: map[token.Pos][]*types.Func{}}
	add := func(name *ast.Ident, body *ast.BlockStmt, doc string) {
		all.byName[name.Pos()] = declaration{oneLine(doc), body}
	}
	for _, file := range pkg.Syntax {
		all.pkg.doc += oneLine(file.Doc.Text())
		var group *ast.GenDecl
		for node := range ast.Preorder(file) {
			switch node := node.(type) {
			case *ast.FuncDecl:
				add(node.Name, node.Body, node.Doc.Text())
				all.addUses(node, pkg.TypesInfo)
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

func oneLine(text string) string { return strings.Join(strings.Fields(text), " ") }

// addUses notes a function as a user of the others that it mentions.
func (all *declarations) addUses(decl *ast.FuncDecl, info *types.Info) {
	user := info.Defs[decl.Name].(*types.Func)
	for node := range ast.Preorder(decl) {
		id, _ := node.(*ast.Ident)
		if used, ok := info.Uses[id].(*types.Func); ok && used.Origin() != user {
			all.users[used.Pos()] = append(all.users[used.Pos()], user)
		}
	}
}

func (all *declarations) of(obj types.Object) declaration { return all.byName[obj.Pos()] }

// isInternal reports whether a method of t is a part of its operations, and not one of them:
// it is unexported, takes no lock, and is used only by t's methods and constructors. They may
// hold a lock for it.
func (all *declarations) isInternal(method types.Object, t *types.Named) bool {
	users := all.users[method.Pos()]
	if method.Exported() || all.of(method).locks() || len(users) == 0 {
		return false
	}
	return !slices.ContainsFunc(users, func(f *types.Func) bool { return !belongsTo(f, t) })
}

// belongsTo reports whether a function is a method of t, its own or promoted, or returns a t.
func belongsTo(f *types.Func, t *types.Named) bool {
	if m := methodSet(t).Lookup(f.Pkg(), f.Name()); m != nil && m.Obj().Pos() == f.Pos() {
		return true
	}
	made := madeBy(f.Signature())
	return made != nil && made.Obj() == t.Obj()
}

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
