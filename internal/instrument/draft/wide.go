package draft

// This file reads the operations of a map that are about many keys.

import (
	"fmt"
	"go/types"
	"slices"
	"strings"

	"github.com/forepass/forepass/internal/engine/mapop"
)

func wideRoles() (all []role) {
	for _, kind := range mapop.Wide {
		all = append(all, role{kind, kind.Funcs[0]})
	}
	return all
}

func (r role) isWide() bool { return slices.Contains(mapop.Wide, r.kind) }

// wideReadings returns those of a method that is named for an operation on many keys.
func (c *coder) wideReadings(m method, isSet bool) []*reading {
	var all []*reading
	add := func(text string, negated bool) {
		if text != "" {
			all = append(all, &reading{role: m.role, method: m.name, keyOnly: isSet, negated: negated, text: text})
		}
	}
	switch m.role.kind {
	case mapop.Range:
		add(c.scan(m, isSet, false), false)
		add(c.scan(m, isSet, true), true)
	case mapop.Seek:
		add(c.seek(m, isSet), false)
	case mapop.Len:
		add(c.length(m), false)
	case mapop.Clear:
		add(c.clear(m), false)
	}
	return all
}

// bareCall returns a call of a method that needs no key or value, or "".
func (c *coder) bareCall(m method) string {
	var args []string
	for _, p := range required(m.signature) {
		if !is(p.Type(), "context.Context") {
			return ""
		}
		args = append(args, c.setting(p.Name(), p.Type()))
	}
	return "m." + m.name + "(" + strings.Join(args, ", ") + ")"
}

func (c *coder) length(m method) string {
	call, results := c.bareCall(m), m.signature.Results()
	switch {
	case call == "" || results.Len() != 1 || !isBasic(results.At(0).Type(), types.IsInteger):
		return ""
	case !isInt(results.At(0).Type()):
		return "func() int { return int(" + call + ") }"
	case m.signature.Params().Len() > 0:
		return "func() int { return " + call + " }"
	default:
		return "m." + m.name
	}
}

func (c *coder) clear(m method) string {
	switch call := c.bareCall(m); {
	case call == "":
		return ""
	case m.signature.Params().Len()+m.signature.Results().Len() > 0:
		return "func() { " + call + " }"
	default:
		return "m." + m.name
	}
}

// scan returns the function for Range, or "". The method takes a callback, or returns an
// iterator. If negated is set, the callback returns true to stop.
func (c *coder) scan(m method, isSet, negated bool) string {
	over, s := "m."+m.name, m.signature
	if call := c.bareCall(m); call != "" && s.Results().Len() == 1 && !negated {
		over = call
		s, _ = s.Results().At(0).Type().Underlying().(*types.Signature)
	}
	if s == nil || len(required(s)) != 1 {
		return ""
	}
	callback, ok := s.Params().At(0).Type().Underlying().(*types.Signature)
	if !ok || callback.Variadic() || callback.Results().Len() > 1 {
		return ""
	}
	params := typesOf(callback.Params())
	vars, pair := c.pair(params, isSet)
	if pair == "" || !c.names.spellsAll(params) {
		return ""
	}
	result, body := "", "yield("+pair+")"
	switch results := typesOf(callback.Results()); {
	case len(results) == 1 && isBool(results[0]) && negated:
		result, body = "bool", "return !"+body
	case len(results) == 1 && isBool(results[0]):
		result, body = "bool", "return "+body
	case negated:
		return ""
	case len(results) == 1 && is(results[0], "error"):
		result, body = "error", body+"; return nil"
	case len(results) == 1:
		return ""
	}
	for i, t := range params {
		vars[i] += " " + c.names.typ(t)
	}
	literal := fmt.Sprintf("func(%s) %s { %s }", strings.Join(vars, ", "), result, body)
	if body == "return yield(k, v)" {
		literal = "yield"
	}
	return fmt.Sprintf("func(yield func(k, v int) bool) {\n%s(%s)\n}", over, literal)
}

// seek returns the function for Seek, or "". A key that it finds is told by a boolean, an
// error or an entry that is not nil.
func (c *coder) seek(m method, isSet bool) string {
	args := c.arguments(m.signature, []string{"k"}, &reading{role: m.role})
	found := typesOf(m.signature.Results())
	if args == nil || len(found) == 0 {
		return ""
	}
	var teller []string
	var present string
	switch last := found[len(found)-1]; {
	case isBool(last):
		teller, present = []string{"ok"}, "ok"
	case is(last, "error"):
		teller, present = []string{"err"}, "err == nil"
	case len(found) == 1 && isNilable(last):
		present = "got != nil"
	default:
		return ""
	}
	vars, pair := c.pair(found[:len(found)-len(teller)], isSet)
	if pair == "" || teller == nil && vars[0] != "got" {
		return ""
	}
	// The block lets the key that is found have the name of the one that is sought.
	return fmt.Sprintf("func(k int) (int, int, bool) {\nif %s := m.%s(%s); %s {\nreturn %s, true\n}\nreturn 0, 0, false\n}",
		strings.Join(append(vars, teller...), ", "), m.name, strings.Join(args, ", "), present, pair)
}

// pair names variables of the types, which hold a key and its value or an entry with both.
// It returns two expressions for their ints, or "" if it knows of none.
func (c *coder) pair(held []types.Type, isSet bool) (vars []string, exprs string) {
	var key, value string
	switch {
	case len(held) == 2 && !isSet:
		vars = []string{"k", "v"}
		key, value = c.decodeKey("k", held[0]), c.decode("v", held[1])
	case len(held) != 1:
	case isSet:
		vars = []string{"k"}
		key, value = c.decodeKey("k", held[0]), "0"
	default:
		vars = []string{"got"}
		if expr, t := c.member("got", held[0], "key"); t != nil {
			key = c.decodeKey(expr, t)
		}
		if expr, t := c.member("got", held[0], valueNames...); t != nil {
			value = c.decode(expr, t)
		}
	}
	if key == "" || value == "" {
		return nil, ""
	}
	return vars, key + ", " + value
}

// member returns an expression for the getter or the field of a variable that has one of the
// names, and its type. That is nil if there is none.
func (c *coder) member(variable string, t types.Type, names ...string) (string, types.Type) {
	if call, result := c.getter(variable, t, names...); result != nil {
		return call, result
	}
	if p, ok := t.Underlying().(*types.Pointer); ok {
		t = p.Elem()
	}
	for _, f := range fieldsOf(t) {
		if named(f.Name(), names...) && c.names.sees(f) {
			return variable + "." + f.Name(), f.Type()
		}
	}
	return "", nil
}

// decodeKey is decode for a key, which has the guess's spelling.
func (c *coder) decodeKey(expr string, t types.Type) string {
	text := "string(k)"
	switch {
	case c.spelling == plain || isNumber(t) || isDigest(t):
		return c.decode(expr, t)
	case !c.names.spells(t) || !isAny(t) && !isText(t):
		return ""
	case isAny(t):
		text = "k.(string)"
	}
	const format = "func(k %s) int {\nn, _ := %s(%s(%s, %q))\nreturn n\n}"
	atoi, trim := c.names.ref("strconv", "Atoi"), c.names.ref("strings", "TrimSuffix")
	return c.call("keyNumber", fmt.Sprintf(format, c.names.typ(t), atoi, trim, text, longSuffix), expr)
}
