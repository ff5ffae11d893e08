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

// replaced maps functions to what takes their place. A ( stands for the site.
var replaced = map[string]string{
	"runtime.Gosched": "Gosched(", "time.Sleep": "Sleep(",
	"time.Now": "Now", "time.Since": "Since", "time.Until": "Until",
	"time.After": "After(", "time.Tick": "Tick(", "time.NewTicker": "NewTicker(",
	"time.NewTimer": "NewTimer(", "time.AfterFunc": "AfterFunc(",
	"context.WithCancel": "WithCancel(", "context.WithCancelCause": "WithCancelCause(",
	"context.WithDeadline": "WithDeadline(", "context.WithDeadlineCause": "WithDeadlineCause(",
	"context.WithTimeout": "WithTimeout(", "context.WithTimeoutCause": "WithTimeoutCause(",
	"context.AfterFunc": "AfterCancel(", "context.Cause": "Cause",
	"math/rand.Read": "ReadRandom", "math/rand.New": "NewRand", "math/rand.NewSource": "NewSource",
	"math/rand/v2.New": "NewRandV2", "math/rand/v2.NewPCG": "NewPCG", "math/rand/v2.NewChaCha8": "NewChaCha8",
	"math/rand/v2.N": "N", "hash/maphash.MakeSeed": "MakeSeed",
	"log.Fatal": "Logger(nil).Fatal", "log.Fatalf": "Logger(nil).Fatalf", "log.Fatalln": "Logger(nil).Fatalln",
	"os.Exit": "Exit(", "reflect.Select": "ReflectSelect(", "iter.Pull": "Pull", "iter.Pull2": "Pull2",
	"runtime.SetFinalizer": "SetFinalizer", "runtime.AddCleanup": "AddCleanup",
	"sync.OnceFunc": "OnceFunc", "sync.OnceValue": "OnceValue", "sync.OnceValues": "OnceValues",
	"runtime.GOMAXPROCS": "GOMAXPROCS", "runtime.NumCPU": "NumCPU", "log.Writer": "LogWriter",
}

// wrapped maps functions to the probe that is given them, and to what a report calls the
// object that they make or change.
var wrapped = map[string]struct{ probe, object string }{
	"net.Pipe":                {"NetPipe", "pipe"},
	"log.New":                 {"NewLogger", "logger"},
	"log.SetOutput":           {"SetLogOutput", "logger"},
	"log/slog.NewTextHandler": {"NewHandler", "logger"},
	"log/slog.NewJSONHandler": {"NewHandler", "logger"},
	"log/slog.NewLogLogger":   {"NewLogLogger", "logger"},
	"log/slog.SetDefault":     {"SetDefaultLogger", "logger"},
}

// uncontrolled lists the functions that a thread of a run cannot call.
var uncontrolled = []string{"runtime.LockOSThread", "testing/synctest.Test"}

// generators maps the packages of random numbers to the probes for their Rand.
var generators = map[string]string{"math/rand": "Rand", "math/rand/v2": "RandV2"}

// function rewrites a reference e to a function, whether or not it is being called.
func (r *rewriter) function(e ast.Expr, f *types.Func) string {
	text := r.source(e)
	if f.Pkg() == nil {
		return text
	}
	substitute := func(with string) string {
		if n := f.Signature().TypeParams().Len(); n > 0 {
			text += "[" + strings.Repeat("int,", n) + "]"
		}
		r.trailer += "var _ = " + text + "\n" // the import may have no other use
		return with
	}
	pkg := f.Pkg().Path()
	name := f.Name()
	target, bodiless := r.linked[f.Pos()]
	wrapper := wrapped[pkg+"."+name]
	switch with := replaced[pkg+"."+name]; {
	case wrapper.probe != "":
		return r.site(wrapper.probe, session.OtherSite, e.Pos(), wrapper.object) + text + ")"
	case pkg == "io" && name == "Pipe" && !r.RealPipes:
		return substitute(r.site("Pipe", session.OtherSite, e.Pos(), "pipe") + ")")
	case pkg == "sync/atomic":
		return r.site(atomicProbe(name), atomicKind(name), e.Pos(), r.operand(e)) + text + ")"
	case strings.HasSuffix(with, "("):
		return substitute(r.probe(strings.TrimSuffix(with, "("), e.Pos()) + ")")
	case with != "":
		return substitute(probe + "." + with)
	case generators[pkg] != "" && !strings.HasPrefix(name, "New") && name != "Seed":
		return substitute(probe + "." + generators[pkg] + "(nil)." + name)
	case slices.Contains(uncontrolled, pkg+"."+name):
		return r.probe("Unsupported", e.Pos()) + strconv.Quote(pkg+"."+name) + ", " + text + ")"
	case bodiless:
		if before := r.linkedProbe(f, target, e.Pos()); before != "" {
			return before + text + ")"
		}
	}
	return text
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
	case isRuntime && (strings.HasPrefix(symbol, "semacquire") || strings.HasSuffix(symbol, "procpin") || symbol == "gopark"):
		return r.probe("Unsupported", at) + strconv.Quote(target) + ", "
	case !isRuntime && (strings.Contains(signature, "*") || strings.Contains(signature, "unsafe.Pointer")):
		return r.probe("Opaque", at) // it may be an atomic operation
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
	if call == nil || len(call.Args) == 0 {
		return "the operand of " + r.source(f)
	}
	if text, ok := strings.CutPrefix(r.source(call.Args[0]), "&"); ok {
		return text
	}
	return "*" + r.source(call.Args[0])
}
