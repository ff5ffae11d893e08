package keys

import (
	"github.com/forepass/forepass/extend"
	"github.com/forepass/forepass/trace"
)

// A Search is the key that one traversal looks for: Key, or Key+ε. There is
// nothing above +inf, which stands for itself either way.
type Search struct {
	Key       trace.Value
	JustAbove bool
}

func (s Search) above() bool { return s.JustAbove && s.Key.InfSign() <= 0 }

// Set returns the set of this one key.
func (s Search) Set() Set { return new(s.Ends())[:] }

// Within returns the set of this one key if t has it, and otherwise nil.
func (s Search) Within(t Set) Set {
	ends := s.Ends()
	return t.clip(ends[0], ends[1])
}

// Ends returns the cuts of that set.
func (s Search) Ends() [2]Cut {
	if s.above() {
		return [2]Cut{Above(s.Key), cut(s.Key, aboveEpsilon)}
	}
	return [2]Cut{Below(s.Key), Above(s.Key)}
}

// Passes reports whether a guard admits the search.
func (s Search) Passes(g extend.Guard) bool { return g.Op == 0 || s.Meets(g.Op, g.Value) }

// Meets reports whether "v op k" holds of the search's key k.
func (s *Search) Meets(op extend.Op, v trace.Value) bool {
	if s.above() && v == s.Key {
		return op&extend.Less != 0
	}
	return op.Holds(v, s.Key)
}

// ComparesAlike reports whether no guard tells the values a and b apart for the
// search.
func (s Search) ComparesAlike(a, b trace.Value) bool {
	return a.IsKey() && b.IsKey() &&
		s.Meets(extend.Less, a) == s.Meets(extend.Less, b) && s.Meets(extend.Greater, a) == s.Meets(extend.Greater, b)
}

// Passing returns the keys of s that a guard admits.
func (s Set) Passing(g extend.Guard) Set {
	if g.Op == 0 {
		return s
	}
	return s.Where(g.Op, g.Value)
}

// Where returns the keys k of s for which "v op k" holds.
func (s Set) Where(op extend.Op, v trace.Value) Set {
	if s.Empty() || !v.IsKey() {
		return nil
	}
	switch op {
	case extend.Less:
		return s.clip(Above(v), top)
	case extend.Less | extend.Equal:
		return s.clip(Below(v), top)
	case extend.Greater:
		return s.clip(bottom, Below(v))
	case extend.Greater | extend.Equal:
		return s.clip(bottom, Above(v))
	case extend.Equal:
		return s.Intersect(Only(v))
	default:
		return s.Minus(Only(v))
	}
}
