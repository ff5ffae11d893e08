package check_test

import (
	"maps"
	"math"
	"slices"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/internal/extend"
	"github.com/forepass/forepass/internal/scribble"
	"github.com/forepass/forepass/internal/spec"
	"github.com/forepass/forepass/trace"
)

// This file is docs/checks.md evaluated by brute force: it keeps every state
// and searches each one anew for each key. It shares only the parsed spec with
// the real checker, and takes the small numeric keys of package scribble.

// A loc is a location. The zero loc is null.
type loc struct{ obj, field string }

type state struct {
	t       int64
	val     map[loc]trace.Value
	written map[loc]bool // by the step that led here
}

type reference struct {
	spec   *spec.Spec
	states []state
	first  map[check.Name]int64 // the time of each check's first finding
	// basedFailure is set if a traversal that has a base time fails "traversal".
	basedFailure bool
}

// A lens is how one kind of traversal, for one key, sees the states.
type lens struct {
	*reference
	kind  *spec.Traversal
	key   float64 // before any ε is added
	began int64
	// anyKey is set for a traversal with no key, which stands for all of them.
	anyKey bool
	cache  map[int]map[loc]bool
}

func bruteForce(s *spec.Spec, events []trace.Event) *reference {
	r := &reference{spec: s, first: map[check.Name]int64{}}
	r.replay(events)
	for _, kind := range s.Traversals {
		if kind.PerTraversal {
			continue
		}
		all := []float64{math.Inf(1), math.Inf(-1)}
		for k := 0.5; k < scribble.MaxKey+1; k += 0.5 {
			all = append(all, k)
		}
		if kind.JustAbove {
			all = all[1:] // there is nothing above +inf
		}
		for _, k := range all {
			r.lens(kind, k, math.MaxInt64).conditions(0, len(r.states)-1, r.states[0].t)
		}
	}
	called := map[int64]int64{}
	for i, e := range events {
		if e.Kind == trace.Call {
			called[e.Thread] = e.T
		}
		if e.Kind == trace.Begin {
			r.traversal(events[i:], called[e.Thread])
		}
	}
	return r
}

func (r *reference) replay(events []trace.Event) {
	for _, e := range events {
		if e.Kind != trace.New && e.Kind != trace.Write {
			continue
		}
		if n := len(r.states); n == 0 || r.states[n-1].t != e.T {
			r.states = append(r.states, state{e.T, map[loc]trace.Value{}, map[loc]bool{}})
			if n > 0 {
				maps.Copy(r.states[n].val, r.states[n-1].val)
			}
		}
		now := r.states[len(r.states)-1]
		for _, f := range e.Fields {
			now.val[loc{e.Obj, f.Name}] = f.Val
		}
		if e.Kind == trace.Write {
			now.val[loc{e.Obj, e.Field}], now.written[loc{e.Obj, e.Field}] = e.Val, true
		}
	}
}

func (r *reference) fail(name check.Name, t int64) {
	if first, ok := r.first[name]; !ok || t < first {
		r.first[name] = t
	}
}

// at returns the index of σ(t).
func (r *reference) at(t int64) int {
	i := len(r.states) - 1
	for r.states[i].t > t {
		i--
	}
	return i
}

func (r *reference) lens(kind *spec.Traversal, key float64, began int64) lens {
	return lens{reference: r, kind: kind, key: key, began: began, cache: map[int]map[loc]bool{}}
}

func number(v trace.Value) float64 {
	f, _ := v.AsFloat()
	return f
}

func (v lens) value(i int, l loc) trace.Value {
	source, ghost := v.spec.Ghosts[l.field]
	if ghost && !slices.ContainsFunc(v.states[:i+1], func(s state) bool { return s.t > v.began && s.written[l] }) {
		l.field = source
	}
	return v.states[i].val[l]
}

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

// steps returns where rel leads from l in state i.
func (v lens) steps(i int, rel *extend.Relation, l loc) (out []loc) {
	for _, rule := range rel.Rules {
		switch id, isRef := v.value(i, l).AsRef(); {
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
	}
	return out
}

func (v lens) reach(i int) map[loc]bool {
	if v.cache[i] == nil {
		v.cache[i] = map[loc]bool{}
		for todo := []loc{{v.kind.Reach.Root, "key"}}; len(todo) > 0; todo = todo[1:] {
			if !v.cache[i][todo[0]] {
				v.cache[i][todo[0]] = true
				todo = append(todo, v.steps(i, v.kind.Reach.Along, todo[0])...)
			}
		}
	}
	return v.cache[i]
}

// sometime reports whether l is reachable in a state from first to last in
// which every further condition holds.
func (v lens) sometime(l loc, first, last int, also ...func(state) bool) bool {
	for i := first; i <= last; i++ {
		if v.reach(i)[l] && (also == nil || also[0](v.states[i])) {
			return true
		}
	}
	return false
}

// claim returns whether l is among the kind's fields, and whether the field
// conditions are claimed of it for this key in state i.
func (v lens) claim(i int, l loc) (named, claimed bool) {
	for _, f := range v.kind.Fields {
		if f.Field.Matches(l.field) {
			named = true
			claimed = claimed || f.Claim == spec.AnyKey || v.anyKey || number(v.states[i].val[loc{l.obj, "key"}]) == v.key
		}
	}
	return named, claimed
}

// conditions checks single-step and the conditions on writes from state first,
// which counts as being at time start, to state last.
func (v lens) conditions(first, last int, start int64) {
	for i := first; i <= last; i++ {
		for l := range v.reach(i) {
			for _, to := range v.steps(i, v.kind.Extend, l) {
				if !v.reach(i)[to] {
					v.fail(check.SingleStep, max(start, v.states[i].t))
				}
			}
		}
		for l := range v.states[i].written {
			if old, existed := v.states[max(i-1, 0)].val[l]; existed && old != v.states[i].val[l] {
				v.change(l, first, i)
			}
		}
	}
}

// change checks the change to l in state i against each earlier write.
func (v lens) change(l loc, first, i int) {
	t := v.states[i].t
	for w := first + 1; w <= i; w++ {
		reduced := func(l loc) bool { return v.reach(w - 1)[l] && !v.reach(w)[l] }
		if _, claimed := v.claim(i, l); claimed && reduced(loc{l.obj, "key"}) {
			v.fail(check.FieldForepassed, t)
		}
		if !reduced(l) {
			continue
		}
		v.fail(check.StrongForepassed, t)
		for _, to := range v.steps(i, v.kind.Extend, l) {
			if !v.sometime(to, w-1, i) {
				v.fail(check.Forepassed, t)
			}
		}
	}
}

// traversal checks the traversal that events[0] begins.
func (r *reference) traversal(events []trace.Event, called int64) {
	begin := events[0]
	v := r.lens(r.spec.Traversal(begin.Traversal), number(begin.Key), begin.T)
	v.anyKey = begin.Key.IsNull()
	start := loc{begin.Obj, "key"}
	base := r.at(begin.T)
	if v.kind.FromOperation {
		base = r.at(called)
	}
	for base <= r.at(begin.T) && !v.reach(base)[start] {
		base++
	}
	based := base <= r.at(begin.T)
	if !based {
		r.fail(check.Traversal, begin.T)
	}
	reached, last := map[loc]bool{start: true}, len(r.states)-1
	for _, e := range events {
		if e.Thread == begin.Thread && e.Kind == trace.End {
			last = r.at(e.T)
			break
		}
		if e.Thread == begin.Thread && e.Kind == trace.Read {
			v.read(e, reached, base, based)
		}
	}
	if v.kind.PerTraversal {
		v.conditions(r.at(begin.T), last, begin.T)
	}
}

func (v lens) read(e trace.Event, reached map[loc]bool, base int, based bool) {
	l, entry, now := loc{e.Obj, e.Field}, loc{e.Obj, "key"}, v.at(e.T)
	named, claimed := v.claim(now, l)
	stepped := slices.ContainsFunc(v.kind.Extend.Rules, func(r extend.Rule) bool { return r.From.Matches(l.field) })
	if (named || stepped) && !reached[l] && (!named || !reached[entry]) {
		v.fail(check.Extend, e.T)
	}
	if based && claimed && reached[entry] && !v.sometime(entry, base, now, func(s state) bool { return s.val[l] == e.Val }) {
		v.fail(check.TraversalField, e.T)
	}
	if !reached[l] {
		return
	}
	for _, to := range v.steps(now, v.kind.Extend, l) {
		reached[to] = true
		if based && !v.sometime(to, base, now) {
			v.fail(check.Traversal, e.T)
			v.basedFailure = true
		}
	}
}
