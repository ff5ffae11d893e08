package witness

import (
	"slices"
	"strings"
	"testing"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/internal/explain/report"
	"github.com/forepass/forepass/internal/testutil/shorthand"
)

// list is head → a(10) → b(20) → c(30).
const list = `new head key=-inf next=@a marked=false; new a key=10 next=@b marked=false;` +
	`new b key=20 next=@c marked=false; new c key=30 next=null marked=false`

// lostInsert links 15 behind a, which has been unlinked.
const lostInsert = list + `
	1: call insert 15
	2: call delete 10
	2: write a.marked true
	2: write head.next @b
	2: return true
	1: new d key=15 next=@b marked=false
	1: write a.next @d
	1: return true
`

// clearedLink unlinks a and clears its link, while a lookup of 20 is under way.
const clearedLink = list + `
	1: call contains 20
	2: call delete 10
	2: write a.marked true
	2: write head.next @b
	2: write a.next null
	2: return true
`

// hiddenKey takes 30 out of the map for a while.
const hiddenKey = list + `
	call rotate
	write b.next null
`

func TestAWrongAnswerCountsOnlyForItsOwnFinding(t *testing.T) {
	const sideEffect = "side-effect"
	tests := []struct {
		name, trace string
		check       check.Name
		grade       report.Grade
		evidence    string
	}{
		{"nobody looks for the lost key", lostInsert,
			check.Forepassed, report.Possible, "contains(15) that runs at t=9"},
		{"a lookup misses the lost key", lostInsert + "call contains 15\nreturn false",
			check.Forepassed, report.Observed, "contains(15) = false"},
		{"a lookup misses another key", lostInsert + "call contains 20\nreturn false",
			check.Forepassed, report.Possible, "contains(15)"},
		{"an update has lost its key", lostInsert + "call delete\nreturn true\ncall contains 15\nreturn false",
			check.Forepassed, report.Broken, "No wrong answer was shown."},
		{"the wrong lookup read the write", clearedLink + "1: read a.next null\n1: return false",
			check.Forepassed, report.Observed, "contains(20) = false"},
		{"the wrong lookup did not", clearedLink + "1: read head.next @b\n1: return false",
			check.Forepassed, report.Broken, "though the run has one"},
		{"a later write loses the key", clearedLink + "1: return true\nwrite head.next @c\ncall contains 20\nreturn false",
			check.Forepassed, report.Broken, "though the run has one"},
		{"a lookup misses the hidden key", hiddenKey + "1: call contains 30\n1: return false",
			sideEffect, report.Observed, "contains(30) = false"},
		{"it does so when the key is back", hiddenKey + "write b.next @c\n1: call contains 30\n1: return false",
			sideEffect, report.Broken, "though the run has one"},
	}
	s, err := check.LoadSpec("lazy-list")
	if err != nil {
		t.Fatal(err)
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			faults := graded(t, s, shorthand.Events(test.trace))
			i := slices.IndexFunc(faults, func(f *report.Fault) bool { return f.Check == test.check })
			if i < 0 {
				t.Fatalf("there is no %s finding", test.check)
			}
			if f := faults[i]; f.Grade != test.grade || !strings.Contains(f.Evidence, test.evidence) {
				t.Errorf("got %s: %s\nwant %s: %s", f.Grade, f.Evidence, test.grade, test.evidence)
			}
		})
	}
}
