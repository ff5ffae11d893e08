package rewrite

import (
	"bytes"
	"cmp"
	"go/ast"
	"go/token"
	"slices"
	"strings"
)

// An editor changes a file's text in place. No edit adds or removes a line, so
// comments, directives and positions stay what they were.
type editor struct {
	src   []byte
	file  *token.File
	edits []edit
}

// An edit replaces a range. Those at one offset apply in the order made.
type edit struct {
	from, to int
	text     string
}

func (e *editor) replace(from, to token.Pos, text string) {
	start, end := e.file.Offset(from), e.file.Offset(to)
	lost := bytes.Count(e.src[start:end], []byte("\n")) - strings.Count(text, "\n")
	e.edits = append(e.edits, edit{start, end, text + strings.Repeat("\n", max(lost, 0))})
}

func (e *editor) insert(at token.Pos, text string) { e.replace(at, at, text) }

// source returns the original text of a node.
func (e *editor) source(n ast.Node) string {
	return string(e.src[e.file.Offset(n.Pos()):e.file.Offset(n.End())])
}

// capture returns the text of n with the edits that change makes inside it,
// which do not apply to the file.
func (e *editor) capture(n ast.Node, change func()) string {
	before := len(e.edits)
	change()
	text := apply(e.src, e.file.Offset(n.Pos()), e.file.Offset(n.End()), e.edits[before:])
	e.edits = e.edits[:before]
	return string(text)
}

func (e *editor) result() []byte { return apply(e.src, 0, len(e.src), e.edits) }

func apply(src []byte, from, to int, edits []edit) (out []byte) {
	slices.SortStableFunc(edits, func(a, b edit) int { return cmp.Compare(a.from, b.from) })
	for _, e := range edits {
		out = append(append(out, src[from:max(from, e.from)]...), e.text...)
		from = max(from, e.to)
	}
	return append(out, src[from:to]...)
}
