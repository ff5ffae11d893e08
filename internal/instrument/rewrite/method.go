package rewrite

import (
	"go/ast"
	"go/types"
	"slices"

	"github.com/forepass/forepass/internal/instrument/session"
)

var lockMethods = []string{"Lock", "Unlock", "TryLock", "RLock", "RUnlock", "TryRLock"}

// method rewrites the method value e, if it is one that matters.
func (r *rewriter) method(e *ast.SelectorExpr, sel *types.Selection) bool {
	f := sel.Obj().(*types.Func)
	path, receiver, ok := r.receiver(sel)
	if !ok || f.Pkg() == nil {
		return false
	}
	// through gives the probe a pointer to the receiver, or the interface it is.
	through := func(before string) {
		if _, isPointer := receiver.Underlying().(*types.Pointer); !isPointer && !types.IsInterface(receiver) {
			before += "&"
		}
		r.wrap(e.X, before, path+")", func() { r.visit(e.X) })
	}
	pkg := f.Pkg().Path()
	owner := typeName(f.Signature().Recv().Type())
	at := e.Sel.Pos()
	switch {
	case pkg == "sync/atomic":
		name := "Atomic"
		if slices.Contains([]string{"Add", "And", "Or"}, f.Name()) {
			name = "AtomicInteger"
		}
		through(r.site(name, atomicKind(f.Name()), at, r.source(e.X)+path))
	case pkg == "sync" && slices.Contains([]string{"Mutex", "RWMutex", "Once", "WaitGroup", "Cond", "Pool"}, owner):
		through(r.site(owner, session.SyncSite, at, r.source(e.X)+path))
	case pkg == "sync" && owner == "Map":
		through(r.site("Map", session.SyncSite, at, r.source(e.X)+path))
	case types.IsInterface(receiver) && slices.Contains(lockMethods, f.Name()):
		through(r.site("Locker", session.SyncSite, at, r.source(e.X)+path))
	case generators[pkg] != "" && owner == "Rand" && f.Name() != "Seed" && f.Name() != "Read":
		through(probe + "." + generators[pkg] + "(")
	case generators[pkg] != "" && (f.Name() == "Int63" || f.Name() == "Uint64"):
		r.wrap(e, probe+".Random(", ")", func() { r.visit(e.X) })
	default:
		return false
	}
	return true
}

// receiver returns the embedded fields through which a method is selected, and
// the type of the last. It is not ok if this package cannot name them.
func (r *rewriter) receiver(sel *types.Selection) (path string, t types.Type, ok bool) {
	t = sel.Recv()
	for _, i := range sel.Index()[:len(sel.Index())-1] {
		if p, ok := t.Underlying().(*types.Pointer); ok {
			t = p.Elem()
		}
		s, ok := t.Underlying().(*types.Struct)
		if !ok || !s.Field(i).Exported() && s.Field(i).Pkg() != r.pkg.Types {
			return "", nil, false
		}
		path += "." + s.Field(i).Name()
		t = s.Field(i).Type()
	}
	return path, t, true
}

func typeName(t types.Type) string {
	if p, ok := t.(*types.Pointer); ok {
		t = p.Elem()
	}
	if named, ok := t.(*types.Named); ok {
		return named.Obj().Name()
	}
	return ""
}
