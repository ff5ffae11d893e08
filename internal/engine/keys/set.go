package keys

import (
	"iter"
	"slices"

	"github.com/forepass/forepass/trace"
)

// A Set is a set of keys: the rising cuts at which its intervals start and
// end. The empty set is nil. Sets are never changed, so they can be shared.
type Set []Cut

var (
	bottom, top = Below(trace.Inf(-1)), Above(trace.Inf(1))
	all         = Set{bottom, top}
)

// All returns the set of all keys, the two infinities included.
func All() Set { return all }

// Between returns the keys above lo and below hi.
func Between(lo, hi Cut) Set {
	if !lo.Less(hi) {
		return nil
	}
	return Set{lo, hi}
}

// From returns the keys above c.
func From(c Cut) Set { return Between(c, top) }

// Only returns the set of the one key k.
func Only(k trace.Value) Set { return Set{Below(k), Above(k)} }

// Empty reports whether s has no keys.
func (s Set) Empty() bool { return len(s) == 0 }

// Has reports whether s includes what lies directly above c.
func (s Set) Has(c Cut) bool {
	if len(s) == 2 {
		return !c.Less(s[0]) && c.Less(s[1])
	}
	i, found := slices.BinarySearchFunc(s, c, Cut.Compare)
	return found == (i%2 == 0)
}

// Equal reports whether s and t have the same keys.
func (s Set) Equal(t Set) bool {
	return len(s) == len(t) && (len(s) == 0 || &s[0] == &t[0] || s.hasCutsOf(t))
}

// hasCutsOf compares s with a set of its length.
func (s Set) hasCutsOf(t Set) bool {
	for i, c := range s {
		if c != t[i] && c.Compare(t[i]) != 0 {
			return false
		}
	}
	return true
}

// Covers reports whether s has every key of t.
func (s Set) Covers(t Set) bool {
	if len(s) <= 2 {
		return t.Empty() || !s.Empty() && !t[0].Less(s[0]) && !s[1].Less(t[len(t)-1])
	}
	var buffer [8]Cut
	return merge(buffer[:0], s, t, onlyRight).Empty()
}

// Union returns the keys in s or t.
func (s Set) Union(t Set) Set {
	switch {
	case s.Empty():
		return t
	case t.Empty():
		return s
	}
	return combine(s, t, onlyLeft|onlyRight|both)
}

// Intersect returns the keys in both s and t.
func (s Set) Intersect(t Set) Set {
	if s.Empty() || t.Empty() {
		return nil
	}
	return combine(s, t, both)
}

// Minus returns the keys in s and not in t.
func (s Set) Minus(t Set) Set {
	if s.Empty() || t.Empty() {
		return s
	}
	if len(t) == 2 && t.Covers(s) {
		return nil
	}
	return combine(s, t, onlyLeft)
}

// clip returns the keys of s above lo and below hi.
func (s Set) clip(lo, hi Cut) Set {
	switch {
	case s.Empty() || !lo.Less(hi):
		return nil
	case !s[0].Less(lo) && !hi.Less(s[len(s)-1]):
		return s
	case len(s) == 2:
		if lo.Less(s[0]) {
			lo = s[0]
		}
		if s[1].Less(hi) {
			hi = s[1]
		}
		return Between(lo, hi)
	}
	return slices.Clip(merge(make(Set, 0, len(s)), s, Set{lo, hi}, both)).orNil()
}

func (s Set) orNil() Set {
	if s.Empty() {
		return nil
	}
	return s
}

// regions says which parts of two overlapping sets a result keeps. A key's bit
// is 1<<n, where n counts 1 for being in the left set and 2 for the right.
type regions uint8

const (
	onlyLeft regions = 2 << iota
	onlyRight
	both
)

func combine(s, t Set, keep regions) Set {
	var buffer [8]Cut
	return lasting(merge(buffer[:0], s, t, keep), s, t)
}

// lasting returns a set that is equal to one in a buffer. That is one of the
// operands where it can be, which spares most allocations.
func lasting(result, s, t Set) Set {
	switch {
	case result.Empty():
		return nil
	case result.Equal(s):
		return s
	case result.Equal(t):
		return t
	default:
		return append(make(Set, 0, len(result)), result...)
	}
}

// merge appends to out the regions to keep. It sweeps the cuts of both sets
// upwards. After an odd number of a set's cuts the sweep is inside that set.
func merge(out, s, t Set, keep regions) Set {
	for i, j := 0, 0; i < len(s) || j < len(t); {
		order := -1
		if i == len(s) {
			order = 1
		} else if j < len(t) {
			order = s[i].Compare(t[j])
		}
		var c Cut
		if order <= 0 {
			c = s[i]
			i++
		}
		if order >= 0 {
			c = t[j]
			j++
		}
		kept := keep>>(i%2+j%2*2)&1 == 1
		if open := len(out)%2 == 1; kept != open {
			out = append(out, c)
		}
	}
	return out
}

// Intervals yields the ends of each interval of s, in order.
func (s Set) Intervals() iter.Seq2[Cut, Cut] {
	return func(yield func(lo, hi Cut) bool) {
		for i := 0; i < len(s); i += 2 {
			if !yield(s[i], s[i+1]) {
				return
			}
		}
	}
}

// WithoutPoints returns s less the keys at the ends of its intervals, and so
// less its isolated keys. Each interval of the result starts with some k+ε.
func (s Set) WithoutPoints() Set {
	var out Set
	for lo, hi := range s.Intervals() {
		if !lo.IsAbove() {
			lo = Above(lo.Key())
		}
		if hi.rest.side == above.side {
			hi = Below(hi.Key())
		}
		if lo.Less(hi) {
			out = append(out, lo, hi)
		}
	}
	return out
}
