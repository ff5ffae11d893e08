package reach

import (
	"slices"

	"github.com/forepass/forepass/internal/engine/heap"
	"github.com/forepass/forepass/trace"
)

// A Visit is a location on a search path.
type Visit struct {
	Location Location
	// Next has the locations to which the search can step from there.
	Next []Location
}

// Path returns the locations other than null that are reachable for a key, in
// the order in which a search from the root comes to them. Where it has a
// choice, it takes each way in turn. It is an error if the key does not compare
// with those of the trace.
func (s *State) Path(key trace.Value) ([]Visit, error) {
	if err := s.heap.CheckKey(key); err != nil {
		return nil, err
	}
	pred := s.index.Predicate()
	start, _ := s.index.Root().Loc(pred.KeyField) // the index has checked that it is there
	var path []Visit
	seen := map[heap.Loc]bool{{}: true}
	for todo := []heap.Loc{start}; len(todo) > 0; {
		from := todo[len(todo)-1]
		todo = todo[:len(todo)-1]
		if seen[from] {
			continue
		}
		seen[from] = true
		visit := Visit{Location: Location{s, from}}
		for to, guard := range heap.Successors(s.index, pred.Along, from) {
			if next := (Location{s, to}); guard.Admits(key) && !slices.Contains(visit.Next, next) {
				visit.Next = append(visit.Next, next)
			}
		}
		for _, next := range slices.Backward(visit.Next) {
			todo = append(todo, next.loc)
		}
		path = append(path, visit)
	}
	return path, nil
}

// An Entry is a key of the abstract map.
type Entry struct {
	Key   trace.Value
	Value trace.Value // null if the abstraction names none
	Obj   string      // the object that holds it
}

// Map returns the map that the state stands for, in the order of its keys. A key
// that two objects hold comes twice. It reports false if the spec has no
// abstraction.
func (s *State) Map() (entries []Entry, ok bool) {
	if s.content == nil {
		return nil, false
	}
	seen := map[*heap.Object]bool{}
	for o := range s.content.Objects() {
		key, holds := s.content.Holds(o)
		if !holds || seen[o] {
			continue
		}
		seen[o] = true
		e := Entry{Key: key, Obj: o.ID}
		if slot := o.Shape.Entry.Value; slot >= 0 {
			e.Value = o.Value(slot)
		}
		entries = append(entries, e)
	}
	slices.SortStableFunc(entries, func(a, b Entry) int { return a.Key.Compare(b.Key) })
	return entries, true
}
