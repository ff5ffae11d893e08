package draft

import (
	"bytes"
	"fmt"
	"go/format"
	"go/types"
	"slices"
	"strings"

	"github.com/forepass/forepass/internal/engine/mapop"
)

func qualified(t types.Type) string { return types.TypeString(t, (*types.Package).Name) }

// A constructor is a call that makes the structure.
type constructor struct {
	call    string
	guesses int // its arguments
}

func findConstructor(typ *types.Named) (best *constructor) {
	pkg := typ.Obj().Pkg()
	for _, name := range pkg.Scope().Names() {
		f, ok := pkg.Scope().Lookup(name).(*types.Func)
		if !ok || !f.Exported() {
			continue
		}
		s, ok := withInts(f.Signature()).(*types.Signature)
		if !ok || s.Results().Len() != 1 {
			continue
		}
		if p, ok := s.Results().At(0).Type().(*types.Pointer); !ok || !types.Identical(p.Elem(), typ) {
			continue
		}
		call := pkg.Name() + "." + name
		if n := f.Signature().TypeParams().Len(); n > 0 {
			call += "[" + strings.Repeat(qualified(typ.TypeArgs().At(0))+",", n) + "]"
		}
		var args []string
		for p := range s.Params().Variables() {
			args = append(args, argument(p.Type()))
		}
		if s.Variadic() {
			args = args[:len(args)-1]
		}
		if best == nil || len(args) < best.guesses {
			best = &constructor{call + "(" + strings.Join(args, ", ") + ")", len(args)}
		}
	}
	return best
}

// argument guesses a constructor's argument: a size, or an order of keys.
func argument(t types.Type) string {
	if isBasic(t, types.IsInteger) {
		return "8"
	}
	if s, ok := t.Underlying().(*types.Signature); ok && s.Params().Len() == 2 && s.Results().Len() == 1 {
		key := s.Params().At(0).Type()
		a, b := "a", "b"
		if types.IsInterface(key) {
			a, b = "a.(int)", "b.(int)"
		} else if _, ok := key.Underlying().(*types.Slice); ok {
			a, b = "string(a)", "string(b)"
		}
		if isBool(s.Results().At(0).Type()) {
			return fmt.Sprintf("func(a, b %s) bool { return %s < %s }", qualified(key), a, b)
		}
		return fmt.Sprintf("func(a, b %s) int { return cmp.Compare(%s, %s) }", qualified(key), a, b)
	}
	return "*new(" + qualified(t) + ") /* fill in */"
}

func isBool(t types.Type) bool { return t.Underlying() == types.Typ[types.Bool] }

// An operation is a field of PlainOps with the method that it calls.
type operation struct {
	field, text string
	result      types.Type // of a value that it must turn into an int, or nil
}

// A role is a field of PlainOps, with the arguments and results of a method that
// may fill it, and its usual names. A v is a value, a b a boolean, and a ?
// anything.
type role struct{ field, params, results, names string }

func roles() (all []role) {
	for _, kind := range mapop.Kinds {
		for _, f := range kind.Funcs {
			r := role{field: f.Field, params: "k", names: f.Methods}
			if kind.When == mapop.IfMatches {
				r.params += " old"
			}
			if kind.Change == mapop.Store && !f.NoValue {
				r.params += " v"
			}
			switch {
			case kind.Result == mapop.Held:
				r.results = "b"
			case kind.Result == mapop.Value:
				r.results = "vb"
			case kind.Change == mapop.Store:
				r.results = "?"
			}
			all = append(all, r)
		}
	}
	return all
}

func findOperations(typ *types.Named) (ops []operation) {
	for _, role := range roles() {
		for selection := range types.NewMethodSet(types.NewPointer(typ)).Methods() {
			method := selection.Obj()
			if !method.Exported() || !named(method.Name(), strings.Fields(role.names)...) {
				continue
			}
			s := selection.Type().(*types.Signature)
			params := strings.Fields(role.params)
			args, ok := arguments(s, params)
			if !ok || !returns(s, role.results) {
				continue
			}
			op := operation{field: role.field}
			head := "func(" + strings.Join(params, ", ") + " int) "
			call := "s." + method.Name() + "(" + args + ")"
			switch role.results {
			case "b":
				op.text = head + "bool { return " + call + " }"
			case "vb":
				if value := s.Results().At(0).Type(); value != types.Typ[types.Int] {
					call = "number(" + call + ")"
					op.result = value
				}
				op.text = head + "(int, bool) { return " + call + " }"
			default:
				op.text = head + "{ " + call + " }"
			}
			ops = append(ops, op)
			break
		}
	}
	return ops
}

func returns(s *types.Signature, want string) bool {
	r := s.Results()
	return want == "?" || r.Len() == len(want) && (want == "" || isBool(r.At(r.Len()-1).Type()))
}

// arguments converts the test's ints to a method's parameters.
func arguments(s *types.Signature, names []string) (text string, ok bool) {
	if s.Params().Len() != len(names) {
		return "", false
	}
	var args []string
	for i, name := range names {
		t := s.Params().At(i).Type()
		if s.Variadic() && i == len(names)-1 {
			t = t.(*types.Slice).Elem()
		}
		switch iface, _ := t.Underlying().(*types.Interface); {
		case t == types.Typ[types.Int] || iface != nil && iface.Empty():
			args = append(args, name)
		case isNumber(t):
			args = append(args, qualified(t)+"("+name+")")
		case t == types.Typ[types.String]:
			args = append(args, "strconv.Itoa("+name+")")
		case types.ConvertibleTo(types.Typ[types.String], t):
			args = append(args, qualified(t)+"(strconv.Itoa("+name+"))")
		default:
			return "", false
		}
	}
	return strings.Join(args, ", "), true
}

func isNumber(t types.Type) bool { return isBasic(t, types.IsInteger|types.IsFloat) }

const testStart = `func Test%sSchedules(t *testing.T) {
forepasstest.Explore(t, forepasstest.Subject{NewPlain: func() forepasstest.PlainOps {
s := %s
// Guessed from the methods' names: check that each does what PlainOps says.
return forepasstest.PlainOps{
Structure: s,
`

const testFile = `package %s

import (
%s

%q

"github.com/forepass/forepass/forepasstest"
)

%s`

func (c *candidate) test(testPackage string) ([]byte, error) {
	var body bytes.Buffer
	call := "new(" + qualified(c.typ) + ") // guessed: no constructor was found"
	if c.ctor != nil {
		call = c.ctor.call + " // guessed"
	}
	fmt.Fprintf(&body, testStart, c.typ.Obj().Name(), call)
	for _, op := range c.ops {
		fmt.Fprintf(&body, "%s: %s,\n", op.field, op.text)
	}
	body.WriteString("}\n}}, forepasstest.Options{})\n}\n")
	if i := slices.IndexFunc(c.ops, func(op operation) bool { return op.result != nil }); i >= 0 {
		convert := "n, _ := strconv.Atoi(string(v))"
		if t := c.ops[i].result; isNumber(t) {
			convert = "n := int(v)"
		} else if types.IsInterface(t) {
			convert = "n, _ := v.(int)"
		}
		fmt.Fprintf(&body, "\nfunc number(v %s, ok bool) (int, bool) {\n%s\nreturn n, ok\n}\n",
			qualified(c.ops[i].result), convert)
	}
	imports := `"testing"`
	for path, use := range map[string]string{"cmp": " cmp.Compare(", "strconv": "strconv."} {
		if strings.Contains(body.String(), use) {
			imports += fmt.Sprintf("\n%q", path) // the formatter sorts them
		}
	}
	return format.Source(fmt.Appendf(nil, testFile, testPackage, imports, c.typ.Obj().Pkg().Path(), &body))
}
