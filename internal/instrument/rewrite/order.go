package rewrite

// This file keeps the order of evaluation that gc gives an expression.
//
// gc makes the calls of a statement from left to right, and reads each variable as
// late as it can: just before the call that it is an operand of, or else at the end.
// Programs rely on that, as in
//
//	t.nodes[0].left += t.alloc()
//
// where alloc moves t.nodes. But a probe is a call, and would read t.nodes first. So
// the invariant is that no probed read comes before a call that gc makes before it.
// Where one would, all that gc evaluates early goes into a prelude:
//
//	temp := t.alloc(); t.nodes[0].left += temp
//
// Whether it would is known only at the end of the expression. Until then a marker
// stands for each early part.

import (
	"go/ast"
	"go/types"
	"strconv"
	"strings"
)

// marker encloses the index of a part. It cannot occur in Go source.
const marker = "\x00"

// An order is what is known of the expressions of one statement so far.
type order struct {
	parts    []part
	sequence []int // the indexes of parts, as they are to be evaluated

	pending   bool // a probed read has been passed that gc has yet to make
	acted     bool // a part may have changed memory
	conflict  bool // the prelude is needed
	multiline bool

	// held, unless nil, collects the reads among the arguments of a call whose own
	// probe has to come after them.
	held *[]int
}

// A part is an expression that may go into the prelude.
type part struct {
	text   string
	values int
	// untyped is set for a condition that is to have another type than bool.
	untyped bool
}

func (o *order) add(p part) (index int, mark string) {
	o.parts = append(o.parts, p)
	index = len(o.parts) - 1
	return index, marker + strconv.Itoa(index) + marker
}

// late notes that text is a probed read, and returns what stands for it.
func (r *rewriter) late(text string) string {
	o := r.order
	o.pending = true
	if o.held == nil {
		return text
	}
	index, mark := o.add(part{text: text, values: 1})
	*o.held = append(*o.held, index)
	return mark
}

// early returns what stands for e, which gc evaluates in its turn along with the
// reads in it. If acts is set, e itself may change memory.
func (r *rewriter) early(e ast.Expr, acts bool, rewrite func() string) string {
	o := r.order
	pending, acted, held := o.pending, o.acted, o.held
	o.acted = acts
	o.held = nil
	p := part{text: rewrite(), values: 1}
	o.conflict = o.conflict || pending && o.acted
	o.pending, o.acted, o.held = pending, acted || o.acted, held

	switch t := r.info.TypeOf(e).(type) {
	case *types.Tuple:
		p.values = t.Len()
	case *types.Named, *types.TypeParam:
		p.untyped = is[*ast.BinaryExpr](e)
	}
	index, mark := o.add(p)
	o.sequence = append(o.sequence, index)
	return mark
}

// readsFirst returns what rewrite does, with the probed reads in it made beforehand.
func (r *rewriter) readsFirst(rewrite func() string) string {
	o := r.order
	var reads []int
	o.held = &reads
	parts := len(o.parts)
	text := rewrite()
	o.held = nil
	o.sequence = append(o.sequence, reads...)
	o.conflict = o.conflict || len(o.parts) > parts
	return text
}

// gather runs rewrite, which rewrites the expressions of n, with an order of their own.
func (r *rewriter) gather(n ast.Node, rewrite func() string) (*order, string) {
	outer := r.order
	o := &order{multiline: r.lines(n.Pos(), n.End()) > 0}
	r.order = o
	text := rewrite()
	r.order = outer
	if outer != nil {
		outer.acted = outer.acted || o.acted
	}
	return o, text
}

// ordered returns the new text of n, and the statements that must run just before
// it. These are empty or end in a semicolon.
func (r *rewriter) ordered(n ast.Node, rewrite func() string) (prelude, text string) {
	o, text := r.gather(n, rewrite)
	if !o.conflict {
		return "", r.aligned(o.inline(text), n.Pos(), n.End())
	}
	temps := make([]string, len(o.parts))
	named := func(i int) string { return temps[i] }
	for _, i := range o.sequence {
		p := o.parts[i]
		temps[i] = commas(r.tempsFor(p.values))
		prelude += temps[i] + " := " + expand(p.text, named) + "; "
		if p.untyped {
			temps[i] = "(" + temps[i] + " == (0 == 0))" // the program may have redeclared true
		}
	}
	return r.aligned(prelude, n.Pos(), n.Pos()), r.aligned(expand(text, named), n.Pos(), n.End())
}

// inPlace is ordered for where no statement can go. Reads are then made from left
// to right along with the calls, which the language allows too.
func (r *rewriter) inPlace(n ast.Node, rewrite func() string) string {
	o, text := r.gather(n, rewrite)
	return r.aligned(o.inline(text), n.Pos(), n.End())
}

// condition rewrites a boolean expression that is evaluated on its own.
func (r *rewriter) condition(e ast.Expr) string {
	rewrite := func() string { return r.expr(e) }
	if r.recovers(e) {
		return r.inPlace(e, rewrite)
	}
	prelude, text := r.ordered(e, rewrite)
	if prelude == "" {
		return text
	}
	return "(func() bool { " + prelude + "return (" + text + ") == (0 == 0) }() == (0 == 0))"
}

// recovers reports whether n calls recover, which a function literal around it
// would defeat.
func (r *rewriter) recovers(n ast.Node) bool {
	for n := range ast.Preorder(n) {
		if id, ok := n.(*ast.Ident); ok && r.info.Uses[id] == types.Universe.Lookup("recover") {
			return true
		}
	}
	return false
}

// inline puts each part back in its place.
func (o *order) inline(text string) string {
	return expand(text, func(i int) string { return o.inline(o.parts[i].text) })
}

// expand replaces the markers in text.
func expand(text string, replacement func(part int) string) string {
	pieces := strings.Split(text, marker)
	for i := 1; i < len(pieces); i += 2 {
		index, _ := strconv.Atoi(pieces[i]) // add wrote it
		pieces[i] = replacement(index)
	}
	return strings.Join(pieces, "")
}
