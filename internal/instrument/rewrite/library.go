package rewrite

// The standard library is not instrumented. This file has what its functions do
// with the slices and maps that they are given, so that the caller can take the step.

import (
	"fmt"
	"go/ast"
	"go/types"
	"strings"
	"unicode/utf8"

	"github.com/forepass/forepass/internal/instrument/session"
)

// A use is what a function does with the slices among its arguments. The zero use
// reads all their elements, and keeps and returns no part of them.
type use struct {
	writes  bool // to the first, and does not touch the others
	grows   bool // into the spare capacity
	appends bool // only there
	most    int  // elements are touched, unless it is 0
}

// uses has the use of each function, or method, by package and name.
var uses = func() map[string]use {
	all := map[string]use{}
	add := func(pkg string, u use, names string) {
		for name := range strings.FieldsSeq(names) {
			all[pkg+"."+name] = u
		}
	}
	add("bytes", use{}, `Clone Compare Contains Count Equal EqualFold HasPrefix HasSuffix Index IndexByte LastIndex
		LastIndexByte`)
	add("slices", use{}, `BinarySearch BinarySearchFunc Clone Compare CompareFunc Concat Contains ContainsFunc Equal
		EqualFunc Index IndexFunc IsSorted IsSortedFunc Max MaxFunc Min MinFunc Repeat`)
	add("slices", use{writes: true}, "Compact CompactFunc Delete DeleteFunc Reverse Sort SortFunc SortStableFunc")
	add("slices", use{writes: true, grows: true}, "Insert Replace")
	add("maps", use{}, "Clone Equal EqualFunc")
	add("sort", use{}, "Float64sAreSorted IntsAreSorted SearchFloat64s SearchInts SearchStrings StringsAreSorted")
	add("sort", use{writes: true}, "Float64s Ints Slice SliceStable Sort Stable Strings")
	add("hash/maphash", use{}, "Bytes")
	add("hash/crc32", use{}, "Checksum ChecksumIEEE Update")
	for _, size := range []int{2, 4, 8} {
		add("encoding/binary", use{most: size}, fmt.Sprint("Uint", 8*size))
		add("encoding/binary", use{most: size, writes: true}, fmt.Sprint("PutUint", 8*size))
		add("encoding/binary", use{most: size, writes: true, appends: true}, fmt.Sprint("AppendUint", 8*size))
	}
	const longestVarint = 10
	add("encoding/binary", use{most: longestVarint + 1}, "Uvarint Varint") // one more tells an overflow
	add("encoding/binary", use{most: longestVarint, writes: true}, "PutUvarint PutVarint")
	add("encoding/binary", use{most: longestVarint, writes: true, appends: true}, "AppendUvarint AppendVarint")
	add("encoding/binary", use{writes: true, appends: true}, "Append")
	add("encoding/binary", use{writes: true}, "Encode")
	add("strconv", use{writes: true, appends: true}, "AppendBool AppendFloat AppendInt AppendQuote AppendUint")
	add("fmt", use{writes: true, appends: true}, "Append Appendf Appendln")
	add("unicode/utf8", use{most: utf8.UTFMax, writes: true, appends: true}, "AppendRune")
	add("unicode/utf8", use{most: utf8.UTFMax, writes: true}, "EncodeRune")
	return all
}()

// useOfSlices returns the use of the function that is called, if it has one.
func (r *rewriter) useOfSlices(call *ast.CallExpr) (u use, ok bool) {
	f, ok := r.info.Uses[calledName(call.Fun)].(*types.Func)
	if !ok || f.Pkg() == nil {
		return use{}, false
	}
	name := f.Pkg().Path() + "." + f.Name()
	if name == "sort.Sort" || name == "sort.Stable" {
		// Any other type's methods are instrumented.
		if len(call.Args) != 1 || !strings.HasPrefix(r.info.TypeOf(call.Args[0]).String(), "sort.") {
			return use{}, false
		}
	}
	u, ok = uses[name]
	return u, ok
}

// replacedCalls has the functions whose calls go to a probe, by package and name. That is
// given a site of each of these kinds, and then the arguments.
var replacedCalls = map[string][]session.SiteKind{
	"maps.All": {session.ReadSite}, "maps.Keys": {session.ReadSite}, "maps.Values": {session.ReadSite},
	"maps.Insert": {session.WriteSite}, "maps.Collect": {session.WriteSite},
	"maps.Copy": {session.WriteSite, session.ReadSite}, "maps.DeleteFunc": {session.WriteSite, session.ReadSite},
	"slices.All": {session.ReadSite}, "slices.Backward": {session.ReadSite}, "slices.Values": {session.ReadSite},
	"slices.AppendSeq": {session.WriteSite, session.ReadSite},
}

// replacedCall rewrites a call of one of replacedCalls.
func (r *rewriter) replacedCall(call *ast.CallExpr) (text string, ok bool) {
	id := calledName(call.Fun)
	f, ok := r.info.Uses[id].(*types.Func)
	if !ok || f.Pkg() == nil || r.spreads(call) {
		return "", false
	}
	pkg := f.Pkg().Path()
	kinds, ok := replacedCalls[pkg+"."+f.Name()]
	if !ok {
		return "", false
	}
	var sites string
	for _, kind := range kinds {
		operand := call.Args[0]
		if kind == session.ReadSite && f.Name() == "Copy" {
			operand = call.Args[1]
		}
		sites += r.newSite(kind, call.Pos(), r.source(operand)) + ", "
	}
	fun := ast.Unparen(call.Fun)
	// The import may have no other use.
	container := map[string]string{"maps": "map[int]int", "slices": "[]int"}[pkg]
	r.trailer += "var _ = " + r.between(fun.Pos(), id.Pos()) + "Clone[" + container + "]\n"
	name := probe + "." + strings.ToUpper(pkg[:1]) + pkg[1:] + r.between(id.Pos(), fun.End())
	return name + r.arguments(call, sites+r.exprs(call.Args)), true
}

func (r *rewriter) libraryCall(call *ast.CallExpr, u use) string {
	rewrite := func() string {
		args := make([]string, len(call.Args))
		for i, arg := range call.Args {
			switch t := r.coreOf(arg); {
			case is[*types.Slice](t) && (i == 0 || !u.writes):
				args[i] = r.elements(arg, u)
			case is[*types.Map](t) && !u.writes:
				args[i] = r.site("ReadMap", session.ReadSite, arg.Pos(), r.source(arg)) + r.expr(arg) + ")"
			default:
				args[i] = r.expr(arg)
			}
		}
		return commas(args)
	}
	fun := r.expr(call.Fun)
	if u.writes {
		return fun + r.arguments(call, r.readsFirst(rewrite))
	}
	return fun + r.arguments(call, rewrite())
}

// elements passes the slice e through the probe for a use of its elements.
func (r *rewriter) elements(e ast.Expr, u use) string {
	name, kind := "Reading", session.ReadSite
	if u.writes {
		name, kind = "Writing", session.WriteSite
	}
	if u.grows {
		name = "Growing"
	}
	if u.appends {
		name = "Appending"
	}
	return fmt.Sprintf("%s%s, %d)", r.site(name, kind, e.Pos(), r.source(e)), r.expr(e), u.most)
}
