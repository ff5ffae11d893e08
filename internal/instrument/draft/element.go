package draft

// This file has the values that are neither numbers nor text, and hold none in a field.

import (
	"fmt"
	"go/types"
	"slices"
)

// isElement reports whether the structure holds values of type t: one of its methods takes
// one, and one returns it. Any other slice or interface is likely to be a batch, a view or a
// setting.
func (c *coder) isElement(t types.Type) bool {
	isIt := func(other types.Type) bool { return types.Identical(t, other) }
	var taken, returned bool
	for m := range methodSet(c.structure).Methods() {
		s := m.Type().(*types.Signature)
		taken = taken || slices.ContainsFunc(required(s), func(p *types.Var) bool { return isIt(p.Type()) })
		returned = returned || slices.ContainsFunc(typesOf(s.Results()), isIt)
	}
	return taken && returned
}

// isDigest reports whether t is an array of bytes with room for an int, as a hash or a UUID is.
func isDigest(t types.Type) bool {
	array, ok := t.Underlying().(*types.Array)
	return ok && array.Len() >= 4 && types.Identical(array.Elem(), types.Typ[types.Byte])
}

// The first bytes of a digest have the int, in the order that keeps its own.
const (
	toDigest   = "%s{byte(%[2]s >> 16), byte(%[2]s >> 8), byte(%[2]s)}"
	fromDigest = "return int(%[1]s[0])<<16 | int(%[1]s[1])<<8 | int(%[1]s[2])"
)

// stub declares an integer type that implements the interface t, with methods that return
// zero values, and returns its name. It returns "" unless t is an element, and of the package
// under test.
func (c *coder) stub(t types.Type) string {
	declared, ok := types.Unalias(t).(*types.Named)
	if !ok || declared.Obj().Pkg() != c.names.pkg || !c.isElement(t) {
		return ""
	}
	name := c.names.free("numbered" + declared.Obj().Name())
	text := fmt.Sprintf("\n// A %s is a %s that does nothing.\ntype %[1]s int\n\n", name, declared.Obj().Name())
	for m := range methodSet(declared).Methods() {
		s := m.Type().(*types.Signature)
		if !c.names.sees(m.Obj()) || !c.names.spellsAll(typesOf(s.Params())) || !c.names.spellsAll(typesOf(s.Results())) {
			return ""
		}
		text += fmt.Sprintf("func (%s) %s%s\n", name, m.Obj().Name(), c.returningZeros(s))
	}
	c.names.types[name] = text
	return name
}
