package witness

import (
	"fmt"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/internal/engine/spec"
	"github.com/forepass/forepass/internal/explain/report"
	"github.com/forepass/forepass/internal/explain/timeline"
	"github.com/forepass/forepass/internal/run/catalog"
	"github.com/forepass/forepass/internal/run/journal"
	"github.com/forepass/forepass/internal/run/workload"
	"github.com/forepass/forepass/internal/testutil/checktest"
	"github.com/forepass/forepass/internal/testutil/oracle"
	"github.com/forepass/forepass/internal/testutil/randomtrace"
	"github.com/forepass/forepass/internal/testutil/shorthand"
	"github.com/forepass/forepass/trace"
)

func TestMain(m *testing.M) { randomtrace.Seed(m, 2500) }

func checked(t rapid.TB, s *check.Spec, events []trace.Event) *check.Result {
	t.Helper()
	return checktest.Events(t, trace.Header{}, check.Options{Spec: s}, events)
}

func graded(t rapid.TB, s *check.Spec, events []trace.Event) []*report.Fault {
	t.Helper()
	r := report.New("", checked(t, s, events))
	faults := slices.Concat(r.Faults, r.Notes)
	if _, err := Grade(timeline.Of(s, events), r.Result, faults); err != nil {
		t.Fatal(err)
	}
	return faults
}

func witnessed(t rapid.TB, s *check.Spec, events []trace.Event, f *report.Fault) []trace.Event {
	t.Helper()
	var out journal.Buffer
	if err := Insert(timeline.Of(s, events), f.Witness, &out); err != nil {
		t.Fatal(err)
	}
	return out
}

// Where the predicate runs along the traversal's own relation and the scope is
// the execution, every forepassed finding has a reader that fails traversal.
func TestEveryForepassedFindingHasAWitness(t *testing.T) {
	cases, covered := 0, 0
	rapid.Check(t, func(t *rapid.T) {
		cases++
		s, err := spec.Parse("random.yaml", []byte(randomtrace.Spec(t)))
		if err != nil {
			t.Fatal(err)
		}
		parsed := spec.DefinitionOf(s)
		events := randomtrace.Trace(t, parsed, randomtrace.Options{})
		writes := slices.DeleteFunc(events, func(e trace.Event) bool { return e.Kind > trace.Write })
		for _, f := range graded(t, s, writes) {
			kind := parsed.Traversal(f.Traversal)
			if f.Check != check.Forepassed || kind.PerTraversal || kind.Reach.Along != kind.Extend {
				continue
			}
			covered++
			r := checked(t, s, witnessed(t, s, writes, f))
			o := r.Checks[check.Traversal]
			if o.Status != check.Fail || o.Findings[0].T != f.T || r.Checks[check.Extend].Status != check.Pass {
				t.Fatalf("for %+v, the witness %v gives %+v", f.Finding, f.Witness, r.Checks)
			}
		}
	})
	t.Logf("%d findings in %d cases", covered, cases)
	if covered < cases/20 {
		t.Error("too few findings for the test to mean much")
	}
}

// Porcupine must agree with every claim of a wrong answer.
func TestNoGradeClaimsTooMuch(t *testing.T) {
	grades := map[report.Grade]int{}
	for _, structure := range catalog.Structures {
		s, err := check.LoadSpec(structure.Name)
		if err != nil {
			t.Fatal(err)
		}
		for _, bug := range structure.Bugs {
			for seed := range uint64(40) {
				var events journal.Buffer
				load := workload.Load{Seed: seed, Bounds: workload.Bounds{Threads: 3, Ops: 6, Keys: 3}}
				if err := load.Run(t.Context(), bug.Build.For(load.Keys), &events); err != nil {
					t.Fatal(err)
				}
				for _, f := range graded(t, s, events) {
					var history oracle.History
					grades[f.Grade]++
					if f.Grade == report.Observed {
						_ = history.Add(events...)
					} else {
						_ = history.Add(witnessed(t, s, events, f)...)
					}
					if f.Grade != report.Broken && history.Linearizable() {
						t.Errorf("%s %s, seed %d: the history is linearizable, but: %s",
							structure.Name, bug.Name, seed, f.Evidence)
					}
					if f.Grade == report.Possible && !f.Keys.Contains(f.Predicted) {
						t.Errorf("%s %s, seed %d: the finding is for %v, but: %s",
							structure.Name, bug.Name, seed, f.Keys, f.Evidence)
					}
				}
			}
		}
	}
	if len(grades) != 3 {
		t.Errorf("got the grades %v, want some of each", grades)
	}
}

func TestAReaderWithAWrongAnswerIsPreferred(t *testing.T) {
	s, err := check.LoadSpec("lazy-list")
	if err != nil {
		t.Fatal(err)
	}
	// Deleting 10 clears its link, so a reader that waits there misses 20.
	events := shorthand.Events(list + `
		call contains 20
		return true
		call delete 10
		write a.marked true
		write head.next @b
		write a.next null
		return true`)
	f := graded(t, s, events)[0]
	r := checked(t, s, witnessed(t, s, events, f))
	failsBoth := r.Checks[check.Traversal].Status == check.Fail && r.Checks[check.Linearizable].Status == check.Fail
	if f.Grade != report.Possible || r.Stats.Traversals != 1 || !failsBoth {
		t.Errorf("got %q, and with its witness %+v", f.Evidence, r)
	}
}

func TestNoLookupIsPredictedWhereTheSpecDoesNotSayHowItGoes(t *testing.T) {
	const yaml = `
version: 1
extend: {r: [{from: key, if: key < k, to: next}, %s]}
reach: {p: {root: head, along: r}}
traversals: {search: {extend: r, reach: p}}
abstraction: {reach: p, absent-if: marked}`
	for name, rules := range map[string]string{
		"a link to a link":       `{from: next, follow: next}`,
		"a link with two places": `{from: next, follow: key}, {from: next, follow: marked}`,
	} {
		s, err := check.ParseSpec(name, fmt.Appendf(nil, yaml, rules))
		if err != nil {
			t.Fatal(err)
		}
		faults := graded(t, s, shorthand.Events(lostInsert))
		if len(faults) == 0 {
			t.Fatalf("%s: there is no finding", name)
		}
		for _, f := range faults {
			if f.Grade == report.Possible {
				t.Errorf("%s: %s", name, f.Evidence)
			}
		}
	}
}
