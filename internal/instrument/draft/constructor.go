package draft

import (
	"fmt"
	"go/types"
	"slices"
	"strings"
)

// A constructor is a function that makes a structure, or the zero value of its type.
type constructor struct {
	name      string           // as the test spells it
	signature *types.Signature // nil for the zero value
	made      *types.Named
}

// findConstructor returns a package's function or type as a constructor, or nil.
func findConstructor(obj types.Object, names *namer) *constructor {
	declared, ok := obj.Type().(generic)
	_, isVariable := obj.(*types.Var)
	if !ok || isVariable || !names.sees(obj) {
		return nil
	}
	instance, args := instantiate(declared)
	if instance == nil {
		return nil
	}
	c := &constructor{name: names.object(obj, args)}
	switch obj.(type) {
	case *types.TypeName:
		c.made, _ = types.Unalias(instance).(*types.Named)
		if c.made == nil || types.IsInterface(instance) {
			return nil
		}
		if target := c.made.Obj(); target != obj && target.Pkg() == names.pkg && names.sees(target) {
			return nil // an alias of what is found under its own name
		}
	case *types.Func:
		c.signature = instance.(*types.Signature)
		c.made = madeBy(c.signature)
	}
	if c.made == nil {
		return nil
	}
	return c
}

// madeBy returns the named type that a function returns, or a pointer to it, alone or with an
// error. It returns nil for any other results.
func madeBy(s *types.Signature) *types.Named {
	results := s.Results()
	if results.Len() != 1 && (results.Len() != 2 || !is(results.At(1).Type(), "error")) {
		return nil
	}
	t := types.Unalias(results.At(0).Type())
	if p, ok := t.(*types.Pointer); ok {
		t = types.Unalias(p.Elem())
	}
	made, _ := t.(*types.Named)
	return made
}

// construct returns a call of the constructor, or "" if an argument cannot be guessed.
func (c *coder) construct(ctor *constructor) string {
	if ctor.signature == nil {
		return "new(" + ctor.name + ")"
	}
	var args []string
	for _, p := range required(ctor.signature) {
		args = append(args, c.argument(p.Name(), p.Type()))
	}
	if slices.Contains(args, "") {
		return ""
	}
	return ctor.name + "(" + strings.Join(args, ", ") + ")"
}

// argument guesses a parameter of a constructor. It returns "" if it cannot.
func (c *coder) argument(name string, t types.Type) string {
	if setting := c.setting(name, t); setting != "" {
		return setting
	}
	if output := c.nowhere(t); output != "" {
		return output
	}
	if call := c.provided(t); call != "" {
		return call
	}
	switch u := t.Underlying().(type) {
	case *types.Basic:
		return c.basic(name, u)
	case *types.Signature:
		return c.function(name, u)
	case *types.Interface:
		return c.adapter(u)
	case *types.Struct:
		return c.configuration(t)
	case *types.Map:
		if c.names.spells(t) {
			return c.names.typ(t) + "{}"
		}
	case *types.Pointer:
		if literal := c.configuration(u.Elem()); literal != "" && c.filling >= literals {
			return "&" + literal
		}
	case *types.Array:
		return ""
	}
	return "nil"
}

// nowhere returns a logger or a writer of the standard library that discards its output, or ""
// if t is neither.
func (c *coder) nowhere(t types.Type) string {
	switch {
	case is(t, "*log/slog.Logger"):
		return c.names.ref("log/slog", "New") + "(" + c.names.ref("log/slog", "DiscardHandler") + ")"
	case is(t, "*log.Logger"):
		return c.names.ref("log", "New") + "(" + c.names.ref("io", "Discard") + `, "", 0)`
	case is(t, "io.Writer"):
		return c.names.ref("io", "Discard")
	default:
		return ""
	}
}

// provided returns a call of a function of the package that makes a t of nothing, if the guess
// takes defaults and t is no basic type. Otherwise it returns "".
func (c *coder) provided(t types.Type) string {
	if _, isBasic := t.Underlying().(*types.Basic); isBasic || c.filling != defaults {
		return ""
	}
	scope := c.names.pkg.Scope()
	for _, name := range scope.Names() {
		f, ok := scope.Lookup(name).(*types.Func)
		if !ok || !c.names.sees(f) || !startsWith(name, "new default") {
			continue
		}
		s := f.Signature()
		if s.TypeParams() == nil && len(required(s)) == 0 && s.Results().Len() == 1 && types.Identical(s.Results().At(0).Type(), t) {
			return c.names.object(f, nil) + "()"
		}
	}
	return ""
}

// setting guesses a parameter that methods have too, and that is no key or value. It
// returns "" for any other.
func (c *coder) setting(name string, t types.Type) string {
	filled := c.filling >= literals
	lifetime := isBasic(t, types.IsInteger) && mentions(name, "ttl", "expir", "second")
	deadline := is(t, "time.Time") && mentions(name, "exp", "deadline", "until")
	switch {
	case is(t, "context.Context"):
		return "t.Context()"
	case deadline && filled:
		return c.names.ref("time", "Now") + "().Add(1000 * " + c.names.ref("time", "Hour") + ")"
	case deadline:
		return c.names.typ(t) + "{}"
	case is(t, "time.Duration") && filled:
		return "1000 * " + c.names.ref("time", "Hour")
	case lifetime && filled && !is(t, "time.Duration"):
		return "1 << 30"
	case lifetime || is(t, "time.Duration"):
		return "0" // which usually means for ever
	default:
		return ""
	}
}

// shards is the number of parts that a structure is split into, where a name has one of the shardWords.
const shards = "2"

var shardWords = []string{"shard", "stripe", "segment", "partition", "concurrency"}

func (c *coder) basic(name string, t *types.Basic) string {
	narrow := slices.Contains([]types.BasicKind{types.Int8, types.Uint8, types.Int16, types.Uint16}, t.Kind())
	switch {
	case isBasic(t, types.IsBoolean):
		return fmt.Sprint(mentions(name, "safe", "sync", "lock", "concurrent") && !mentions(name, "unsafe", "no"))
	case isBasic(t, types.IsString):
		return `"test"`
	case isBasic(t, types.IsFloat):
		return "0.5"
	case !isBasic(t, types.IsInteger):
		return ""
	case mentions(name, shardWords...):
		return shards
	case narrow || mentions(name, "level", "height", "degree", "order", "bits"):
		return sizes[0]
	default:
		return c.size
	}
}

// configuration returns a literal of a struct, or "" if the test cannot write one.
func (c *coder) configuration(t types.Type) string {
	s, ok := t.Underlying().(*types.Struct)
	if !ok || !c.names.spells(t) {
		return ""
	}
	var fields []string
	for f := range s.Fields() {
		if c.filling == zeros || !c.names.sees(f) {
			continue
		}
		value := c.nowhere(f.Type())
		signature, isFunc := f.Type().Underlying().(*types.Signature)
		switch {
		case isFunc && mentions(f.Name(), orderOrHashWords...):
			value = c.orderOrHash(f.Name(), signature) // an idle one would make all keys alike
		case is(f.Type(), "time.Duration") && mentions(f.Name(), "ttl", "life", "expir"):
			value = c.setting(f.Name(), f.Type())
		case isBasic(f.Type(), types.IsInteger) && mentions(f.Name(), "size", "cap", "max", "num", "count", "items", "shards"):
			value = c.argument(f.Name(), f.Type())
		}
		if value != "" && value != "nil" {
			fields = append(fields, f.Name()+": "+value)
		}
	}
	return c.names.typ(t) + "{" + strings.Join(fields, ", ") + "}"
}
