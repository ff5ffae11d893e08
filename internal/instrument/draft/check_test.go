package draft_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/forepass/forepass/internal/instrument/draft"
)

// simulated returns the candidate of a table with a Put and a Get, and a stand-in for its driver,
// which is quicker than a build. A Put stores what combine makes of the old value and the new.
// A new instance is empty unless the table is shared.
func simulated(t *testing.T, shared bool, combine func(old, v int) int) (*draft.Candidate, draft.Runner) {
	t.Helper()
	pkg := typed(t, "type Table struct{}\nfunc (*Table) Get(int) (int, bool)\nfunc (*Table) Put(k, v int)")
	// The driver's numbers for Get as a get and as a contains, for Put, and for a new instance.
	// Those in between are for the opposite results, which a lookup is not taken to have.
	const get, contains, put, renew = 0, 2, 4, -1
	return draft.Candidates(pkg, false)[0], func(input string) (string, error) {
		var out strings.Builder
		answer := func(results ...any) { fmt.Fprintln(&out, append([]any{"forepass-answer:"}, results...)...) }
		answer()
		table := map[int]int{}
		_, calls, _ := strings.Cut(input, "\n")
		for line := range strings.Lines(calls) {
			var call, k, v int
			_, _ = fmt.Sscan(line, &call, &k, &v) // a call may have fewer arguments
			old, present := table[k]
			switch {
			case call == get:
				answer(old, present)
			case call == contains:
				answer(present)
			case call == put:
				table[k] = combine(old, v)
				answer()
			case call == renew && !shared:
				clear(table)
			}
		}
		return out.String(), nil
	}
}

func TestEachInstanceMustBeNew(t *testing.T) {
	replace := func(_, v int) int { return v }
	c, run := simulated(t, false, replace)
	if _, err := c.Check(run); err != nil {
		t.Errorf("a map gave %v", err)
	}
	c, run = simulated(t, true, replace)
	const want = "on a second instance, after Put(1, 101) on the first, Get(1) gave (101, true)"
	if _, err := c.Check(run); !strings.Contains(fmt.Sprint(err), want) {
		t.Errorf("a shared map gave %v", err)
	}
}

func TestCountersAreNoMap(t *testing.T) {
	c, run := simulated(t, false, func(old, v int) int { return old + v })
	if _, err := c.Check(run); !errors.Is(err, draft.ErrCombines) || !strings.Contains(err.Error(), "Get(1) gave (204, true)") {
		t.Errorf("got %v", err)
	}
	if other := c.AsOther(); other == nil || other.IsMap {
		t.Errorf("as another type it is %+v", other)
	}
}
