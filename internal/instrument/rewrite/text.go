package rewrite

import (
	"fmt"
	"go/ast"
	"go/token"
	"strings"
)

// between returns the original text of a range, with the file's edits.
func (r *rewriter) between(from, to token.Pos) string {
	var edited string
	for _, e := range r.edits {
		if from <= e.from && e.to <= to {
			edited += r.src[r.file.Offset(from):r.file.Offset(e.from)] + e.text
			from = e.to
		}
	}
	return edited + r.src[r.file.Offset(from):r.file.Offset(to)]
}

// source returns the original text of a node.
func (r *rewriter) source(n ast.Node) string { return r.between(n.Pos(), n.End()) }

// splice returns the text of n, with that of each child as part gives it.
func (r *rewriter) splice(n ast.Node, part func(child ast.Node) string) string {
	var out strings.Builder
	at := n.Pos()
	ast.Inspect(n, func(child ast.Node) bool {
		if child != nil && child != n && !is[*ast.CommentGroup](child) {
			out.WriteString(r.between(at, child.Pos()))
			out.WriteString(part(child))
			at = child.End()
		}
		return child == n
	})
	return out.String() + r.between(at, n.End())
}

// node rewrites any node.
func (r *rewriter) node(n ast.Node) string {
	switch n := n.(type) {
	case ast.Stmt:
		return r.stmt(n)
	case ast.Expr:
		return r.expr(n)
	default:
		return r.source(n)
	}
}

// Text may move between lines. Line directives then tell the compiler where it
// came from, so that stack traces and reports have the original positions.

const lineDirective = "/*line :"

// line returns the directive that puts what follows it on the line of pos.
func (r *rewriter) line(pos token.Pos) string {
	return fmt.Sprintf("%s%d:1*/", lineDirective, r.pkg.Fset.Position(pos).Line)
}

// aligned returns text, which stands for a range, such that what follows it is on
// the line where that ends.
func (r *rewriter) aligned(text string, from, to token.Pos) string {
	if strings.Count(text, "\n") == r.lines(from, to) && !strings.Contains(text, lineDirective) {
		return text
	}
	return text + " " + r.line(to)
}

// lines returns the number of line breaks in a range.
func (r *rewriter) lines(from, to token.Pos) int { return strings.Count(r.between(from, to), "\n") }

// temp returns the name of a new variable.
func (r *rewriter) temp() string {
	r.temps++
	return fmt.Sprint(probe, "Temp", r.temps)
}

// tempsFor returns the names of n new variables.
func (r *rewriter) tempsFor(n int) []string {
	names := make([]string, n)
	for i := range names {
		names[i] = r.temp()
	}
	return names
}

func commas(items []string) string { return strings.Join(items, ", ") }
