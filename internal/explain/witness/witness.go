// Package witness answers the first question about a finding: is it a real bug?
// It looks for a wrong answer in the run, and then for a reader that could be
// added to the run and would give one.
package witness

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/internal/engine/linear"
	"github.com/forepass/forepass/internal/engine/mapop"
	"github.com/forepass/forepass/internal/explain/report"
	"github.com/forepass/forepass/internal/explain/timeline"
	"github.com/forepass/forepass/trace"
)

// Grade grades the faults, which are among those of the result, and gives each
// the best witness it finds. The timeline it returns reaches past them all.
func Grade(tr timeline.Trace, result *check.Result, faults []*report.Fault) (*timeline.Timeline, error) {
	if len(faults) == 0 {
		return nil, nil
	}
	tl, err := timeline.Read(tr, slices.MaxFunc(faults, func(f, g *report.Fault) int { return cmp.Compare(f.T, g.T) }).T)
	if err != nil {
		return nil, err
	}
	solver := linear.NewSolver(2 * time.Second)
	for _, f := range faults {
		if f.Check != check.Linearizable && f.Check != check.UseAfterFree {
			g := grader{tl: tl, solver: solver, fault: f, work: mostWork}
			g.grade(result.Checks[check.Linearizable].Findings)
		}
	}
	return tl, nil
}

// mostWork bounds the reads of all lookups that are tried for one fault.
const mostWork = 300_000

type grader struct {
	tl     *timeline.Timeline
	solver *linear.Solver
	fault  *report.Fault
	work   int
}

func (g *grader) grade(wrong []check.Finding) {
	f := g.fault
	keys := Keys(g.tl, f)
	f.Witness = astray(g.tl, &f.Finding, keys)
	f.Astray = f.Witness != nil
	var best *lookup
	for _, key := range keys {
		window, op, ok := g.window(key)
		if !ok {
			continue
		}
		if stuck := window.Refutes(); stuck != nil {
			if stuck.Return >= f.Start() {
				f.Observe(fmt.Sprintf("%s fits no order of the operations on its key", stuck.Describe(key)), stuck.Thread, stuck.Return)
				return
			}
			continue
		}
		if i := slices.IndexFunc(wrong, func(w check.Finding) bool { return w.Effect.Key == key && w.T >= f.Start() }); i >= 0 {
			f.Observe(wrong[i].Summary, wrong[i].Effect.Event.Thread, wrong[i].T)
			return
		}
		l, isAstray := g.mislead(window, op, key)
		if isAstray {
			f.Witness, f.Astray = l.events, true
			f.Predict(l.describe(), key)
			return
		}
		best = cmp.Or(best, l)
	}
	if best != nil {
		g.addLookup(best)
	}
}

// addLookup adds to the witness a lookup that is wrong without going astray,
// as one is that misses a lost insert.
func (g *grader) addLookup(l *lookup) {
	f := g.fault
	if n := len(f.Witness); n > 0 && f.Witness[n-1].T > l.from {
		for i := range l.events {
			l.events[i].Thread++
		}
	}
	f.Witness = timeline.Merge(f.Witness, l.events)
	f.Predict(l.describe(), l.key)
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
		if o := tl.Object(id, f.T); o != nil {
			if l, ok := o.Loc(tl.Def.Predicates()[0].KeyField); ok {
				add(tl.Value(l, f.T))
			}
		}
	}
	for _, call := range slices.Backward(tl.Calls) {
		if call.Call <= f.T && call.OnKey && len(keys) < most && f.Keys.Contains(call.Key) {
			add(call.Key)
		}
	}
	return keys
}

// window returns the operations on a key near the fault, and the kind of lookup
// that tells most about them. It is not ok if the trace has none on any key.
func (g *grader) window(key trace.Value) (_ linear.Window, op *mapop.Kind, ok bool) {
	var ops []linear.Op
	op = mapop.Contains
	for i := range g.tl.Calls {
		call := &g.tl.Calls[i]
		if ok = ok || call.OnKey; call.OnKey && call.Key == key {
			ops = append(ops, call.Op)
		}
		if a := g.tl.Def.Abstraction; a != nil && a.Value != "" && !call.Arg.IsNull() {
			op = mapop.Get
		}
	}
	return g.solver.Window(ops, start(g.tl, key), g.fault.Start(), g.fault.T), op, ok
}

// mislead looks for a lookup of the key whose answer the window rules out, and
// prefers one that goes astray.
func (g *grader) mislead(window linear.Window, op *mapop.Kind, key trace.Value) (wrong *lookup, isAstray bool) {
	kind := lookupKind(g.tl.Def)
	if kind == nil {
		return nil, false
	}
	// If lookups are wrong well before the fault, the calls are not the whole story.
	var control *lookup
	if !slices.ContainsFunc(Beginnings(g.tl, g.fault.Start()), func(t int64) bool {
		control = look(g.tl, kind, op, key, timing{t, 0, t})
		return control != nil && window.Refutes(&control.op) == nil
	}) {
		return nil, false
	}
	refuted, proofs := map[linear.Op]bool{}, 4
	for _, when := range g.timings(control) {
		if g.work < 0 {
			break
		}
		l := look(g.tl, kind, op, key, when)
		if g.work -= control.made; l == nil {
			continue
		}
		if _, known := refuted[l.op]; !known {
			refuted[l.op] = window.Refutes(&l.op) != nil
		}
		if !refuted[l.op] {
			continue
		}
		if proofs--; proofs >= 0 && l.op.Return > l.op.Call && goesAstray(g.tl, l.events) {
			return l, true
		}
		if wrong == nil || wrong.op.Return > wrong.op.Call && l.op.Return == l.op.Call {
			wrong = l // one that need not wait is easier to follow
		}
	}
	return wrong, false
}

// timings returns the ways to run a lookup that are worth trying, given one
// that ran just before the fault.
func (g *grader) timings(control *lookup) []timing {
	const mostPauses, mostTimes = 24, 12
	f := g.fault
	times := []int64{f.T}
	for _, w := range g.tl.Between(control.from, g.tl.Last) {
		if len(times) < mostTimes && (w.T > f.T || len(times) < mostTimes/2) {
			times = append(times, w.T)
		}
	}
	// An update counts for certain only once it has returned.
	for i := range g.tl.Calls {
		if call := &g.tl.Calls[i]; call.Call <= f.T && call.Return >= f.Start() && call.Return < g.tl.Last && len(times) < 2*mostTimes {
			times = append(times, call.Return+1)
		}
	}
	if times = append(times, g.tl.Last); g.tl.Whole {
		times = append(times, g.tl.Last+1)
	}
	slices.Sort(times)
	times = slices.Compact(times)
	var all []timing
	for _, t := range times {
		all = append(all, timing{t, 0, t})
	}
	for _, from := range Beginnings(g.tl, f.Start()) {
		for _, resume := range times {
			// An earlier state may have a somewhat longer path.
			for reads := control.made + 4; reads > max(0, control.made-mostPauses) && resume >= f.T; reads-- {
				all = append(all, timing{from, reads, resume})
			}
		}
	}
	return all
}

func (l *lookup) describe() string {
	how := fmt.Sprintf("runs at t=%d", l.op.Call)
	if l.op.Return > l.op.Call {
		how = fmt.Sprintf("starts at t=%d and waits before %v until t=%d", l.op.Call, l.waits, l.op.Return)
	}
	return fmt.Sprintf("a %s that %s would return %v", mapop.Format(l.op.Kind.String(), l.key), how, l.op.Result)
}
