package rewrite

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strconv"
	"strings"

	"github.com/forepass/forepass/internal/instrument/session"
)

// expr rewrites e and reports true, or reports false to have its parts visited.
func (r *rewriter) expr(e ast.Expr) bool {
	if tv := r.info.Types[e]; tv.Value != nil || tv.IsType() {
		return true // a constant must stay one
	}
	switch e := e.(type) {
	case *ast.UnaryExpr:
		switch e.Op {
		case token.AND:
			r.place(e.X)
		case token.ARROW:
			r.wrap(e.X, r.call("Receive", e.OpPos), ")", func() { r.visit(e.X) })
		default:
			return false
		}
		return true
	case *ast.CallExpr:
		r.calls[ast.Unparen(e.Fun)] = e
		return r.builtin(e)
	case *ast.Ident:
		return r.function(e, e)
	case *ast.SelectorExpr:
		sel := r.info.Selections[e]
		if sel == nil {
			r.function(e, e.Sel)
			return true
		}
		if sel.Kind() == types.MethodVal && r.method(e, sel) {
			return true
		}
		if !r.racy(e) {
			r.visit(e.X)
			return true
		}
	}
	racy := r.racy(e)
	if racy {
		r.access("Read", "", e)
	}
	return racy
}

func (r *rewriter) builtin(call *ast.CallExpr) bool {
	if !r.info.Types[call.Fun].IsBuiltin() || len(call.Args) == 0 {
		return false
	}
	switch name := r.source(call.Fun); {
	case strings.HasSuffix(name, "Offsetof"):
		return true // its operand must stay a selector
	case name == "close" || (name == "copy" || name == "clear") && r.holdsPointers(call.Args[0]):
		last := call.Args[len(call.Args)-1]
		for _, arg := range call.Args[:len(call.Args)-1] {
			r.visit(arg)
		}
		r.wrap(last, r.call("Opaque", call.Pos()), ")", func() { r.visit(last) })
		return true
	default:
		return false
	}
}

func (r *rewriter) holdsPointers(e ast.Expr) bool {
	slice, ok := r.info.TypeOf(e).Underlying().(*types.Slice)
	if !ok {
		return false
	}
	basic, ok := slice.Elem().Underlying().(*types.Basic)
	return !ok || basic.Kind() == types.UnsafePointer
}

// replaced maps functions to what takes their place. A ( stands for the site.
var replaced = map[string]string{
	"runtime.Gosched": "Gosched(", "time.Sleep": "Sleep(",
	"time.Now": "Now", "time.Since": "Since", "time.Until": "Until",
	"time.After": "After", "time.Tick": "Tick", "time.NewTicker": "NewTicker",
	"crypto/rand.Read": "ReadRandom", "hash/maphash.MakeSeed": "MakeSeed", "math/rand/v2.N": "N",
	"log.Fatal": "Fatal", "log.Fatalf": "Fatalf", "log.Fatalln": "Fatalln",
}

// uncontrolled lists the functions that would run code, or wake it, behind the
// scheduler's back.
var uncontrolled = []string{
	"time.NewTimer", "time.AfterFunc", "context.WithTimeout", "context.WithDeadline", "context.AfterFunc",
	"runtime.LockOSThread", "runtime.SetFinalizer", "reflect.Select",
}

// generators maps the packages of random numbers to the probes for their Rand.
var generators = map[string]string{"math/rand": "Rand", "math/rand/v2": "RandV2"}

// function rewrites a reference e to the function named id, if it is one that
// matters, whether or not it is being called.
func (r *rewriter) function(e ast.Expr, id *ast.Ident) bool {
	f, ok := r.info.Uses[id].(*types.Func)
	if !ok || f.Pkg() == nil || f.Signature().Recv() != nil {
		return false
	}
	around := func(before string) { r.wrap(e, before, ")", func() {}) }
	substitute := func(text string) {
		r.replace(e.Pos(), e.End(), text)
		use := r.source(e)
		if f.Signature().TypeParams() != nil {
			use += "[int]"
		}
		r.trailer += "var _ = " + use + "\n" // the import may have no other use
	}
	pkg := f.Pkg().Path()
	name := f.Name()
	target, bodiless := r.linked[f]
	switch with := replaced[pkg+"."+name]; {
	case pkg == "sync/atomic":
		around(r.site(atomicProbe(name), atomicKind(name), id.Pos(), r.operand(e)))
	case strings.HasSuffix(with, "("):
		substitute(r.call(strings.TrimSuffix(with, "("), id.Pos()) + ")")
	case with != "":
		substitute(probe + "." + with)
	case generators[pkg] != "" && !strings.HasPrefix(name, "New") && name != "Seed" && name != "Read":
		substitute(probe + "." + generators[pkg] + "(nil)." + name)
	case slices.Contains(uncontrolled, pkg+"."+name):
		around(r.call("Unsupported", id.Pos()) + strconv.Quote(pkg+"."+name) + ", ")
	case bodiless:
		if before := r.linkedProbe(f, target, id.Pos()); before != "" {
			around(before)
		}
	}
	return true
}

// linkedProbe returns how to wrap a function whose body is elsewhere, if at all.
func (r *rewriter) linkedProbe(f *types.Func, target string, at token.Pos) string {
	symbol := strings.ToLower(target[strings.LastIndexAny(target, "._")+1:])
	isRuntime := strings.Contains(target, "runtime")
	switch signature := shape(f.Signature()); {
	case isRuntime && strings.Contains(symbol, "rand") && slices.Contains([]string{"uint32", "uint64", "uint"}, signature):
		return probe + ".Random("
	case isRuntime && strings.Contains(symbol, "rand") && signature == "uint32 uint32":
		return probe + ".RandomBelow("
	case isRuntime && (symbol == "nanotime" || symbol == "cputicks") && signature == "int64":
		return probe + ".Nanotime("
	case isRuntime && (strings.HasPrefix(symbol, "semacquire") || symbol == "procpin" || symbol == "gopark"):
		return r.call("Unsupported", at) + strconv.Quote(target) + ", "
	case !isRuntime && (strings.Contains(signature, "*") || strings.Contains(signature, "unsafe.Pointer")):
		return r.call("Opaque", at) // it may be an atomic operation
	default:
		return ""
	}
}

// shape lists the types of a function's parameters and results.
func shape(s *types.Signature) string {
	var all []string
	for _, tuple := range []*types.Tuple{s.Params(), s.Results()} {
		for v := range tuple.Variables() {
			all = append(all, v.Type().String())
		}
	}
	return strings.Join(all, " ")
}

func atomicProbe(function string) string {
	for _, name := range []string{"Load", "Store", "Add", "CompareAndSwap"} {
		if strings.HasPrefix(function, name) {
			return name
		}
	}
	return "Modify"
}

func atomicKind(function string) session.SiteKind {
	if strings.HasPrefix(function, "Load") {
		return session.SyncSite
	}
	return session.WriteSite
}

// operand returns the text of what the atomic function f is called on.
func (r *rewriter) operand(f ast.Expr) string {
	call := r.calls[f]
	if call == nil {
		return "the operand of " + r.source(f)
	}
	if text, ok := strings.CutPrefix(r.source(call.Args[0]), "&"); ok {
		return text
	}
	return "*" + r.source(call.Args[0])
}
