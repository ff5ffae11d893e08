package judge

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"
)

// overlap gives times to calls that took effect in their order, and returns them in the order
// that they were made. Each may overlap its neighbours, and some times are equal.
func overlap(r *rand.Rand, calls []Call) []Call {
	for i := range calls {
		moment := int64(10 + 3*i)
		calls[i].Thread = i + 1
		calls[i].Called = moment - r.Int64N(6)
		calls[i].Returned = moment + r.Int64N(6)
	}
	slices.SortStableFunc(calls, func(a, b Call) int { return cmp.Compare(a.Called, b.Called) })
	return calls
}

// A tally counts the verdicts of a random test, which must have many of each.
type tally struct{ right, wrong int }

func (n *tally) add(right bool) {
	if right {
		n.right++
	} else {
		n.wrong++
	}
}

func (n *tally) mustBeMixed(t *testing.T) {
	t.Helper()
	if 10*min(n.right, n.wrong) < n.right+n.wrong {
		t.Errorf("%d histories were right and %d wrong", n.right, n.wrong)
	}
}

// Right reports whether the history is known to be right.
func (v Verdict) Right() bool { return v == Verdict{} }

func summaryOf(v Verdict) string {
	if v.Wrong == nil {
		return ""
	}
	summary, _, _ := v.Wrong.Words()
	return summary
}

func timed(calls []Call) (texts []string) {
	for _, c := range calls {
		texts = append(texts, c.withTimes())
	}
	return texts
}
