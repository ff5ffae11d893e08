package reach

import (
	"github.com/forepass/forepass/internal/engine/heap"
	"github.com/forepass/forepass/internal/engine/keys"
	"github.com/forepass/forepass/trace"
)

// A Location is a field of an object in a state, or the one location null, at
// which a search ends that follows a null pointer.
type Location struct {
	state *State
	loc   heap.Loc
}

// Location returns a field of the object that has an id in the state.
func (s *State) Location(obj, field string) (Location, error) {
	l, err := s.heap.Loc(obj, field)
	return Location{s, l}, err
}

// String returns "obj.field", or "null".
func (l Location) String() string { return l.loc.String() }

// Value returns what the location holds.
func (l Location) Value() trace.Value {
	if l.loc.Obj == nil {
		return trace.Value{}
	}
	return l.loc.Value()
}

// Reachable reports whether the location is reachable for a key.
func (l Location) Reachable(key trace.Value) bool {
	return key.IsKey() && l.state.index.Has(l.loc, keys.Below(key))
}

// Keys returns the keys for which the location is reachable.
func (l Location) Keys() Keys {
	var s Keys
	for _, r := range l.state.index.Keys(l.loc).Ranges() {
		s = append(s, Interval(r))
	}
	return s
}

// LastReachable returns the last time, up to that of the state, at which the
// location was reachable for a key. It reports false if it never was.
func (l Location) LastReachable(key trace.Value) (t int64, ok bool) {
	if !key.IsKey() {
		return 0, false
	}
	if l.Reachable(key) {
		return l.state.T, true
	}
	if loss := l.state.index.LastLoss(l.loc, keys.Below(key)); loss != nil {
		return loss.T - 1, true
	}
	return 0, false
}
