package flow

import (
	"fmt"
	"slices"
	"testing"
)

func TestBlameInAStepOfSeveralWrites(t *testing.T) {
	for name, c := range map[string]struct {
		step, obj string
		want      []string // for the object's key location
	}{
		"a write that no search reads": {
			"write c.marked true; write a.next @c", "b", []string{"a.next for k > 10"},
		},
		"the cut that is nearest to the root": {
			"write a.next @c; write head.next @c", "b", []string{"head.next for k > 10"},
		},
		"a cut behind a part that was skipped": {
			"write head.next @b; write b.next null", "c", []string{"b.next for k > 20"},
		},
		"a changed key": {
			"write head.marked true; write a.key 15", "b", []string{"a.key for 10 < k <= 15"},
		},
		"each write for its own keys": {
			"write a.next null; write a.key 15", "b", []string{"a.key for 10 < k <= 15", "a.next for k > 15"},
		},
		"keys that only now come to the write": {
			"write a.key 5; write a.next null", "b", []string{"a.next for k > 10"},
		},
	} {
		t.Run(name, func(t *testing.T) {
			f := builtin(t, "lazy-list")
			f.play(list + c.step)
			l := f.loc(c.obj, "key")
			var got []string
			for _, loss := range f.LastLosses(l, f.universe) {
				got = append(got, fmt.Sprintf("%v for %v", loss.Cause.Loc, loss.Keys))
			}
			if !slices.Equal(got, c.want) {
				t.Errorf("the loss of %v is blamed on %q, want %q", l, got, c.want)
			}
		})
	}
}

func TestANewRootTakesKeysAwayWithNoWrite(t *testing.T) {
	f := builtin(t, "lazy-list")
	f.play(list + "free head\nnew head key=-inf next=@b marked=false; write c.marked true; write b.marked true")
	losses := f.LastLosses(f.loc("a", "key"), f.universe)
	if len(losses) != 1 || losses[0].Cause.T != f.now {
		t.Errorf("got the losses %+v, want one in the last step", losses)
	}
}
