package check_test

import (
	"maps"
	"slices"

	"github.com/forepass/forepass/extend"
	"github.com/forepass/forepass/internal/engine/spec"
	"github.com/forepass/forepass/trace"
)

// The reference is docs/checks.md evaluated by brute force: it keeps every
// state and searches each one anew for each key. It shares only the parsed spec
// with the real checker, and takes the small numeric keys of random traces.
//
// This file has the states and what is reachable in them.

// A loc is a location. The zero loc is null.
type loc struct{ obj, field string }

type state struct {
	t   int64
	val map[loc]trace.Value
	// written has the position of the last write to each location in the step
	// that led here.
	written map[loc]string
}

func statesOf(events []trace.Event) []state {
	var states []state
	for _, e := range events {
		if e.Kind != trace.New && e.Kind != trace.Write {
			continue
		}
		if n := len(states); n == 0 || states[n-1].t != e.T {
			states = append(states, state{e.T, map[loc]trace.Value{}, map[loc]string{}})
			if n > 0 {
				maps.Copy(states[n].val, states[n-1].val)
			}
		}
		now := states[len(states)-1]
		for _, f := range e.Fields {
			now.val[loc{e.Obj, f.Name}] = f.Val
		}
		if e.Kind == trace.Write {
			now.val[loc{e.Obj, e.Field}] = e.Val
			now.written[loc{e.Obj, e.Field}] = e.Pos
		}
	}
	return states
}

// A lens is how one kind of traversal, for one key, sees the states. Its
// methods take a state by its index.
type lens struct {
	*reference
	kind  *spec.Traversal
	key   float64 // before any ε is added
	began int64
	// anyKey is set for a traversal with no key, which stands for all of them.
	anyKey bool
	cache  map[int]map[loc]bool
}

func number(v trace.Value) float64 {
	f, _ := v.AsFloat()
	return f
}

// resolve returns the location whose value the lens sees at l.
func (v lens) resolve(i int, l loc) loc {
	source, ghost := v.spec.Ghosts[l.field]
	if ghost && !slices.ContainsFunc(v.states[:i+1], func(s state) bool { return s.t > v.began && s.written[l] != "" }) {
		l.field = source
	}
	return l
}

func (v lens) value(i int, l loc) trace.Value { return v.states[i].val[v.resolve(i, l)] }

func (v lens) holds(i int, obj string, c extend.Condition) bool {
	k := v.key
	if v.kind.JustAbove {
		k = max(k, 0) + 0.25
	}
	switch field := number(v.value(i, loc{obj, c.Field})); {
	case c.Op == 0:
		return true
	case field < k:
		return c.Op&extend.Less != 0
	case field > k:
		return c.Op&extend.Greater != 0
	default:
		return c.Op&extend.Equal != 0
	}
}

// apply returns where one rule leads from l.
func (v lens) apply(i int, rule extend.Rule, l loc) (out []loc) {
	id, isRef := v.value(i, l).AsRef()
	switch {
	case l == (loc{}) || !rule.From.Matches(l.field):
	case rule.Follow != "" && isRef:
		out = append(out, loc{id, rule.Follow})
	case rule.Follow != "":
		out = append(out, loc{})
	case v.holds(i, l.obj, rule.If):
		for to := range v.states[i].val {
			if to.obj == l.obj && rule.To.Matches(to.field) {
				out = append(out, to)
			}
		}
	}
	return out
}

// steps returns where the rules lead from l.
func (v lens) steps(i int, rules []extend.Rule, l loc) (out []loc) {
	for _, rule := range rules {
		out = append(out, v.apply(i, rule, l)...)
	}
	return out
}

// closure returns where the predicate's relation leads from start, in any
// number of steps.
func (v lens) closure(i int, start loc) map[loc]bool {
	found := map[loc]bool{}
	for todo := []loc{start}; len(todo) > 0; todo = todo[1:] {
		if l := todo[0]; !found[l] {
			found[l] = true
			todo = append(todo, v.steps(i, v.kind.Reach.Along.Rules, l)...)
		}
	}
	return found
}

func (v lens) reach(i int) map[loc]bool {
	if v.cache[i] == nil {
		v.cache[i] = v.closure(i, loc{v.kind.Reach.Root, "key"})
	}
	return v.cache[i]
}

// sometime reports whether l is reachable in a state from first to last.
func (v lens) sometime(l loc, first, last int) bool {
	for i := first; i <= last; i++ {
		if v.reach(i)[l] {
			return true
		}
	}
	return false
}

// reduces reports whether the step that leads to a state reduces l.
func (v lens) reduces(i int, l loc) bool { return i > 0 && v.reach(i - 1)[l] && !v.reach(i)[l] }

// lastReduction returns the last state up to i whose step reduced l, or 0.
func (v lens) lastReduction(i int, l loc) int {
	for i > 0 && !v.reduces(i, l) {
		i--
	}
	return i
}

// culprits returns the positions of the writes that can be blamed for a
// reduction of l. Such a write takes away a step that led towards l, from a
// location that is still reachable.
func (v lens) culprits(i int, l loc) (positions []string) {
	for from := range v.reach(i - 1) {
		for _, rule := range v.kind.Reach.Along.Rules {
			deciding := from
			if rule.Follow == "" {
				deciding.field = rule.If.Field
			}
			pos := v.states[i].written[v.resolve(i, deciding)]
			if pos == "" || !v.reach(i)[from] {
				continue
			}
			for _, to := range v.apply(i-1, rule, from) {
				if !slices.Contains(v.apply(i, rule, from), to) && v.closure(i-1, to)[l] {
					positions = append(positions, pos)
				}
			}
		}
	}
	return positions
}
