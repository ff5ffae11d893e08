package rewrite

import (
	"go/ast"
	"go/token"
	"go/types"

	"github.com/forepass/forepass/internal/instrument/session"
)

// A place is an expression that has been rewritten but not read. What is read to
// find it has its probes: in p.next.key, that is p.next.
type place struct {
	text string
	typ  types.Type
	name string // as the source has it
	pos  token.Pos

	shared  bool // it has an address, and another goroutine could get at it
	changes bool // it may be written after it has its first value
}

// load returns the value at a place.
func (r *rewriter) load(p place) string {
	if !p.shared || !p.changes || !r.inFunction {
		return p.text
	}
	return r.late(r.site("Read", session.ReadSite, p.pos, p.name) + "&" + p.text + ")")
}

// place rewrites e without reading it. What is no variable is just evaluated.
func (r *rewriter) place(e ast.Expr) place {
	if temp, ok := r.bound[e]; ok {
		return place{text: temp, typ: r.info.TypeOf(e), name: r.source(e), pos: e.Pos()}
	}
	p := r.locate(e)
	p.typ = r.info.TypeOf(e)
	p.name = r.source(e)
	if p.pos == token.NoPos {
		p.pos = e.Pos()
	}
	return p
}

func (r *rewriter) locate(e ast.Expr) place {
	if tv := r.info.Types[e]; tv.Value != nil || tv.IsType() {
		return place{text: r.source(e)} // a constant must stay one
	}
	switch e := e.(type) {
	case *ast.ParenExpr:
		p := r.place(e.X)
		if !is[*types.Tuple](p.typ) {
			p.text = "(" + p.text + ")"
		}
		return p
	case *ast.Ident:
		return r.named(e, e)
	case *ast.StarExpr:
		return r.deref(r.place(e.X))
	case *ast.SelectorExpr:
		switch sel := r.info.Selections[e]; {
		case sel == nil:
			return r.named(e, e.Sel)
		case sel.Kind() == types.FieldVal:
			return r.field(e, sel)
		case sel.Kind() == types.MethodVal:
			return place{text: r.method(e, sel)}
		default:
			return place{text: r.methodExpr(e, sel.Obj().(*types.Func))}
		}
	case *ast.IndexExpr:
		return r.element(e)
	default:
		return place{text: r.withOperands(nil, func() string { return r.value(e) })}
	}
}

// named rewrites e, which is the identifier id, perhaps with its package.
func (r *rewriter) named(e ast.Expr, id *ast.Ident) place {
	switch object := r.info.Uses[id].(type) {
	case *types.Var:
		shared := !object.IsField() && r.isShared(object) // a field is the key of a literal
		return place{text: r.source(e), shared: shared, changes: r.changes[object.Pos()]}
	case *types.Func:
		return place{text: r.function(e, object)}
	default:
		return place{text: r.source(e)}
	}
}

// deref returns the place that the pointer at p points to.
func (r *rewriter) deref(p place) place {
	elem, _ := pointee(p.typ)
	return place{text: "(*" + r.beforehand(r.load(p)) + ")", typ: elem, name: "*" + p.name, pos: p.pos, shared: true, changes: true}
}

func (r *rewriter) field(e *ast.SelectorExpr, sel *types.Selection) place {
	p, rest := r.follow(r.place(e.X), fieldsOf(sel), e.Sel.Pos())
	if len(rest) == 0 {
		return p
	}
	p = r.member(p, rest[len(rest)-1], e.Sel.Pos())
	p.shared = p.shared || sel.Indirect()
	return p
}

// follow goes from p through fields, as far as this package can name them, and
// returns those that are left.
func (r *rewriter) follow(p place, fields []*types.Var, at token.Pos) (place, []*types.Var) {
	for len(fields) > 0 && (fields[0].Exported() || fields[0].Pkg() == r.pkg.Types) {
		p = r.member(p, fields[0], at)
		fields = fields[1:]
	}
	return p, fields
}

// member returns a field of the struct that is at p, or that p points to.
func (r *rewriter) member(p place, field *types.Var, at token.Pos) place {
	if _, isPointer := pointee(p.typ); isPointer {
		p = place{text: r.beforehand(r.load(p)), name: p.name, shared: true}
	}
	return place{
		text: p.text + "." + field.Name(), typ: field.Type(), name: p.name + "." + field.Name(), pos: at,
		shared: p.shared, changes: r.changes[field.Pos()],
	}
}

func (r *rewriter) element(e *ast.IndexExpr) place {
	index := func() string {
		if r.info.Types[e.Index].Value != nil {
			return "[" + r.expr(e.Index) + "]"
		}
		return "[" + r.beforehand(r.expr(e.Index)) + "]"
	}
	switch r.coreOf(e.X).(type) {
	case *types.Slice, *types.Pointer:
		return place{text: r.beforehand(r.expr(e.X)) + index(), shared: true, changes: true}
	case *types.Array:
		p := r.place(e.X)
		p.text += index()
		return p
	case *types.Map:
		return place{text: r.lookup(e)}
	case nil: // of a type parameter, which may be an array, so that a copy would not do
		return place{text: r.place(e.X).text + index()}
	default:
		return place{text: r.expr(e.X) + index()}
	}
}

// lookup rewrites a read of a map's entry.
func (r *rewriter) lookup(e *ast.IndexExpr) string {
	if !r.inFunction {
		return r.splice(e, r.node)
	}
	m := r.inMap(session.ReadSite, e.X)
	if is[*types.Tuple](r.info.TypeOf(e)) {
		r.order.pending = true // as late does, which takes only single values
		return m + ".Lookup(" + r.expr(e.Index) + ")"
	}
	return r.late(m + ".Get(" + r.expr(e.Index) + ")")
}

// inMap returns the probe that has the operations on the map m.
func (r *rewriter) inMap(kind session.SiteKind, m ast.Expr) string {
	return r.site("InMap", kind, m.Pos(), r.source(m)) + r.expr(m) + ")"
}
