package timeline

import (
	"slices"
	"testing"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/internal/engine/linear"
	"github.com/forepass/forepass/internal/testutil/checktest"
	"github.com/forepass/forepass/internal/testutil/shorthand"
	"github.com/forepass/forepass/trace"
)

// reuse frees a at t=4, and gives its id to another object.
const reuse = `
	new head key=-inf next=@a; new a key=10 next=null; new spare key=0 next=null
	7: call contains 10
	7: read head.next null; write head.next null
	7: return false
	free a
	new a key=20 next=null
	write head.next @a
	call rotate`

func timelineOf(t *testing.T, events []trace.Event, watched ...check.Location) *Timeline {
	t.Helper()
	s, err := check.LoadSpec("lazy-list")
	if err != nil {
		t.Fatal(err)
	}
	tl, err := Read(Of(s, events), 0, watched...)
	if err != nil {
		t.Fatal(err)
	}
	return tl
}

func TestEveryStateCanBeLookedUp(t *testing.T) {
	tl := timelineOf(t, shorthand.Events(reuse))
	next := tl.Loc("head", "next", 0)
	for now, want := range []string{"10", "10", "", "", "", "", "20", "20"} {
		got := ""
		if o := tl.Target(next, int64(now)); o != nil {
			got = o.Field("key").String()
		}
		if got != want {
			t.Errorf("at t=%d, head leads to the key %q, want %q", now, got, want)
		}
	}
	if w := tl.LastChange(next, 5); w.T != 2 || tl.LastChange(next, 1) != nil {
		t.Errorf("the last change by t=5 is at t=%d, and that by t=1 is %v", w.T, tl.LastChange(next, 1))
	}
	if !tl.Whole || tl.Last != 7 || tl.FreeThread != 8 {
		t.Errorf("got Whole %v, Last %d and FreeThread %d", tl.Whole, tl.Last, tl.FreeThread)
	}
}

func TestCalls(t *testing.T) {
	tl := timelineOf(t, shorthand.Events(reuse), check.Location{Obj: "head", Field: "next"})
	lookup, rotation := tl.Calls[0], tl.Calls[1]
	if !lookup.OnKey || lookup.Return != 3 || !slices.Equal(lookup.Saw, tl.Between(1, 2)) {
		t.Errorf("got the lookup %+v", lookup)
	}
	if rotation.OnKey || rotation.Return != linear.Never {
		t.Errorf("got the rotation %+v", rotation)
	}
}

func TestEveryExcerptIsAValidTrace(t *testing.T) {
	tl := timelineOf(t, shorthand.Events(reuse))
	for to := range tl.Last + 1 {
		for from := range to + 1 {
			events := tl.Excerpt(from, to)
			r := checktest.Events(t, trace.Header{}, check.Options{Spec: tl.Spec}, events)
			spare := slices.ContainsFunc(events, func(e trace.Event) bool { return e.Obj == "spare" })
			if spare || r.Stats.Writes != len(tl.Between(from, to)) {
				t.Errorf("from t=%d to %d, got %v", from, to, events)
			}
		}
	}
}

func TestReadingStopsPastTheMargin(t *testing.T) {
	events := shorthand.Events("new head key=0 next=null")
	for now := range int64(2 * margin) {
		events = append(events, trace.Event{T: now, Kind: trace.Read, Obj: "head", Field: "next"})
	}
	if tl := timelineOf(t, events); tl.Whole || tl.Last != margin+1 {
		t.Errorf("got Whole %v and Last %d", tl.Whole, tl.Last)
	}
}
