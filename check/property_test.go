package check_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/internal/engine/spec"
	"github.com/forepass/forepass/internal/testutil/randomtrace"
	"github.com/forepass/forepass/trace"
)

func TestMain(m *testing.M) { randomtrace.Seed(m, 1500) }

// checkRandom checks a random trace against a random spec, both for real and by
// brute force. It also returns how often an object was packed and then used again.
func checkRandom(t *rapid.T, opts randomtrace.Options) (*check.Result, *reference, int) {
	source := randomtrace.Spec(t)
	s, err := spec.Parse("random.yaml", []byte(source))
	if err != nil {
		t.Fatal(err)
	}
	events := randomtrace.Trace(t, spec.DefinitionOf(s), opts)
	// With a position for each event, no two violations count as one finding
	// unless they have the same cause and the same effect.
	for i := range events {
		events[i].Pos = fmt.Sprint("event:", i)
	}
	t.Cleanup(func() {
		if t.Failed() {
			var text strings.Builder
			w := trace.NewWriter(&text, trace.Header{})
			t.Log(w.Add(events...), w.Flush(), source, text.String())
		}
	})
	result, unpacked := checkPacked(t, s, events, rapid.IntRange(1, len(events)).Draw(t, "batch"))
	return result, bruteForce(spec.DefinitionOf(s), events), unpacked
}

// covers reports whether the keys have the one that a traversal of that kind
// looks for when it is given k.
func covers(keys check.Keys, kind *spec.Traversal, k float64) bool {
	if !kind.JustAbove || math.IsInf(k, 1) {
		return keys.Contains(trace.Float(k))
	}
	return slices.ContainsFunc(keys, func(in check.Interval) bool {
		lo, hi := number(in.Lo), number(in.Hi)
		return lo <= k && k < hi || lo == k && in.LoOpen
	})
}

// namedBy reports whether f has the violation's two events.
func (v violation) namedBy(f check.Finding) bool {
	cause := ""
	if f.Cause != nil {
		cause = f.Cause.Event.Pos
	}
	return v.check == f.Check && v.t == f.T &&
		slices.Contains(v.effects, f.Effect.Event.Pos) && slices.Contains(v.causes, cause)
}

// verify fails unless f is a violation for each of its keys.
func (r *reference) verify(t *rapid.T, f check.Finding) {
	kind := r.spec.Traversal(f.Traversal)
	verified := false
	for _, k := range sampleKeys {
		// A set that goes up to +inf has no key just above it, unless one was searched for.
		aboveInfinity := kind.JustAbove && math.IsInf(k, 1) && number(f.Keys[0].Lo) != k
		if !covers(f.Keys, kind, k) || aboveInfinity {
			continue
		}
		verified = slices.ContainsFunc(r.violations, func(v violation) bool {
			at := loc{f.Location.Obj, f.Location.Field}
			return v.namedBy(f) && v.kind == kind && (v.anyKey || v.key == k) && v.loc == at
		})
		if !verified {
			t.Fatalf("for k = %v, brute force does not have %+v, with the cause %+v", k, f, f.Cause)
		}
	}
	if !verified {
		t.Fatalf("the finding is for no key: %+v", f)
	}
}

// verifyComplete fails if a finding about a late write leaves out a key for which
// its two writes are a violation. Under scope: traversal, a finding has the key
// of the first traversal that they concern.
func (r *reference) verifyComplete(t *rapid.T, f check.Finding) {
	kind := r.spec.Traversal(f.Traversal)
	if kind.PerTraversal || f.Check != check.StrongForepassed && f.Check != check.FieldForepassed {
		return
	}
	for _, v := range r.violations {
		// Where several writes can be blamed for a key, it may be in another's finding.
		oneCause := len(slices.Compact(slices.Clone(v.causes))) == 1
		if v.kind == kind && !v.repeats && oneCause && v.namedBy(f) && !covers(f.Keys, kind, v.key) {
			t.Fatalf("k = %v is missing from %+v, with the cause %+v", v.key, f, f.Cause)
		}
	}
}

// reported reports whether one of the findings tells of v.
func (v violation) reported(findings []check.Finding) bool {
	if v.check == check.SingleStep { // one finding stands for all that a step leaves unmet
		return slices.ContainsFunc(findings, func(f check.Finding) bool { return f.T == v.t })
	}
	return slices.ContainsFunc(findings, v.namedBy)
}

// Every finding is a violation, with its keys, its location and both of its
// events, and every violation has a finding.
func TestEveryFindingAgreesWithBruteForce(t *testing.T) {
	cases, reused := 0, 0
	failed := map[check.Name]int{}
	rapid.Check(t, func(t *rapid.T) {
		result, ref, unpacked := checkRandom(t, randomtrace.Options{})
		for _, f := range result.Findings() {
			ref.verify(t, f)
			ref.verifyComplete(t, f)
		}
		for _, v := range ref.violations {
			if !v.repeats && !v.reported(result.Checks[v.check].Findings) {
				t.Fatalf("no finding tells of %+v", v)
			}
			if result.Checks[v.check].Status != check.Fail {
				t.Fatalf("the check does not fail on %+v", v)
			}
		}
		cases++
		reused += min(unpacked, 1)
		for name := range firsts(result) {
			failed[name]++
		}
	})
	if reused < cases/2 {
		t.Errorf("a packed object was used again in only %d of %d cases", reused, cases)
	}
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
		result, ref, _ := checkRandom(t, randomtrace.Options{FixedKeys: true})
		fails := func(name check.Name) bool { return result.Checks[name].Status == check.Fail }
		// A scope that starts at the begin cannot vouch for an earlier base time.
		uncovered := slices.ContainsFunc(ref.spec.Traversals, func(t *spec.Traversal) bool {
			return t.PerTraversal && t.FromOperation
		})
		if fails(check.SingleStep) || fails(check.Forepassed) || uncovered {
			return
		}
		applied++
		if ref.basedFailure {
			t.Fatal("a traversal went astray under clean conditions")
		}
		if !fails(check.FieldForepassed) && fails(check.TraversalField) {
			t.Fatal("a traversal read a wrong field under clean conditions")
		}
	})
	if applied < cases/10 {
		t.Errorf("the theorems applied to only %d cases", applied)
	}
}
