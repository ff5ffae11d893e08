package check_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/internal/scribble"
	"github.com/forepass/forepass/internal/spec"
	"github.com/forepass/forepass/trace"
)

func TestMain(m *testing.M) { scribble.Seed(m, 3000) }

// scribbled checks a random trace against a random spec, both for real and by
// brute force.
func scribbled(t *rapid.T, opts scribble.Options) (map[check.Name]int64, *reference) {
	source := scribble.Spec(t)
	s, err := spec.Parse("random.yaml", []byte(source))
	if err != nil {
		t.Fatal(err)
	}
	events := scribble.Trace(t, s, opts)
	c, err := check.New(trace.Header{}, check.Options{Spec: (*check.Spec)(s.Seal())})
	if err != nil {
		t.Fatal(err)
	}
	for batch := range slices.Chunk(events, rapid.IntRange(1, len(events)).Draw(t, "batch")) {
		_ = c.Add(batch...) // Finish repeats the error
	}
	result, err := c.Finish()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if t.Failed() {
			var text strings.Builder
			w := trace.NewWriter(&text, trace.Header{})
			t.Log(w.Add(events...), w.Flush(), source, text.String())
		}
	})
	return firsts(result), bruteForce(s, events)
}

// firsts returns the time of each failing check's first finding.
func firsts(r *check.Result) map[check.Name]int64 {
	first := map[check.Name]int64{}
	for name, outcome := range r.Checks {
		if outcome.Status == check.Fail {
			first[name] = outcome.Findings[0].T
		}
	}
	return first
}

func TestAgreesWithBruteForce(t *testing.T) {
	cases, failed := 0, map[check.Name]int{}
	rapid.Check(t, func(t *rapid.T) {
		got, want := scribbled(t, scribble.Options{})
		if diff := cmp.Diff(want.first, got); diff != "" {
			t.Fatalf("first findings (-brute force +checker):\n%s", diff)
		}
		cases++
		for name := range got {
			failed[name]++
		}
	})
	// Agreement means little unless each check both passes and fails.
	t.Logf("of %d cases, these failed: %v", cases, failed)
	for _, name := range check.All()[:7] {
		if n := failed[name]; n < cases/100 || n > cases*9/10 {
			t.Errorf("%s failed in %d of %d cases", name, n, cases)
		}
	}
}

// With single-step and forepassed clean, every traversal that has a base time
// is correct; with field-forepassed clean too, so is every field it reads.
func TestTheorems(t *testing.T) {
	cases, applied := 0, 0
	rapid.Check(t, func(t *rapid.T) {
		cases++
		failed, ref := scribbled(t, scribble.Options{FixedKeys: true})
		has := func(name check.Name) bool { _, ok := failed[name]; return ok }
		// A scope that starts at the begin cannot vouch for an earlier base time.
		uncovered := slices.ContainsFunc(ref.spec.Traversals, func(t *spec.Traversal) bool { return t.PerTraversal && t.FromOperation })
		if has(check.SingleStep) || has(check.Forepassed) || uncovered {
			return
		}
		applied++
		if ref.basedFailure {
			t.Fatal("a traversal went astray under clean conditions")
		}
		if !has(check.FieldForepassed) && has(check.TraversalField) {
			t.Fatal("a traversal read a wrong field under clean conditions")
		}
	})
	if applied < cases/10 {
		t.Errorf("the theorems applied to only %d cases", applied)
	}
}
