package flow

import (
	"fmt"
	"slices"
	"testing"

	"github.com/forepass/forepass/internal/engine/heap"
	"github.com/forepass/forepass/internal/engine/keys"
	"github.com/forepass/forepass/trace"
)

// wantBlame compares the last losses of l, each as its cause and its keys.
func (f *fixture) wantBlame(l heap.Loc, want ...string) {
	f.Helper()
	var got []string
	for _, loss := range f.LastLosses(l, keys.All()) {
		got = append(got, fmt.Sprintf("%v for %v", loss.Cause.Loc, loss.Keys))
	}
	if !slices.Equal(got, want) {
		f.Errorf("the loss of %v is blamed on %q, want %q", l, got, want)
	}
}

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
		"a write to what was unreachable": {
			"new d key=5 next=@b marked=false\nwrite d.next null; write head.next @d",
			"b", []string{"head.next for k > 10"},
		},
	} {
		t.Run(name, func(t *testing.T) {
			f := builtin(t, "lazy-list")
			f.play(list + c.step)
			f.wantBlame(f.loc(c.obj, "key"), c.want...)
		})
	}
}

func TestANewRootTakesKeysAwayWithNoWrite(t *testing.T) {
	for _, writes := range []string{"", "; write c.next @c; write b.next @b"} {
		f := builtin(t, "lazy-list")
		f.play(list + "free head\nnew head key=-inf next=@b marked=false" + writes)
		losses := f.LastLosses(f.loc("a", "key"), keys.All())
		if len(losses) != 1 || losses[0].Cause.T != f.now {
			t.Errorf("with %q: got the losses %+v, want one in the last step", writes, losses)
		}
	}
}

func TestAWriteIsBlamedOnlyForKeysThatPassedItsWay(t *testing.T) {
	const first = "new head key=-inf next=@a skip=@a; new a key=10 next=null skip=null\n"
	for step, want := range map[string]string{
		"write head.next null": "head.next for k > 10",
		"write a.key 20":       "a.key for 10 < k <= 20",
	} {
		f := parsed(t, bypassing)
		f.play(first + step + "; write head.skip null")
		f.wantBlame(f.loc("a", "next"), "head.skip for k <= 10", want)
	}
}

func TestAWriteIsNotBlamedForKeysThatOnlyNowComeToIt(t *testing.T) {
	f := parsed(t, bypassing)
	f.play("new head key=-inf next=@a skip=@x; new a key=10 next=@b; new x key=0 next=@b; new b key=20 next=null")
	f.play("write a.next null; write head.skip @a")
	f.wantBlame(f.loc("b", "key"), "head.skip for k <= 10", "a.next for k > 10")
}

func TestAGhostThatKeepsItsValueCanBeToBlame(t *testing.T) {
	for _, other := range []string{"write root.tag 1", "write root.left @root"} {
		f := builtin(t, "citrus")
		f.play("new root key=10 ghost=20 left=null right=null tag=0")
		f.Index = f.Fork(f.pred, keys.Only(trace.Int(15)), f.now, f.now)
		f.play(other + "; write root.ghost 20")
		f.wantBlame(f.loc("root", "right"), "root.ghost for k = 15")
	}
}

func TestTheKeysOfOneCauseAreOneLoss(t *testing.T) {
	f := builtin(t, "lazy-list")
	f.play(list + "write a.next null\nwrite a.next @b; write a.key 15\nwrite a.key 20")
	f.wantBlame(f.loc("b", "key"), "a.next for 10 < k <= 15 or k > 20", "a.key for 15 < k <= 20")
}
