package reach

import (
	"github.com/forepass/forepass/internal/engine/keys"
	"github.com/forepass/forepass/trace"
)

// Keys is a set of search keys, as intervals in rising order. Keys are taken to
// be dense, so an interval such as 1 < k < 2 is not empty.
type Keys []Interval

// An Interval is a range of keys. One that is open at both ends and has Lo
// equal to Hi stands for the key just above Lo.
type Interval struct {
	Lo, Hi         trace.Value
	LoOpen, HiOpen bool
}

// Contains reports whether k is in the set. A value that is no key, such as null, is in none.
func (s Keys) Contains(k trace.Value) bool { return k.IsKey() && s.set().Has(keys.Below(k)) }

// String describes the set as a condition on k, as in "10 < k <= 20".
func (s Keys) String() string { return s.set().String() }

func (s Keys) set() keys.Set {
	var set keys.Set
	for _, in := range s {
		set = append(set, keys.Range(in).Set()...)
	}
	return set
}
