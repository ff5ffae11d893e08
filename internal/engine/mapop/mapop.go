// Package mapop is the one table of a map's operations on a key. The model that
// linearizability is decided against, the generator of scenarios, the reports
// and the drafts of tests are all derived from it.
//
// Every operation tests a condition on its key, makes a change if that holds,
// and returns something about the state before.
package mapop

import (
	"slices"
	"strings"

	"github.com/forepass/forepass/trace"
)

// Kinds lists the operations, as docs/format.md does. A seed picks operations
// by their place here, so a new one goes last.
var Kinds = []*Kind{
	Get,
	Contains,
	{"insert", IfAbsent, Store, Held, []Func{
		{Field: "InsertValue", Methods: "add insert putifabsent setifabsent storeifabsent setnx addifabsent insertifabsent " +
			"putifnotexists setifnotexists addifnotexists tryadd"},
		{Field: "Insert", Methods: "add insert", NoValue: true},
	}},
	{"put", Always, Store, Nothing, []Func{{Field: "Put", Methods: "store set put upsert"}}},
	{"delete", IfPresent, Remove, Held, []Func{{Field: "Delete", Methods: "delete del remove erase"}}},
	{"take", IfPresent, Remove, Value, []Func{
		{Field: "Take", Methods: "loadanddelete getanddel getanddelete getandremove pop take delete remove invalidate"},
	}},
	Discard,
	{"load-or-store", IfAbsent, Store, Value, []Func{
		{Field: "LoadOrStore", Methods: "loadorstore getorset getorinsert getorput getoradd peekoradd"},
	}},
	{"swap", Always, Store, Value, []Func{{Field: "Swap", Methods: "swap loadandstore getandset"}}},
	{"compare-and-swap", IfMatches, Store, Held, []Func{{Field: "CompareAndSwap", Methods: "compareandswap"}}},
	{"compare-and-delete", IfMatches, Remove, Held, []Func{{Field: "CompareAndDelete", Methods: "compareanddelete"}}},
}

// The lookups, which can be added to a run without changing it.
var (
	Get      = &Kind{"get", IfPresent, Keep, Value, []Func{{Field: "Get", Methods: "load get getifpresent find search lookup peek"}}}
	Contains = &Kind{"contains", IfPresent, Keep, Held, []Func{{Field: "Contains", Methods: "contains has exists containskey haskey"}}}
)

// Discard is what Clear does to each key.
var Discard = &Kind{"discard", IfPresent, Remove, Nothing, []Func{{Field: "Discard", Methods: "delete del remove erase invalidate"}}}

// Wide lists the operations on many keys. The check on a trace knows none of them: a search
// of schedules has them decided by package judge.
var Wide = []*Kind{Range, Seek, Len, Clear}

// The operations on many keys. Only Seek takes one.
var (
	Range = &Kind{"range", Always, Keep, Other, []Func{{Field: "Range", Methods: "range foreach each all ascend iterate scan itercb"}}}
	Seek  = &Kind{"seek", Always, Keep, Other, []Func{{Field: "Seek", Methods: "seek ceiling ceil lowerbound"}}}
	Len   = &Kind{"len", Always, Keep, Other, []Func{{Field: "Len", Methods: "len size count length cardinality itemcount entrycount"}}}
	Clear = &Kind{"clear", Always, Remove, Nothing, []Func{{Field: "Clear", Methods: "clear purge deleteall removeall flush reset"}}}
)

// Maintain restructures near a key and leaves the map alone. It is not among
// the Kinds, since a trace logs it without a key.
var Maintain = &Kind{"maintain", Always, Keep, Nothing, []Func{{Field: "Maintain"}}}

// A Kind is one operation.
type Kind struct {
	Name   string // in traces and scenarios
	When   Condition
	Change Change
	Result Result
	// Funcs lists the functions by which a test can supply the operation. The
	// first that it has is used.
	Funcs []Func
}

// A Condition says when an operation makes its change.
type Condition uint8

// The conditions.
const (
	Always Condition = iota
	IfPresent
	IfAbsent
	IfMatches // the key has the value that the call gives as "old"
)

// A Change is what an operation does to its key.
type Change uint8

// The changes.
const (
	Keep  Change = iota
	Store        // the value that the call gives as "arg"
	Remove
)

// A Result is what an operation returns.
type Result uint8

// The results.
const (
	Nothing Result = iota
	Held           // whether its condition did
	Value          // the key's value before the call, or null
	Other          // what an operation on many keys finds
)

// A Func is a field of forepasstest.Ops and of PlainOps. Its parameters are the
// key, the old value if the operation compares, and the value if it stores.
type Func struct {
	Field string
	// Methods has the usual names, in lower case, of a method that can fill it.
	Methods string
	// NoValue is set for the operation of a set, which stores null.
	NoValue bool
}

// Named returns the operation on a key that has the name, or nil.
func Named(name string) *Kind { return find(Kinds, name) }

// NamedWide returns the operation on many keys that has the name, or nil.
func NamedWide(name string) *Kind { return find(Wide, name) }

func find(kinds []*Kind, name string) *Kind {
	i := slices.IndexFunc(kinds, func(k *Kind) bool { return k.Name == name })
	if i < 0 {
		return nil
	}
	return kinds[i]
}

// TakesKey reports whether a call has a key among its arguments.
func (k *Kind) TakesKey() bool { return k != Range && k != Len && k != Clear }

// Names returns the names of the operations on a key.
func Names() []string {
	names := make([]string, len(Kinds))
	for i, k := range Kinds {
		names[i] = k.Name
	}
	return names
}

func (k *Kind) String() string { return k.Name }

// Holds reports whether the condition is true of a key, given whether that is
// present and whether its value is the one that the call expects.
func (c Condition) Holds(present, matches bool) bool {
	switch c {
	case IfPresent:
		return present
	case IfAbsent:
		return !present
	case IfMatches:
		return present && matches
	default:
		return true
	}
}

// Format returns a call as reports show it, as in "put(1, 101)". Arguments that
// are null are left out. The name of a call of a type's own method has them already.
func Format(name string, args ...trace.Value) string {
	if strings.HasSuffix(name, ")") {
		return name
	}
	var shown []string
	for _, v := range args {
		if !v.IsNull() {
			shown = append(shown, v.String())
		}
	}
	return name + "(" + strings.Join(shown, ", ") + ")"
}
