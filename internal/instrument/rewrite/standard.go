package rewrite

// This file has the methods of the standard library that have probes, other than those
// that synchronise.

import (
	"go/ast"
	"go/types"
	"slices"
	"strings"

	"github.com/forepass/forepass/internal/instrument/session"
)

// orderMethods are those of a reflect.Value that bear on the order of a map.
var orderMethods = []string{"MapKeys", "MapRange", "Seq", "Seq2", "SetMapIndex"}

// standardMethod returns what stands for the receiver at p of the method that sel selects,
// or "" if nothing does.
func (r *rewriter) standardMethod(e *ast.SelectorExpr, sel *types.Selection, p place) string {
	f := sel.Obj().(*types.Func)
	if f.Pkg() == nil {
		return ""
	}
	owner := typeName(f.Signature().Recv().Type())
	var start string
	switch name := f.Pkg().Path() + "." + owner; {
	case generators[f.Pkg().Path()] != "":
		start = generatorProbe(f, owner)
	case name == "hash/maphash.Hash" && f.Name() != "SetSeed":
		start = probe + ".Hash("
	case name == "log.Logger" && strings.HasPrefix(f.Name(), "Fatal"):
		start = probe + ".Logger("
	case name == "log.Logger" && (f.Name() == "SetOutput" || f.Name() == "Writer"):
		start = r.site("Logging", session.OtherSite, e.Sel.Pos(), p.name)
	case name == "reflect.Value" && slices.Contains(orderMethods, f.Name()):
		start = r.site("ReflectMap", session.OtherSite, e.Sel.Pos(), p.name)
	case name == "reflect.MapIter" && (f.Name() == "Next" || f.Name() == "Reset"):
		start = probe + ".MapIter("
	case name == "reflect.Value" && usesChannel(f.Name()):
		start = r.site("Reflected", session.SyncSite, e.Sel.Pos(), p.name)
	}
	_, isPointer := pointee(p.typ)
	switch {
	case start == "":
		return ""
	case takesPointer(sel) && !isPointer:
		return start + "&" + p.text + ")"
	case !takesPointer(sel) && isPointer:
		return start + r.load(r.deref(p)) + ")"
	default:
		return start + r.load(p) + ")"
	}
}

// generatorProbe returns the start of the probe for a method of a package of random numbers.
func generatorProbe(f *types.Func, owner string) string {
	switch name := f.Name(); {
	case owner == "Zipf":
		return ""
	case name == "Seed" || name == "UnmarshalBinary":
		return probe + ".Seeded("
	case name == "Read":
		return probe + ".RandomBytes("
	case owner == "Rand":
		return probe + "." + generators[f.Pkg().Path()] + "("
	case name == "Int63":
		return probe + ".Source63("
	case name == "Uint64":
		return probe + ".Source64("
	default:
		return ""
	}
}

func usesChannel(method string) bool {
	method = strings.TrimPrefix(method, "Try")
	return method == "Send" || method == "Recv" || method == "Close"
}
