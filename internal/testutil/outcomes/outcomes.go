// Package outcomes compares what a small program can do under the scheduler with what
// Go allows it to do. Its tests are such programs, and skip unless they are run by
//
//	go run ./cmd/forepass test ./internal/testutil/outcomes
//
// They are in an external test package, which that command instruments. It leaves this
// package as it is, so nothing here takes a step.
package outcomes

import (
	"fmt"
	"maps"
	"slices"
	"testing"

	"github.com/forepass/forepass/forepasstest"
)

// A Set holds results, as fmt.Sprint gives them.
type Set map[string]bool

// Add adds a result.
func (s Set) Add(result any) { s[fmt.Sprint(result)] = true }

// Without returns the results of s that other lacks, in order.
func (s Set) Without(other Set) []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(s)), func(result string) bool { return other[result] })
}

// Of returns what program returns in the schedules with up to that many preemptions. It
// fails the test if a run fails, or if the search does not get through them all.
func Of[T any](t testing.TB, preemptions int, program func() T) Set {
	t.Helper()
	opts := forepasstest.Options{Strategy: forepasstest.Exhaustive, Preemptions: preemptions}
	if preemptions == 0 {
		opts.Preemptions = -1
	}
	results := Set{}
	summary := forepasstest.Run(quiet{t}, func(testing.TB) { results.Add(program()) }, opts)
	if !summary.Complete {
		t.Fatalf("the search was not complete after %d schedules", summary.Schedules)
	}
	return results
}

// quiet drops the report of a search that passes.
type quiet struct{ testing.TB }

func (quiet) Log(...any) {}

// Expect fails the test unless program returns each wanted result in some schedule with
// up to three preemptions, and no other in any.
func Expect[T any](t testing.TB, program func() T, want ...T) {
	t.Helper()
	allowed := Set{}
	for _, result := range want {
		allowed.Add(result)
	}
	reached := Of(t, 3, program)
	if missed := allowed.Without(reached); len(missed) > 0 {
		t.Errorf("Go allows %q, which no schedule reached", missed)
	}
	if extra := reached.Without(allowed); len(extra) > 0 {
		t.Errorf("a schedule reached %q, which Go does not allow", extra)
	}
}
