package forepasstest_test

import (
	"testing"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/forepasstest"
	"github.com/forepass/forepass/internal/testutil/checktest"
	"github.com/forepass/forepass/trace"
)

// The claims of the paper, each on our own structure.

func TestBacktrackingIsForepassedButNotStrongly(t *testing.T) {
	tree := builtin(t, "cf-tree", "")
	unlink := forepasstest.Scenario{
		Setup:   ops("insert 2, insert 1, delete 2"),
		Threads: [][]forepasstest.Op{ops("maintain 2")},
	}
	tree.Checks = []check.Name{check.Forepassed}
	forepasstest.Replay(t, tree, unlink)
	tree.Checks = []check.Name{check.StrongForepassed}
	match(t, failure(t, func(tb testing.TB) { forepasstest.Replay(tb, tree, unlink) }),
		`strong-forepassed: n1.left`, `n1.left = root`)
}

func TestCitrusNeedsItsGhostKey(t *testing.T) {
	// A search for 25 turns right at 20, which is then replaced by 30. The search
	// walks on into a subtree where 50 is being replaced as well.
	wrongTurn := forepasstest.Scenario{
		Setup:   ops("insert 20, insert 10, insert 80, insert 50, insert 40, insert 60, insert 30"),
		Threads: [][]forepasstest.Op{ops("get 25"), ops("delete 20"), ops("delete 50")},
	}
	turns := []forepasstest.Turn{
		{Thread: 1, Until: func(e trace.Event) bool { return e.Field == "key" && e.Val == trace.Int(20) }},
		{Thread: 2}, {Thread: 3}, // each until it waits for the reader
		{Thread: 1},
	}
	tree := builtin(t, "citrus", "")
	forepasstest.Replay(t, tree, wrongTurn, turns...)
	tree.Spec = "citrus-standard"
	match(t, failure(t, func(tb testing.TB) { forepasstest.Replay(tb, tree, wrongTurn, turns...) }),
		`\nforepassed: `, `\ntraversal: `)
}

func TestLogicalOrderingSurvivesARotationUnderALookup(t *testing.T) {
	// The lookup is on 1 when a rotation moves 2 from below it to above it.
	events := forepasstest.Replay(t, builtin(t, "lo-tree", ""),
		forepasstest.Scenario{
			Setup:   ops("insert 1, insert 2"),
			Threads: [][]forepasstest.Op{ops("contains 2"), ops("insert 3, delete 1")},
		},
		forepasstest.Turn{Thread: 1, Until: func(e trace.Event) bool { return e.Field == "key" && e.Val == trace.Int(1) }},
		forepasstest.Turn{Thread: 2})
	r := checktest.Events(t, trace.Header{Spec: "lo-tree"}, check.Options{}, events)
	for name, outcome := range r.Checks {
		if outcome.Status != check.Pass && name != check.UseAfterFree {
			t.Errorf("%s is %s", name, outcome.Status)
		}
	}
	began := map[string]string{}
	for _, e := range events {
		if e.Thread == 1 && e.Kind == trace.Begin {
			began[e.Traversal] = e.Obj
		}
	}
	if last := events[len(events)-1]; last.Val != trace.Bool(true) || began["locate"] != "max" || began["search"] != "n1" {
		t.Errorf("the lookup returned %v after the traversals %v, want it to find 2 from the removed n1", last.Val, began)
	}
}
