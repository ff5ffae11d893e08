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
		c.made, _ = instance.(*types.Named) // an alias is found under its other name
		if types.IsInterface(instance) {
			return nil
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

// A guess settles what the types leave open. The zero guess is the plainest.
type guess struct {
	size string
	// filled gives values to what could be left zero: a time to live, a callback, and
	// the fields of a configuration.
	filled bool
	// spelling is that of keys, if they are strings, bytes or of any type.
	spelling spelling
}

// sizes are tried in order. The first is small enough for a table to grow, the second
// large enough for a cache to keep every key, and the others suit sizes in bytes.
var sizes = []string{"8", "1 << 14", "1 << 20", "1 << 24"}

// tightSize is less than the number of keys or elements in a scenario, so that a cache evicts
// and a queue fills.
const tightSize = "4"

// A setup is a guess in Go: a call of a constructor, and the readings of its methods.
type setup struct {
	call     string
	fallible bool // the call returns an error too
	helpers  []helper
	readings []*reading
	notes    []string // on the methods that are left out without being run
	// tight is set if this is the setup before it with the tightSize.
	tight bool

	// A type that is no map has these in place of readings.
	own   []*ownMethod
	mutex string // sync.Mutex, as the test spells it
}

// setups returns the distinct setups of a constructor. There are none unless it makes
// something with a method that looks a key up, and one that adds it.
func setups(c *constructor, names *namer) []*setup {
	var all []*setup
	seen := map[string]bool{}
	for spelling := range spellings {
		for _, filled := range []bool{false, true} {
			for _, size := range sizes {
				coder := &coder{names: names, guess: guess{size, filled, spelling}}
				s := new(setup)
				s.readings, s.notes = coder.readings(c.made)
				if !slices.ContainsFunc(s.readings, (*reading).looksUp) || !slices.ContainsFunc(s.readings, (*reading).adds) {
					return all
				}
				coder.finish(s, c)
				text := s.forDriver()
				if s.call == "" || seen[text] {
					continue
				}
				seen[text] = true
				all = append(all, s)
				tight := *s
				tight.tight = true
				coder.size = tightSize
				coder.finish(&tight, c)
				if size == sizes[0] && tight.call != s.call {
					all = append(all, &tight)
				}
			}
		}
	}
	return all
}

// finish gives a setup its call of the constructor, and the helpers so far.
func (c *coder) finish(s *setup, ctor *constructor) {
	s.call = c.construct(ctor)
	s.fallible = ctor.signature != nil && ctor.signature.Results().Len() == 2
	s.helpers = c.helpers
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
	switch u := t.Underlying().(type) {
	case *types.Basic:
		return c.basic(name, u)
	case *types.Signature:
		return c.function(name, u)
	case *types.Struct:
		return c.configuration(t)
	case *types.Map:
		if c.names.spells(t) {
			return c.names.typ(t) + "{}"
		}
	case *types.Pointer:
		if literal := c.configuration(u.Elem()); literal != "" && c.filled {
			return "&" + literal
		}
	case *types.Array:
		return ""
	}
	return "nil"
}

// setting guesses a parameter that methods have too, and that is no key or value. It
// returns "" for any other.
func (c *coder) setting(name string, t types.Type) string {
	lifetime := isBasic(t, types.IsInteger) && mentions(name, "ttl", "expir", "second")
	switch {
	case is(t, "context.Context"):
		return "t.Context()"
	case is(t, "time.Duration") && c.filled:
		return "1000 * " + c.names.ref("time", "Hour")
	case lifetime && c.filled && !is(t, "time.Duration"):
		return "1 << 30"
	case lifetime || is(t, "time.Duration"):
		return "0" // which usually means for ever
	default:
		return ""
	}
}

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
	case mentions(name, "shard", "stripe", "segment", "partition", "concurrency"):
		return "2"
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
		if !c.filled || !c.names.sees(f) {
			continue
		}
		value := ""
		signature, isFunc := f.Type().Underlying().(*types.Signature)
		switch {
		case isFunc && mentions(f.Name(), "hash", "less", "compar", "equal"):
			value = c.function(f.Name(), signature)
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
