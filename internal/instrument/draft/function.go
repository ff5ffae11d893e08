package draft

import (
	"cmp"
	"fmt"
	"go/types"
	"slices"
	"strings"
)

// function guesses a function that a constructor takes: an order, a hash, or else one that is idle.
func (c *coder) function(name string, s *types.Signature) string {
	if !c.canWrite(s) {
		return "nil"
	}
	return cmp.Or(c.orderOrHash(name, s), c.idle(s))
}

func (c *coder) canWrite(s *types.Signature) bool {
	return !s.Variadic() && c.names.spellsAll(typesOf(s.Params())) && c.names.spellsAll(typesOf(s.Results()))
}

// orderOrHash returns a function that compares or hashes keys. It returns "" if the signature is
// that of neither, and "nil" if it does not know the keys.
func (c *coder) orderOrHash(name string, s *types.Signature) string {
	if !c.canWrite(s) || s.Results().Len() != 1 {
		return ""
	}
	params, result := typesOf(s.Params()), s.Results().At(0).Type()
	switch {
	case len(params) == 0 && is(result, "hash.Hash32"):
		return c.hashFactory("32")
	case len(params) == 0 && is(result, "hash.Hash64"):
		return c.hashFactory("64")
	case len(params) == 2 && types.Identical(params[0], params[1]) && !mentions(name, "hash"):
		return c.comparison(name, params[0], result)
	case len(params) > 0 && isBasic(result, types.IsInteger):
		return c.hash(name, params, result)
	default:
		return ""
	}
}

const adapterFormat = `
// A %[1]s is a function as an interface with the method %[2]s.
type %[1]s %[3]s

func (f %[1]s) %[2]s(%[4]s) %[5]s { return f(%[6]s) }
`

// adapter returns a value of an interface whose only method compares or hashes keys, or "nil".
// It leaves that to a later guess than the first, since nil often stands for a default.
func (c *coder) adapter(iface *types.Interface) string {
	if iface.NumMethods() != 1 || c.filling == zeros {
		return "nil"
	}
	m := iface.Method(0)
	if !c.names.sees(m) || !mentions(m.Name(), orderOrHashWords...) {
		return "nil"
	}
	s := m.Signature()
	literal := cmp.Or(c.orderOrHash(m.Name(), s), "nil")
	if literal == "nil" {
		return literal
	}
	var params, args []string
	for i, t := range typesOf(s.Params()) {
		args = append(args, fmt.Sprint("p", i))
		params = append(params, args[i]+" "+c.names.typ(t))
	}
	name := c.names.free("funcFor" + m.Name())
	result := c.names.typ(s.Results().At(0).Type())
	c.names.types[name] = fmt.Sprintf(adapterFormat, name, m.Name(), "func"+c.parameterList(s)+" "+result,
		strings.Join(params, ", "), result, strings.Join(args, ", "))
	return name + "(" + literal + ")"
}

// orderOrHashWords are in the names of functions that compare or hash keys.
var orderOrHashWords = []string{"hash", "less", "compar", "equal"}

// idle returns a function that does nothing, if the guess fills in arguments: a callback, a
// factory of zero values, or a loader that finds no value.
func (c *coder) idle(s *types.Signature) string {
	results := typesOf(s.Results())
	switch {
	case c.filling == zeros:
		return "nil"
	case len(results) == 0:
		return c.names.typ(s) + " {}"
	case len(results) == 2 && is(results[1], "error") && s.Params().Len() > 0:
		const format = "func%s (zero %s, _ error) { return zero, %s(\"not found\") }"
		return fmt.Sprintf(format, c.parameterList(s), c.names.typ(results[0]), c.names.ref("errors", "New"))
	default:
		return "func" + c.returningZeros(s)
	}
}

// returningZeros returns the signature and the body of a function that returns zero values.
func (c *coder) returningZeros(s *types.Signature) string {
	var results []string
	for _, t := range typesOf(s.Results()) {
		results = append(results, "_ "+c.names.typ(t))
	}
	return c.parameterList(s) + " (" + strings.Join(results, ", ") + ") { return }"
}

// parameterList returns the types of a function's parameters, in parentheses.
func (c *coder) parameterList(s *types.Signature) string {
	var params []string
	for _, t := range typesOf(s.Params()) {
		params = append(params, c.names.typ(t))
	}
	if last := len(params) - 1; s.Variadic() {
		params[last] = "..." + strings.TrimPrefix(params[last], "[]")
	}
	return "(" + strings.Join(params, ", ") + ")"
}

func (c *coder) comparison(name string, key, result types.Type) string {
	operand := "%s"
	switch {
	case isAny(key) && c.spelling == plain:
		operand = "%s.(int)"
	case isAny(key):
		operand = "%s.(string)"
	case isBytes(key):
		operand = "string(%s)"
	case !isBasic(key, types.IsOrdered):
		return "nil"
	}
	a, b := fmt.Sprintf(operand, "a"), fmt.Sprintf(operand, "b")
	var expr string
	switch {
	case isBool(result) && mentions(name, "eq"):
		expr = a + " == " + b
	case isBool(result):
		expr = a + " < " + b
	case isNumber(result):
		expr = c.convert(c.names.ref("cmp", "Compare")+"("+a+", "+b+")", result)
	default:
		return "nil"
	}
	return fmt.Sprintf("func(a, b %s) %s { return %s }", c.names.typ(key), c.names.typ(result), expr)
}

// hash returns a hash under which keys collide in pairs, since a good one would leave the
// code for collisions untried. The key is the first parameter that is no seed. A function that
// is named for shards may be taken to give the index of one, so it keeps within their number.
func (c *coder) hash(name string, params []types.Type, result types.Type) string {
	at := slices.IndexFunc(params, func(t types.Type) bool { return isInt(t) || isText(t) || isAny(t) })
	if at < 0 {
		at = slices.IndexFunc(params, isNumber)
	}
	if at < 0 {
		return "nil"
	}
	var declared []string
	for i, t := range params {
		param := "_"
		if i == at {
			param = "k"
		}
		declared = append(declared, param+" "+c.names.typ(t))
	}
	expr := c.decode("k", params[at]) + " / 2"
	if mentions(name, shardWords...) {
		expr += " % " + shards
	}
	return fmt.Sprintf("func(%s) %s { return %s }", strings.Join(declared, ", "), c.names.typ(result), c.convert(expr, result))
}

const pairHashFormat = `
// A %[1]s makes keys collide in pairs.
type %[1]s struct{ %[2]s }

func (h %[1]s) Write(key []byte) (int, error) {
key = append([]byte(nil), key...)
if len(key) > 0 {
key[len(key)-1] |= 1
}
return h.Hash%[3]s.Write(key)
}
`

// hashFactory is hash for a function that returns a hash.Hash32 or a hash.Hash64.
func (c *coder) hashFactory(bits string) string {
	name := c.names.free("pairHash" + bits)
	result := c.names.ref("hash", "Hash"+bits)
	c.names.types[name] = fmt.Sprintf(pairHashFormat, name, result, bits)
	return fmt.Sprintf("func() %s { return %s{%s()} }", result, name, c.names.ref("hash/fnv", "New"+bits+"a"))
}
