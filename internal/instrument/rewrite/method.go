package rewrite

import (
	"go/ast"
	"go/types"
	"slices"

	"github.com/forepass/forepass/internal/instrument/session"
)

var (
	integerMethods = []string{"Add", "And", "Or"}
	// syncTypes each have a probe of the same name.
	syncTypes = []string{"Mutex", "RWMutex", "Once", "WaitGroup", "Cond", "Pool", "Map"}
)

// method rewrites the method value e, whether or not it is being called.
func (r *rewriter) method(e *ast.SelectorExpr, sel *types.Selection) string {
	f := sel.Obj().(*types.Func)
	at := e.Sel.Pos()
	selector := "." + f.Name()
	p, hidden := r.follow(r.place(e.X), fieldsOf(sel), at)
	_, isPointer := pointee(p.typ)
	isInterface := types.IsInterface(p.typ)
	switch {
	case (isInterface || len(hidden) > 0) && mayHaveModel(f):
		return r.resolved(e, f, p)
	case len(hidden) > 0 && isPointer:
		return r.load(p) + selector
	case len(hidden) > 0:
		return p.text + selector
	}
	if standIn := r.standardMethod(e, sel, p); standIn != "" {
		return standIn + selector
	}
	standIn := r.standIn(f, p)
	switch {
	case standIn == "" || isInterface:
		return r.receiver(p, sel) + selector
	case isPointer:
		return standIn + r.load(p) + ")" + selector
	default:
		return standIn + "&" + p.text + ")" + selector
	}
}

// receiver returns the operand at p of a method, with a probe if the method copies it.
func (r *rewriter) receiver(p place, sel *types.Selection) string {
	isPointer := is[*types.Pointer](p.typ.Underlying())
	switch {
	case takesPointer(sel) && !isPointer:
		return p.text
	case !takesPointer(sel) && isPointer:
		return r.load(r.deref(p))
	default:
		return r.load(p)
	}
}

// standIn returns the start of a call of the probe that is given a pointer to the
// receiver of f, and takes its place. It returns "" if there is none.
func (r *rewriter) standIn(f *types.Func, receiver place) string {
	if f.Pkg() == nil {
		return ""
	}
	pkg := f.Pkg().Path()
	owner := typeName(f.Signature().Recv().Type())
	switch {
	case pkg == "sync/atomic" && slices.Contains(integerMethods, f.Name()):
		return r.site("AtomicInteger", session.WriteSite, receiver.pos, receiver.name)
	case pkg == "sync/atomic":
		return r.site("Atomic", atomicKind(f.Name()), receiver.pos, receiver.name)
	case pkg == "sync" && slices.Contains(syncTypes, owner), pkg == "time" && (owner == "Timer" || owner == "Ticker"):
		return r.site(owner, session.SyncSite, receiver.pos, receiver.name)
	default:
		return ""
	}
}

func typeName(t types.Type) string {
	t, _ = pointee(t)
	if named, ok := types.Unalias(t).(*types.Named); ok {
		return named.Obj().Name()
	}
	return ""
}
