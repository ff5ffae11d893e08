// Package witness answers the first question about a finding: is it a real bug?
// It looks for a wrong answer in the run, and then for a reader that could be
// added to the run and would give one.
//
// A run often has several findings, so a wrong answer near one says little. It
// backs a grade only if it is shown to come from that finding's own events, in
// one of the ways of link.go.
package witness

import (
	"math"
	"slices"
	"time"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/internal/engine/heap"
	"github.com/forepass/forepass/internal/engine/linear"
	"github.com/forepass/forepass/internal/engine/mapop"
	"github.com/forepass/forepass/internal/engine/spec"
	"github.com/forepass/forepass/internal/explain/report"
	"github.com/forepass/forepass/internal/explain/timeline"
	"github.com/forepass/forepass/trace"
)

// mostWork bounds the reads of all lookups that are tried for one fault.
const mostWork = 300_000

// Grade grades the faults, which are among those of the result, and gives each
// the best witness it finds. The timeline it returns reaches past them all.
func Grade(tr timeline.Trace, result *check.Result, faults []*report.Fault) (*timeline.Timeline, error) {
	if len(faults) == 0 {
		return nil, nil
	}
	until := int64(math.MinInt64)
	var watched []check.Location
	for _, f := range faults {
		until = max(until, f.T)
		watched = append(watched, f.Location)
	}
	tl, err := timeline.Read(tr, until, watched...)
	if err != nil {
		return nil, err
	}
	solver := linear.NewSolver(2 * time.Second)
	judged := result.Checks[check.Linearizable].Status != check.Unknown && hasHistory(tl)
	for _, f := range faults {
		if f.Check == check.Linearizable || f.Check == check.UseAfterFree {
			continue
		}
		keys := Keys(tl, f)
		f.Witness = astray(tl, &f.Finding, keys)
		f.Astray = f.Witness != nil
		if judged {
			g := grader{tl: tl, solver: solver, fault: f, write: writeOf(tl, &f.Finding), work: mostWork}
			g.grade(keys)
		}
	}
	return tl, nil
}

// hasHistory reports whether the calls can tell a wrong answer from a right one:
// some are operations of a map, and none of those has lost its key.
func hasHistory(tl *timeline.Timeline) bool {
	return slices.ContainsFunc(tl.Calls, func(c timeline.Call) bool { return c.OnKey }) &&
		!slices.ContainsFunc(tl.Calls, func(c timeline.Call) bool { return c.Kind != nil && !c.OnKey })
}

// writeOf returns the change at which a check failed, or nil if it failed at
// another kind of event.
func writeOf(tl *timeline.Timeline, f *check.Finding) *heap.Write {
	e := &f.Effect.Event
	if e.Kind != trace.Write {
		return nil
	}
	if w := tl.LastChange(tl.Loc(e.Obj, e.Field, e.T), e.T); w != nil && w.T == e.T {
		return w
	}
	return nil
}

// A grader looks for the wrong answers of one fault.
type grader struct {
	tl     *timeline.Timeline
	solver *linear.Solver
	fault  *report.Fault
	write  *heap.Write // its effect, if that is a change
	work   int         // reads left
}

// grade tries the keys that the fault concerns among those given.
func (g *grader) grade(keys []trace.Value) {
	var clean []*history
	for _, key := range keys {
		if !g.fault.Keys.Contains(key) {
			continue
		}
		h := g.history(key)
		wrong := h.window.Refutes()
		if wrong == nil {
			clean = append(clean, h)
		} else if h.explains(wrong) {
			g.fault.Observe(wrong.Describe(key), wrong.Thread, wrong.Return)
			return
		}
	}
	var best *lookup
	for _, h := range clean {
		l := h.mislead()
		if l != nil && (best == nil || l.astray && !best.astray) {
			best = l
		}
	}
	if best != nil {
		g.predict(best)
	}
}

// predict makes a wrong lookup the fault's witness. One that does not go astray,
// such as one that misses a lost insert, joins the reader that does.
func (g *grader) predict(l *lookup) {
	f := g.fault
	f.Predict(l.describe(), l.key)
	if l.astray {
		f.Witness = l.events
		f.Astray = true
		return
	}
	if n := len(f.Witness); n > 0 && f.Witness[n-1].T > l.from {
		for i := range l.events {
			l.events[i].Thread++
		}
	}
	f.Witness = timeline.Merge(f.Witness, l.events)
}

// Keys returns the few keys on which a fault is likeliest to show.
func Keys(tl *timeline.Timeline, f *report.Fault) []trace.Value {
	const most = 6
	var keys []trace.Value
	add := func(k trace.Value) {
		if k.IsKey() && k.InfSign() == 0 && len(keys) < most && !slices.Contains(keys, k) {
			keys = append(keys, k)
		}
	}
	if len(f.Keys) == 1 && f.Keys[0].Lo == f.Keys[0].Hi {
		add(f.Keys[0].Lo)
	}
	add(f.Effect.Key)
	if f.Cause != nil {
		add(f.Cause.Key)
	}
	target, _ := f.Effect.Event.Val.AsRef()
	former, _ := f.Effect.Old.AsRef()
	for _, id := range []string{target, f.Location.Obj, former} {
		if l := tl.Loc(id, tl.Def.MainPredicate().KeyField, f.T); l.Obj != nil {
			add(tl.Value(l, f.T))
		}
	}
	for _, call := range slices.Backward(tl.Calls) {
		if call.Call <= f.T && call.OnKey && len(keys) < most && f.Keys.Contains(call.Key) {
			add(call.Key)
		}
	}
	return keys
}

// A history is the operations on one key, as they bear on a grader's fault.
type history struct {
	*grader
	key    trace.Value
	calls  []*timeline.Call
	window linear.Window // of those near the fault
	probe  *mapop.Kind   // the lookup that tells most about them
}

func (g *grader) history(key trace.Value) *history {
	h := &history{grader: g, key: key, probe: mapop.Contains}
	a := g.tl.Def.Abstraction
	for i := range g.tl.Calls {
		call := &g.tl.Calls[i]
		if call.OnKey && call.Key == key {
			h.calls = append(h.calls, call)
		}
		if a != nil && a.Value != "" && !call.Arg.IsNull() {
			h.probe = mapop.Get
		}
	}
	h.window = h.windowOf(nil, linear.Never)
	return h
}

// windowOf returns the window as it would be without one call, which may be nil,
// if the trace ended at the time end.
func (h *history) windowOf(without *timeline.Call, end int64) linear.Window {
	var ops []linear.Op
	for _, call := range h.calls {
		if call == without || call.Call > end {
			continue
		}
		op := call.Op
		if op.Return > end {
			op.Return = linear.Never
		}
		ops = append(ops, op)
	}
	return h.solver.Window(ops, h.state(h.tl.First), h.fault.Start(), h.fault.T)
}

// state returns what the abstraction says of the key at time t.
func (h *history) state(t int64) linear.State {
	a := h.tl.Def.Abstraction
	if a == nil {
		return linear.Anything
	}
	value := func(o *heap.Object, slot int) trace.Value { return h.tl.Value(heap.Loc{Obj: o, Slot: slot}, t) }
	holds := func(l heap.Loc) bool {
		entry := &l.Obj.Shape.Entry
		return l.Slot == entry.Key && value(l.Obj, l.Slot) == h.key &&
			entry.Live(func(slot int) trace.Value { return value(l.Obj, slot) })
	}
	r := reader{tl: h.tl, kind: &spec.Traversal{Reach: a.Reach}, key: h.key, now: t}
	path := r.path(a.Reach.Along, h.tl.Root(a.Reach, t), holds)
	if path == nil {
		return linear.State{}
	}
	if o := path[len(path)-1].Obj; o.Shape.Entry.Value >= 0 {
		return linear.Holding(value(o, o.Shape.Entry.Value))
	}
	return linear.Exists
}
