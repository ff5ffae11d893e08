package replay

import (
	"fmt"
	"iter"
	"math"
	"slices"

	"github.com/forepass/forepass/internal/engine/flow"
	"github.com/forepass/forepass/internal/engine/heap"
	"github.com/forepass/forepass/internal/engine/keys"
	"github.com/forepass/forepass/internal/engine/spec"
)

// A Kind is one of the spec's traversals.
type Kind struct {
	*spec.Traversal
	// Whole is the whole execution, for every key, with the shared index.
	Whole Scope

	keyed bool
	open  []*Walk // kept only under scope: traversal
}

func newKind(t *spec.Traversal, shared *flow.Index) *Kind {
	k := &Kind{Traversal: t, keyed: t.Keyed()}
	k.Whole = Scope{Kind: k, Index: shared, Keys: keys.All(), After: math.MinInt64}
	return k
}

// Label names a location together with the key of its object.
func (k *Kind) Label(l heap.Loc) string {
	if l.Obj == nil || !l.Obj.Field(k.Reach.KeyField).IsKey() {
		return l.String()
	}
	return fmt.Sprintf("%v (key %v)", l, l.Obj.Field(k.Reach.KeyField))
}

// Active reports whether the conditions on writes are being claimed now, of the
// execution or of an open traversal.
func (k *Kind) Active() bool { return !k.PerTraversal || len(k.open) > 0 }

// Scopes yields the scopes that the present step falls in. Most steps concern
// none of the many traversals that may share an index, so those are left out
// unless concerns is true of the whole execution.
func (k *Kind) Scopes(concerns func(whole *Scope) bool) iter.Seq[*Scope] {
	return func(yield func(*Scope) bool) {
		if !k.PerTraversal {
			yield(&k.Whole)
			return
		}
		shared := len(k.open) > 0 && concerns(&k.Whole)
		for _, w := range k.open {
			if (shared || w.Forked()) && !yield(&w.Scope) {
				return
			}
		}
	}
}

// A Scope is a stretch of time and a set of keys for which the conditions on
// writes are claimed.
type Scope struct {
	Kind  *Kind
	Index *flow.Index
	Keys  keys.Set
	After int64 // only writes after this time count
}

// Forked reports whether the scope has an index of its own.
func (s *Scope) Forked() bool { return s.Index != s.Kind.Whole.Index }

// Claimed returns the keys of a set that a traversal of the scope can look for.
func (s *Scope) Claimed(set keys.Set) keys.Set {
	if s.Kind.JustAbove && !s.Kind.PerTraversal {
		return set.WithoutPoints()
	}
	return set.Intersect(s.Keys)
}

// Reductions returns the keys, among those given, for which a write within the
// scope has reduced l, grouped by the last such write.
func (s *Scope) Reductions(l heap.Loc, among keys.Set) []flow.Loss {
	losses := s.Index.LastLosses(l, among)
	for i := range losses {
		losses[i].Keys = s.Claimed(losses[i].Keys)
	}
	return slices.DeleteFunc(losses, func(loss flow.Loss) bool { return loss.Cause.T <= s.After || loss.Keys.Empty() })
}

// FieldKeys returns the keys of the scope for which the field conditions are
// claimed of l. If there are any, entry is the key location of its object.
func (s *Scope) FieldKeys(l heap.Loc) (claimed keys.Set, entry heap.Loc) {
	claim := l.Obj.Shape.Claim(s.Kind.Traversal, l.Slot)
	if claim == spec.NoClaim {
		return nil, heap.Loc{}
	}
	entry, ok := l.Obj.Loc(s.Kind.Reach.KeyField)
	switch {
	case ok && claim == spec.AnyKey:
		return s.Keys, entry
	case ok && entry.Value().IsKey():
		return keys.Search{Key: entry.Value(), JustAbove: s.Kind.JustAbove}.Within(s.Keys), entry
	default:
		return nil, heap.Loc{}
	}
}
