package reach_test

import (
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/forepass/forepass/extend"
	"github.com/forepass/forepass/internal/engine/spec"
	"github.com/forepass/forepass/internal/testutil/randomtrace"
	"github.com/forepass/forepass/reach"
	"github.com/forepass/forepass/trace"
)

func TestMain(m *testing.M) { randomtrace.Seed(m, 300) }

// A memory is a state, by "obj.field".
type memory map[string]trace.Value

func (m memory) apply(e trace.Event) {
	for _, f := range e.Fields {
		m[e.Obj+"."+f.Name] = f.Val
	}
	if e.Kind == trace.Write {
		m[e.Obj+"."+e.Field] = e.Val
	}
}

// steps returns where the rules lead from l, sorted.
func (m memory) steps(rules extend.Relation, l string, key trace.Value) (next []string) {
	obj, field, _ := strings.Cut(l, ".")
	id, isRef := m[l].AsRef()
	for _, rule := range rules {
		// A traversal that begins in the state has seen no write to a ghost.
		tested := m[obj+"."+strings.Replace(rule.If.Field, "ghost", "key", 1)]
		switch {
		case !rule.From.Matches(field):
		case rule.Follow != "" && isRef:
			next = append(next, id+"."+rule.Follow)
		case rule.Follow != "":
			next = append(next, "null")
		case extend.Guard{Condition: rule.If, Value: tested}.Admits(key):
			for to := range m {
				if name, ok := strings.CutPrefix(to, obj+"."); ok && rule.To.Matches(name) {
					next = append(next, to)
				}
			}
		}
	}
	slices.Sort(next)
	return slices.Compact(next)
}

// search returns the steps from each location but null that is reachable for a key.
func (m memory) search(p *spec.Predicate, key trace.Value) map[string][]string {
	found := map[string][]string{}
	for todo := []string{p.Root + ".key"}; len(todo) > 0; todo = todo[1:] {
		l := todo[0]
		if _, seen := found[l]; !seen && l != "null" {
			found[l] = m.steps(p.Along.Rules, l, key)
			todo = append(todo, found[l]...)
		}
	}
	return found
}

// entries returns the map under the abstraction of the test below, by object.
func (m memory) entries(p *spec.Predicate) map[string]reach.Entry {
	entries := map[string]reach.Entry{}
	for l, key := range m {
		obj, isKey := strings.CutSuffix(l, ".key")
		if !isKey || key.InfSign() != 0 || m[obj+".flag"] == trace.Bool(true) {
			continue
		}
		if _, ok := m.search(p, key)[l]; ok {
			entries[obj] = reach.Entry{Key: key, Value: m[obj+".other"], Obj: obj}
		}
	}
	return entries
}

// memories returns the state at each time from 0 to last.
func memories(events []trace.Event, last int64) []memory {
	var states []memory
	now := memory{}
	for t := range last + 1 {
		for _, e := range events {
			if e.T == t {
				now.apply(e)
			}
		}
		states = append(states, maps.Clone(now))
	}
	return states
}

func TestAStateAgreesWithNaiveSearch(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		yaml := randomtrace.Spec(t) + "abstraction: {reach: r1, absent-if: flag, value: other}\n"
		def := spec.DefinitionOf(parse(t, yaml))
		events := randomtrace.Trace(t, def, randomtrace.Options{})
		pred := def.Abstraction.Reach
		at := events[len(events)-1].T
		var opts reach.Options
		if rapid.Bool().Draw(t, "with options") {
			pred = rapid.SampledFrom(def.Predicates()).Draw(t, "predicate")
			at = rapid.Int64Range(0, at+1).Draw(t, "at")
			opts = reach.Options{Predicate: pred.Name, At: &at}
		}
		state := stateOf(t, yaml, events, opts)
		if state.T != at || state.Predicate != pred.Name {
			t.Fatalf("got %s at t=%d, want %s at t=%d", state.Predicate, state.T, pred.Name, at)
		}
		past := memories(events, at)
		for _, k := range []float64{math.Inf(-1), 1, 2, 2.5, 3, randomtrace.MaxKey, 9, math.Inf(1)} {
			key := trace.Float(k)
			compareLocations(t, state, past, pred, key)
			comparePath(t, state, past[at].search(pred, key), key)
		}
		compareMap(t, state, past[at].entries(def.Abstraction.Reach))
	})
}

func compareLocations(t *rapid.T, state *reach.State, past []memory, p *spec.Predicate, key trace.Value) {
	last := map[string]int64{}
	for when, m := range past {
		for name := range m.search(p, key) {
			last[name] = int64(when)
		}
	}
	now := past[state.T]
	for _, name := range slices.Sorted(maps.Keys(now)) {
		obj, field, _ := strings.Cut(name, ".")
		l, err := state.Location(obj, field)
		if err != nil || l.Value() != now[name] {
			t.Fatalf("%s: got %v (%v), want %v", name, l.Value(), err, now[name])
		}
		wantT, was := last[name]
		if got, ok := l.LastReachable(key); got != wantT || ok != was {
			t.Fatalf("%v was last reachable for %v at %d (%v), want %d (%v)", l, key, got, ok, wantT, was)
		}
		if want := was && wantT == state.T; l.Reachable(key) != want || l.Keys().Contains(key) != want {
			t.Fatalf("%v is reachable for %v: %v, of %v; want %v", l, key, l.Reachable(key), l.Keys(), want)
		}
	}
}

func comparePath(t *rapid.T, state *reach.State, want map[string][]string, key trace.Value) {
	path, err := state.Path(key)
	if err != nil {
		t.Fatal(err)
	}
	got := map[string][]string{}
	for _, visit := range path {
		var next []string
		for _, l := range visit.Next {
			next = append(next, l.String())
		}
		slices.Sort(next)
		got[visit.Location.String()] = next
	}
	if len(path) != len(want) || !maps.EqualFunc(got, want, slices.Equal) {
		t.Fatalf("the path for %v is %v, want %v", key, path, want)
	}
}

func compareMap(t *rapid.T, state *reach.State, want map[string]reach.Entry) {
	entries, ok := state.Map()
	got := map[string]reach.Entry{}
	for _, e := range entries {
		got[e.Obj] = e
	}
	sorted := slices.IsSortedFunc(entries, func(a, b reach.Entry) int { return a.Key.Compare(b.Key) })
	if !ok || !sorted || len(entries) != len(want) || !maps.Equal(got, want) {
		t.Fatalf("the map is %v, want %v in order", entries, want)
	}
}
