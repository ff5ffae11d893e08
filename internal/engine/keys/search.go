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
func (s Search) Set() Set {
	if s.above() {
		return Set{Above(s.Key), cut(s.Key, aboveEpsilon)}
	}
	return Only(s.Key)
}

// Passes reports whether a guard admits the search.
func (s Search) Passes(g extend.Guard) bool {
	if g.Op != 0 && s.above() && g.Value == s.Key {
		return g.Op&extend.Less != 0
	}
	return g.Admits(s.Key)
}

// ComparesAlike reports whether no guard tells the values a and b apart for the
// search.
func (s Search) ComparesAlike(a, b trace.Value) bool {
	passes := func(v trace.Value, op extend.Op) bool {
		return s.Passes(extend.Guard{Condition: extend.Condition{Op: op}, Value: v})
	}
	return a.IsKey() && b.IsKey() &&
		passes(a, extend.Less) == passes(b, extend.Less) && passes(a, extend.Greater) == passes(b, extend.Greater)
}

// Passing returns the keys of s that a guard admits.
func (s Set) Passing(g extend.Guard) Set {
	if g.Op == 0 {
		return s
	}
	if s.Empty() || !g.Value.IsKey() {
		return nil
	}
	switch g.Op { // of the value with the key
	case extend.Less:
		return s.clip(Above(g.Value), top)
	case extend.Less | extend.Equal:
		return s.clip(Below(g.Value), top)
	case extend.Greater:
		return s.clip(bottom, Below(g.Value))
	case extend.Greater | extend.Equal:
		return s.clip(bottom, Above(g.Value))
	case extend.Equal:
		return s.Intersect(Only(g.Value))
	default:
		return s.Minus(Only(g.Value))
	}
}
