package draft

import (
	"fmt"
	"go/types"
	"slices"
	"strconv"
	"strings"
)

// A spelling is a way to write a key that need not be a number.
type spelling int

const (
	plain spelling = iota // in decimal, or as an int where that will do
	// long has 16 bytes, of which the last 8 never differ: a storage engine may take
	// them for a version.
	long
	spellings // their number
)

const longSuffix = "-version"

// A helper is a function that the test declares, to convert between its ints and the
// structure's types.
type helper struct {
	name, literal string
}

// A coder writes the expressions of one guess.
type coder struct {
	guess
	structure *types.Named
	names     *namer
	helpers   []helper
}

// call returns a call of the helper with that literal, which it declares if it is new.
func (c *coder) call(name, literal, arg string) string {
	i := slices.IndexFunc(c.helpers, func(h helper) bool { return h.literal == literal })
	if i >= 0 {
		return c.helpers[i].name + "(" + arg + ")"
	}
	free := c.names.free(name)
	for n := 2; slices.ContainsFunc(c.helpers, func(h helper) bool { return h.name == free }); n++ {
		free = c.names.free(name + strconv.Itoa(n))
	}
	c.helpers = append(c.helpers, helper{free, literal})
	return free + "(" + arg + ")"
}

// convert turns an int into a number of type t.
func (c *coder) convert(expr string, t types.Type) string {
	if isInt(t) {
		return expr
	}
	return c.names.typ(t) + "(" + expr + ")"
}

// key turns the int k into a key of type t. It returns "" if it cannot.
func (c *coder) key(t types.Type) string { return c.encodeBy("key", "k", t, c.spelling) }

// value turns an int into a value of type t. It returns "" if it cannot.
func (c *coder) value(name string, t types.Type) string {
	expr := c.encodeBy("value", "v", t, plain)
	if expr == "v" {
		return name
	}
	return strings.Replace(expr, "(v)", "("+name+")", 1)
}

// encodeBy is encode, with a helper for what is more than one call.
func (c *coder) encodeBy(helperName, name string, t types.Type, s spelling) string {
	expr := c.encode(name, t, s, deepest)
	if expr == "" || expr == name || strings.Count(expr, "(") == 1 && strings.HasSuffix(expr, "("+name+")") {
		return expr
	}
	return c.call(helperName, fmt.Sprintf("func(%s int) %s { return %s }", name, c.names.typ(t), expr), name)
}

// encode returns an expression of type t that differs for each value of the named int.
// It returns "" if it knows of none.
func (c *coder) encode(name string, t types.Type, s spelling, depth int) string {
	if depth == 0 || !c.names.spells(t) || is(t, "time.Duration") {
		return ""
	}
	text := c.names.ref("strconv", "Itoa") + "(" + name + ")"
	if s == long {
		text = c.names.ref("fmt", "Sprintf") + `("%08d` + longSuffix + `", ` + name + ")"
	}
	switch {
	case isAny(t) && s == plain:
		return name
	case isNumber(t):
		return c.convert(name, t)
	case isAny(t) || t == types.Typ[types.String]:
		return text
	case isText(t):
		return c.names.typ(t) + "(" + text + ")"
	case t == types.Typ[types.UnsafePointer]:
		return c.names.typ(t) + "(&" + name + ")"
	case isDigest(t):
		return fmt.Sprintf(toDigest, c.names.typ(t), name)
	}
	switch u := t.Underlying().(type) {
	case *types.Slice:
		if item := c.encode(name, u.Elem(), s, depth-1); item != "" && c.isElement(t) {
			return c.names.typ(t) + "{" + item + "}"
		}
	case *types.Pointer:
		if to := c.encode(name, u.Elem(), s, depth-1); to != "" && !types.IsInterface(u.Elem()) {
			return "new(" + to + ")"
		}
	case *types.Struct:
		if f := c.payload(u); f != nil {
			return c.names.typ(t) + "{" + f.Name() + ": " + c.encode(name, f.Type(), s, depth-1) + "}"
		}
	case *types.Interface:
		if concrete := c.implementation(u); concrete != nil {
			return c.encode(name, concrete, s, depth-1)
		}
		if stub := c.stub(t); stub != "" {
			return stub + "(" + name + ")"
		}
	}
	return ""
}

// valueNames are those of the field or the method by which a wrapper gives its value.
var valueNames = []string{"value", "val", "data", "object"}

// payload returns the field in which a struct can carry a number, or nil.
func (c *coder) payload(s *types.Struct) *types.Var {
	fields := slices.DeleteFunc(slices.Collect(s.Fields()), func(f *types.Var) bool {
		t := f.Type()
		return !c.names.sees(f) || !c.names.spells(t) || is(t, "time.Duration") || !isNumber(t) && !isText(t) && !isAny(t)
	})
	if len(fields) == 0 {
		return nil
	}
	return fields[max(0, slices.IndexFunc(fields, func(f *types.Var) bool { return named(f.Name(), valueNames...) }))]
}

// implementation returns a number or a string of the package that implements an
// interface, or nil.
func (c *coder) implementation(iface *types.Interface) types.Type {
	scope := c.names.pkg.Scope()
	for _, name := range scope.Names() {
		obj, ok := scope.Lookup(name).(*types.TypeName)
		if ok && c.names.sees(obj) && isBasic(obj.Type(), types.IsOrdered) && types.Implements(obj.Type(), iface) {
			return obj.Type()
		}
	}
	return nil
}

// decode returns an expression for the int that a variable of type t was made of, which
// is 0 for nil or an empty value. It returns "" if it knows of none.
func (c *coder) decode(name string, t types.Type) string {
	switch {
	case isInt(t):
		return name
	case is(t, "time.Duration"):
		return ""
	case isNumber(t):
		return "int(" + name + ")"
	}
	body := c.unpack("v", t, deepest)
	if body == "" || !c.names.spells(t) {
		return ""
	}
	return c.call("number", fmt.Sprintf("func(v %s) int {\n%s\n}", c.names.typ(t), body), name)
}

// unpack returns statements that return the int in an expression, or "".
func (c *coder) unpack(expr string, t types.Type, depth int) string {
	switch {
	case depth == 0 || is(t, "error"):
		return ""
	case isInt(t):
		return "return " + expr
	case isNumber(t):
		return "return int(" + expr + ")"
	case isAny(t):
		return "n, _ := " + expr + ".(int)\nreturn n"
	case isText(t):
		if t != types.Typ[types.String] {
			expr = "string(" + expr + ")"
		}
		return "n, _ := " + c.names.ref("strconv", "Atoi") + "(" + expr + ")\nreturn n"
	case isDigest(t):
		return fmt.Sprintf(fromDigest, expr)
	}
	rest := c.unpackWrapped(expr, t, depth-1)
	if rest == "" {
		return ""
	}
	switch t.Underlying().(type) {
	case *types.Struct, *types.Array:
		return rest
	case *types.Slice:
		return "if len(" + expr + ") == 0 {\nreturn 0\n}\n" + rest
	default:
		return "if " + expr + " == nil {\nreturn 0\n}\n" + rest
	}
}

// unpackWrapped is unpack for a struct, a slice that is not empty, or a pointer or an interface
// that is not nil.
func (c *coder) unpackWrapped(expr string, t types.Type, depth int) string {
	if t == types.Typ[types.UnsafePointer] {
		return "return *(*int)(" + expr + ")"
	}
	if iface, ok := t.Underlying().(*types.Interface); ok && c.implementation(iface) == nil {
		if stub := c.stub(t); stub != "" {
			return "n, _ := " + expr + ".(" + stub + ")\nreturn int(n)"
		}
	}
	if call, result := c.getter(expr, t, valueNames...); result != nil {
		return c.unpack(call, result, depth)
	}
	switch u := t.Underlying().(type) {
	case *types.Slice:
		if c.isElement(t) {
			return c.unpack(expr+"[0]", u.Elem(), depth)
		}
	case *types.Pointer:
		if _, isStruct := u.Elem().Underlying().(*types.Struct); isStruct {
			return c.unpackWrapped(expr, u.Elem(), depth)
		}
		return c.unpack("(*"+expr+")", u.Elem(), depth)
	case *types.Struct:
		if f := c.payload(u); f != nil {
			return c.unpack(expr+"."+f.Name(), f.Type(), depth)
		}
	case *types.Interface:
		if concrete := c.implementation(u); concrete != nil {
			return c.unpack(expr+".("+c.names.typ(concrete)+")", concrete, depth)
		}
	}
	return ""
}

// getter returns a call on expr of the method of t that has one of the names, no parameters and
// one result, and the type of that. It is nil if there is no such method.
func (c *coder) getter(expr string, t types.Type, names ...string) (call string, result types.Type) {
	for method := range types.NewMethodSet(t).Methods() {
		obj, s := method.Obj(), method.Type().(*types.Signature)
		if named(obj.Name(), names...) && c.names.sees(obj) && s.Params().Len() == 0 && s.Results().Len() == 1 {
			return expr + "." + obj.Name() + "()", s.Results().At(0).Type()
		}
	}
	return "", nil
}
