package rewrite

// The standard library is not instrumented. This file has what its functions do
// with the slices and maps that they are given, so that the caller can take the step.

import (
	"fmt"
	"go/ast"
	"go/types"
	"strings"

	"github.com/forepass/forepass/internal/instrument/session"
)

// A use is what a function does with the slices among its arguments. The zero use
// reads all their elements, and keeps and returns no part of them.
type use struct {
	writes bool // to the first, and does not touch the others
	grows  bool // into the spare capacity
	most   int  // elements are touched, unless it is 0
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
	add("slices", use{}, `BinarySearch BinarySearchFunc Clone Compare CompareFunc Contains ContainsFunc Equal EqualFunc
		Index IndexFunc IsSorted IsSortedFunc Max MaxFunc Min MinFunc Repeat`)
	add("slices", use{writes: true}, "Compact CompactFunc Delete DeleteFunc Reverse Sort SortFunc SortStableFunc")
	add("slices", use{writes: true, grows: true}, "Insert Replace")
	add("maps", use{}, "All Clone Equal EqualFunc Keys Values")
	add("sort", use{}, "Float64sAreSorted IntsAreSorted SearchFloat64s SearchInts SearchStrings StringsAreSorted")
	add("sort", use{writes: true}, "Float64s Ints Slice SliceStable Strings")
	add("hash/maphash", use{}, "Bytes")
	add("hash/crc32", use{}, "Checksum ChecksumIEEE Update")
	for _, size := range []int{2, 4, 8} {
		add("encoding/binary", use{most: size}, fmt.Sprint("Uint", 8*size))
		add("encoding/binary", use{most: size, writes: true}, fmt.Sprint("PutUint", 8*size))
	}
	const longestVarint = 10
	add("encoding/binary", use{most: longestVarint + 1}, "Uvarint Varint") // one more tells an overflow
	add("encoding/binary", use{most: longestVarint, writes: true}, "PutUvarint PutVarint")
	return all
}()

// useOfSlices returns the use of the function that is called, if it has one.
func (r *rewriter) useOfSlices(call *ast.CallExpr) (u use, ok bool) {
	f, ok := r.info.Uses[calledName(call.Fun)].(*types.Func)
	if !ok || f.Pkg() == nil {
		return use{}, false
	}
	u, ok = uses[f.Pkg().Path()+"."+f.Name()]
	return u, ok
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
	return fmt.Sprintf("%s%s, %d)", r.site(name, kind, e.Pos(), r.source(e)), r.expr(e), u.most)
}
