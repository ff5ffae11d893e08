package check_test

import (
	"maps"
	"math"
	"slices"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/extend"
	"github.com/forepass/forepass/internal/engine/spec"
	"github.com/forepass/forepass/internal/testutil/randomtrace"
	"github.com/forepass/forepass/trace"
)

// This file has the reference's checks. It names an event by its position, so
// each event must have one of its own.

type reference struct {
	spec       *spec.Definition
	states     []state
	violations []violation
	// basedFailure is set if a traversal that has a base time fails "traversal".
	basedFailure bool
}

// A violation is one failure of a check, for one key.
type violation struct {
	check  check.Name
	kind   *spec.Traversal
	key    float64
	anyKey bool
	t      int64
	loc    loc
	// effects and causes list the events that a finding may name as its effect
	// and its cause. There are several only in a step of several writes. The
	// empty position stands for no event.
	effects, causes []string
	// repeats is set if the violation only continues one that came before.
	repeats bool
}

// sampleKeys has each key of a random trace, and one from each gap.
var sampleKeys = func() []float64 {
	all := []float64{math.Inf(-1), math.Inf(1)}
	for k := 0.5; k < randomtrace.MaxKey+1; k += 0.5 {
		all = append(all, k)
	}
	return all
}()

func bruteForce(s *spec.Definition, events []trace.Event) *reference {
	r := &reference{spec: s, states: statesOf(events)}
	for _, kind := range s.Traversals {
		for _, k := range sampleKeys {
			aboveInfinity := kind.JustAbove && math.IsInf(k, 1)
			if !kind.PerTraversal && !aboveInfinity {
				r.lens(kind, k, math.MaxInt64).conditions(0, len(r.states)-1, nil)
			}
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

func (v lens) fail(found violation) {
	found.kind, found.key, found.anyKey = v.kind, v.key, v.anyKey
	v.violations = append(v.violations, found)
}

// blame returns the causes that a finding may give for l being unreachable in
// state i.
func (v lens) blame(i int, l loc) []string {
	reduction := v.lastReduction(i, l)
	if reduction == 0 {
		return []string{""}
	}
	causes := v.culprits(reduction, l)
	// A traversal that sees ghosts need not know of what came before it.
	if v.kind.Reach.ReadsGhosts && v.states[reduction].t <= v.began {
		causes = append(causes, "")
	}
	return causes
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

// conditions checks single-step and the conditions on writes in the states from
// first to last. If they are the scope of one traversal, begin starts it.
func (v lens) conditions(first, last int, begin *trace.Event) {
	var unmet map[loc]bool
	for i := first; i <= last; i++ {
		unmet = v.singleStep(i, unmet, begin)
		begin = nil
		for l := range v.states[i].written {
			old, existed := v.states[max(i-1, 0)].val[l]
			if existed && old != v.states[i].val[l] {
				v.change(l, first, i)
			}
		}
	}
}

// singleStep checks state i, and returns the unreachable locations that a
// traversal can step to. It is given those of the state before.
func (v lens) singleStep(i int, before map[loc]bool, begin *trace.Event) map[loc]bool {
	t := v.states[i].t
	effects := slices.Collect(maps.Values(v.states[i].written))
	switch {
	case begin != nil:
		t = begin.T
		effects = []string{begin.Pos}
	case i == 0:
		effects = []string{""}
	}
	unmet := map[loc]bool{}
	for l := range v.reach(i) {
		for _, to := range v.steps(i, v.kind.Extend.Rules, l) {
			if v.reach(i)[to] {
				continue
			}
			unmet[to] = true
			causes := v.blame(i, to)
			if v.reduces(i, to) && begin == nil {
				causes = []string{""} // the reduction is the effect
			}
			v.fail(violation{check: check.SingleStep, t: t, loc: l, effects: effects, causes: causes, repeats: before[to]})
		}
	}
	return unmet
}

// change checks the change to l in state i against each earlier write of the
// scope that starts in state first.
func (v lens) change(l loc, first, i int) {
	fail := func(name check.Name, reduced loc, w int) {
		v.fail(violation{
			check: name, t: v.states[i].t, loc: l, effects: []string{v.states[i].written[l]},
			causes: v.blame(i, reduced), repeats: w != v.lastReduction(i, reduced),
		})
	}
	entry := loc{l.obj, "key"}
	_, claimed := v.claim(i, l)
	for w := first + 1; w <= i; w++ {
		if claimed && v.reduces(w, entry) {
			fail(check.FieldForepassed, entry, w)
		}
		if !v.reduces(w, l) {
			continue
		}
		fail(check.StrongForepassed, l, w)
		for _, to := range v.steps(i, v.kind.Extend.Rules, l) {
			if !v.sometime(to, w-1, i) {
				fail(check.Forepassed, l, w)
			}
		}
	}
}

// A follower follows one recorded traversal.
type follower struct {
	lens
	reached         map[loc]bool
	base            int
	based           bool
	strayed, astray bool
}

// traversal checks the traversal that events[0] begins.
func (r *reference) traversal(events []trace.Event, called int64) {
	begin := events[0]
	start := loc{begin.Obj, "key"}
	first := r.at(begin.T)
	f := follower{
		lens:    r.lens(r.spec.Traversal(begin.Traversal), number(begin.Key), begin.T),
		reached: map[loc]bool{start: true},
		base:    first,
	}
	f.anyKey = begin.Key.IsNull()
	if f.kind.FromOperation {
		f.base = r.at(called)
	}
	for f.base <= first && !f.reach(f.base)[start] {
		f.base++
	}
	f.based = f.base <= first
	if !f.based {
		causes := f.blame(first, start)
		f.fail(violation{check: check.Traversal, t: begin.T, loc: start, effects: []string{begin.Pos}, causes: causes})
	}
	last := len(r.states) - 1
	for _, e := range events {
		if e.Thread == begin.Thread && e.Kind == trace.End {
			last = r.at(e.T)
			break
		}
		if e.Thread == begin.Thread && e.Kind == trace.Read {
			f.read(e)
		}
	}
	if f.kind.PerTraversal {
		f.conditions(first, last, &begin)
	}
}

func (f *follower) read(e trace.Event) {
	l, entry := loc{e.Obj, e.Field}, loc{e.Obj, "key"}
	now := f.at(e.T)
	fail := func(name check.Name, causes []string, repeats bool) {
		f.fail(violation{check: name, t: e.T, loc: l, effects: []string{e.Pos}, causes: causes, repeats: repeats})
	}
	named, claimed := f.claim(now, l)
	stepped := slices.ContainsFunc(f.kind.Extend.Rules, func(r extend.Rule) bool { return r.From.Matches(l.field) })
	if (named || stepped) && !f.reached[l] && (!named || !f.reached[entry]) {
		fail(check.Extend, []string{""}, f.strayed)
		f.strayed = true
	}
	if f.based && claimed && f.reached[entry] && !f.held(l, e.Val, now) {
		fail(check.TraversalField, f.blame(now, entry), false)
	}
	if !f.reached[l] {
		return
	}
	for _, to := range f.steps(now, f.kind.Extend.Rules, l) {
		f.reached[to] = true
		if f.based && !f.sometime(to, f.base, now) {
			fail(check.Traversal, f.blame(now, l), f.astray)
			f.astray = true
			f.basedFailure = true
		}
	}
}

// held reports whether l had the value in a state from the base to now in which
// its object was reachable.
func (f *follower) held(l loc, value trace.Value, now int) bool {
	for i := f.base; i <= now; i++ {
		if f.reach(i)[loc{l.obj, "key"}] && f.states[i].val[l] == value {
			return true
		}
	}
	return false
}
