package witness

import (
	"math"
	"slices"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/internal/engine/heap"
	"github.com/forepass/forepass/internal/engine/spec"
	"github.com/forepass/forepass/internal/explain/timeline"
	"github.com/forepass/forepass/trace"
)

// astray returns a reader that walks to the finding's location just before it
// becomes unreachable, waits until it is changed, reads it, and so fails
// traversal or traversal-field. It returns nil if it finds none.
func astray(tl *timeline.Timeline, f *check.Finding, natural []trace.Value) []trace.Event {
	if f.Check != check.Forepassed && f.Check != check.FieldForepassed {
		return nil
	}
	kind := tl.Def.Traversal(f.Traversal)
	changed := tl.Loc(f.Location.Obj, f.Location.Field, f.T)
	o := changed.Obj
	goal := changed
	if f.Check == check.FieldForepassed {
		goal, _ = o.Loc(kind.Reach.KeyField)
	}
	for _, begin := range Beginnings(tl, f.Cause.Event.T) {
		for _, key := range samples(f.Keys, natural, kind.JustAbove) {
			// Not every traversal can get there from the root.
			for _, start := range []*heap.Object{tl.Root(kind.Reach, begin), tl.Object(o.ID, begin)} {
				r := reader{tl: tl, kind: kind, key: key, now: begin}
				path := r.path(kind.Extend, start, func(l heap.Loc) bool { return l == goal })
				if path == nil {
					continue
				}
				r.begin(start)
				for _, l := range path[:len(path)-1] {
					r.read(l)
				}
				r.now = f.T
				r.read(changed)
				r.log(trace.Event{Kind: trace.End})
				if goesAstray(tl, r.events, f.Location) {
					return r.events
				}
			}
		}
	}
	return nil
}

// Beginnings returns the times at which to try starting a reader that must be
// on its way at time t: just before it, and just before the last few steps. The
// path to trouble may have been closed to later readers, as ghosts close it.
func Beginnings(tl *timeline.Timeline, t int64) []int64 {
	const mostSteps, most = 4, 10
	times := []int64{max(t-1, tl.First)}
	for _, w := range slices.Backward(tl.Between(tl.First, t-1)) {
		if len(times) == most || len(times) > mostSteps && len(tl.Def.Ghosts) == 0 {
			break
		}
		if len(times) <= mostSteps || w.Loc.Obj.Shape.Roles[w.Loc.Slot]&spec.Ghost != 0 {
			times = slices.Compact(append(times, w.T-1))
		}
	}
	return times
}

// goesAstray asks the checker whether a reader keeps to its relation, has a
// base time, and first fails by its read of a location.
func goesAstray(tl *timeline.Timeline, reader []trace.Event, at check.Location) bool {
	from, to := reader[0].T, reader[len(reader)-1].T
	var touched []*heap.Object
	for i := range reader {
		touched = append(touched, tl.Object(reader[i].Obj, reader[i].T))
	}
	c, err := tl.Checker(check.Options{Checks: []check.Name{check.Extend, check.Traversal, check.TraversalField}})
	if err != nil {
		return false
	}
	_ = c.Add(timeline.Merge(tl.Excerpt(from, to, touched...), reader)...) // Finish repeats the error
	result, err := c.Finish()
	if err != nil {
		return false
	}
	if result.Checks[check.Extend].Status == check.Fail {
		return false
	}
	findings := result.Findings()
	return len(findings) > 0 && findings[0].Effect.Event.Kind == trace.Read && findings[0].Location == at
}

// samples returns a few keys of a set, those among natural first. With
// justAbove, it is k+ε that must be in the set.
func samples(set check.Keys, natural []trace.Value, justAbove bool) []trace.Value {
	const most = 4
	var finite, infinite []trace.Value
	for _, in := range set {
		one := check.Keys{in}
		for _, k := range slices.Concat(natural, inside(in.Lo, in.Hi), []trace.Value{in.Hi, in.Lo}) {
			ok := one.Contains(k)
			if justAbove {
				ok = k == in.Lo || ok && k != in.Hi
			}
			switch {
			case ok && k.InfSign() == 0:
				finite = append(finite, k)
			case ok:
				infinite = append(infinite, k)
			}
		}
	}
	all := slices.Compact(append(finite, infinite...))
	return all[:min(len(all), most)]
}

// inside returns keys that are likely to lie between lo and hi.
func inside(lo, hi trace.Value) []trace.Value {
	if s, ok := lo.AsString(); ok {
		return []trace.Value{trace.String(s + "0"), trace.String(s + " "), trace.String(s + "\x00")}
	}
	if _, ok := hi.AsString(); ok {
		return []trace.Value{trace.String("")}
	}
	a, _ := lo.AsFloat()
	b, _ := hi.AsFloat()
	n, isInt := lo.AsInt()
	switch {
	case math.IsInf(a, 0) && math.IsInf(b, 0):
		return []trace.Value{trace.Int(0)}
	case math.IsInf(a, 0):
		return []trace.Value{trace.Float(math.Ceil(b) - 1), trace.Float(b - math.Abs(b)/2)}
	case isInt && n < math.MaxInt64:
		return []trace.Value{trace.Int(n + 1), trace.Float(a/2 + b/2)}
	default:
		return []trace.Value{trace.Float(math.Floor(a) + 1), trace.Float(a/2 + b/2), trace.Float(a + math.Abs(a)/2)}
	}
}
