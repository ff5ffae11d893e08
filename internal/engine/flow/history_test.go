package flow

import (
	"math"
	"slices"
	"testing"

	"github.com/forepass/forepass/internal/engine/keys"
	"github.com/forepass/forepass/trace"
)

func TestThePastOfALocation(t *testing.T) {
	const unlink, relink = "write head.next @b\n", "write head.next @a\n"
	f := builtin(t, "lazy-list")
	f.play(list + unlink + relink + "write a.marked true\n" + unlink) // at t=1 to 5
	a, ten := f.loc("a", "key"), trace.Int(10)
	k := keys.Below(ten)
	if !f.HadSince(a, k, 4) || f.HadSince(a, k, 5) {
		t.Error("a was reachable at t=4, and not since")
	}
	if !f.MissingSince(a, keys.Only(ten), 5).Empty() || f.MissingSince(a, keys.Only(ten), 6).Empty() {
		t.Error("a was reachable just before the step at t=5, and not since")
	}
	f.play(relink)
	spans := [][2]int64{{6, math.MaxInt64}, {3, 4}, {1, 1}}
	for since, want := range map[int64][][2]int64{0: spans, 1: spans, 2: spans[:2], 4: {spans[0], {4, 4}}, 5: spans[:1]} {
		var got [][2]int64
		for first, last := range f.Spans(a, k, since) {
			got = append(got, [2]int64{first, last})
		}
		if !slices.Equal(got, want) {
			t.Errorf("since t=%d: got %v, want %v", since, got, want)
		}
	}
	f.Forget(5)
	if len(f.log) == 0 || f.log[0].T != 6 || f.LastLoss(a, k).T != 5 {
		t.Errorf("the log should start at t=6, and the last loss be kept; the log is %v", f.log)
	}
}

func TestAForkInheritsThePastOfItsKey(t *testing.T) {
	f := builtin(t, "lazy-list")
	f.play(list + "write head.next @b")
	ten := keys.Only(trace.Int(10))
	f.Index = f.Fork(f.pred, ten, f.now, f.now-1)
	f.wantBlame(f.loc("a", "key"), "head.next for k = 10")
}
