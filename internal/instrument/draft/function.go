package draft

import (
	"fmt"
	"go/types"
	"slices"
	"strings"
)

// function guesses a function that a constructor takes: an order, a hash or a callback.
func (c *coder) function(name string, s *types.Signature) string {
	params := typesOf(s.Params())
	if s.Variadic() || !c.names.spellsAll(params) {
		return "nil"
	}
	if s.Results().Len() == 0 && c.filling != zeros {
		return c.names.typ(s) + " {}"
	}
	if s.Results().Len() != 1 || !c.names.spells(s.Results().At(0).Type()) {
		return "nil"
	}
	result := s.Results().At(0).Type()
	switch {
	case len(params) == 0 && is(result, "hash.Hash32"):
		return c.hashFactory("32")
	case len(params) == 0 && is(result, "hash.Hash64"):
		return c.hashFactory("64")
	case len(params) == 2 && types.Identical(params[0], params[1]) && !mentions(name, "hash"):
		return c.comparison(name, params[0], result)
	case len(params) > 0 && isBasic(result, types.IsInteger):
		return c.hash(params, result)
	default:
		return "nil"
	}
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
// code for collisions untried. The key is the first parameter that is no seed.
func (c *coder) hash(params []types.Type, result types.Type) string {
	at := slices.IndexFunc(params, func(t types.Type) bool { return isInt(t) || isText(t) || isAny(t) })
	if at < 0 {
		at = slices.IndexFunc(params, isNumber)
	}
	if at < 0 {
		return "nil"
	}
	var declared []string
	for i, t := range params {
		name := "_"
		if i == at {
			name = "k"
		}
		declared = append(declared, name+" "+c.names.typ(t))
	}
	expr := c.convert(c.decode("k", params[at])+" / 2", result)
	return fmt.Sprintf("func(%s) %s { return %s }", strings.Join(declared, ", "), c.names.typ(result), expr)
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
