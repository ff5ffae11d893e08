// Package extend defines step relations: where a search for a key may go from
// one field of an object, given the values that it finds there.
//
// A [Relation] is the Go form of an entry under "extend" in a spec. It is
// compiled into a [Plan] for the objects that have one list of fields, and
// every check, predicate and witness takes its steps from [Plan.Steps].
//
// A step is evaluated for all keys at once: in each object, its [Guard] says for
// which of them it can be taken.
package extend

import (
	"strings"

	"github.com/forepass/forepass/internal/engine/fieldname"
	"github.com/forepass/forepass/trace"
)

// A Relation is a set of rules, any number of which may apply at once.
type Relation []Rule

// A Rule leads from a field of an object to others of its fields (To), or
// through the pointer that it holds to a field of the next object (Follow).
type Rule struct {
	From   Pattern
	If     Condition // only with To
	To     Pattern
	Follow string
}

// A Pattern is a field's name, or name[*] for name[0], name[1] and so on.
type Pattern string

// Matches reports whether p names the field.
func (p Pattern) Matches(field string) bool {
	base, wild := strings.CutSuffix(string(p), "[*]")
	if !wild {
		return string(p) == field
	}
	name, index := fieldname.Split(field)
	return index >= 0 && name == base
}

// A Condition compares a field with the search key: {"key", Less} is "key < k".
// The zero Condition always holds.
type Condition struct {
	Field string
	Op    Op
}

// An Op is a comparison, as the set of outcomes for which it holds. Less|Equal
// is "<=", and Less|Greater is "!=".
type Op uint8

// The outcomes of comparing a field with the search key.
const (
	Less Op = 1 << iota
	Equal
	Greater
)

// Holds reports whether "v op key" is true. It is not if v is no key.
func (op Op) Holds(v, key trace.Value) bool {
	outcome := Less << uint(v.Compare(key)+1)
	return v.IsKey() && op&outcome != 0
}

// A Guard is a condition together with the value of its field. It admits every
// key if the condition is the zero one, and otherwise none if the value cannot
// be compared with a key.
type Guard struct {
	Condition
	Value trace.Value // null if the object lacks the field
}

// Admits reports whether a search for the key may pass.
func (g Guard) Admits(key trace.Value) bool { return g.Op == 0 || g.Op.Holds(g.Value, key) }
