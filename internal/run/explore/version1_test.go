package explore

import (
	"fmt"
	"testing"
)

// unknownCode marks a subject as instrumented. A replay asks nothing of it.
type unknownCode struct{ Code }

func TestVersion1(t *testing.T) {
	// Thread 1 must stall after its fifth step, when it has found its place.
	const file = `{"forepass-schedule": 1, "failure": %q, "scenario": {
		"setup": [{"op": "insert", "key": 1}],
		"threads": [[{"op": "insert", "key": 2}, {"op": "insert", "key": 2}], [{"op": "delete", "key": 1}]]},
		"turns": [{"thread": 1, "op": 0, "step": %d}, {"thread": 2, "op": 1, "step": 0}]}`
	for _, c := range []struct {
		name, bug, saved string
		code             Code
		step             int
		want             string
	}{
		{"as it stands", "no-validate", "forepassed", nil, 5, "forepassed"},
		{"recorded steps are the same", "no-validate", "forepassed", nil, 1, ""},
		{"instrumented code has more", "no-validate", "forepassed", unknownCode{}, 1, "forepassed"},
		{"no failure is named", "no-validate", "", unknownCode{}, 1, "forepassed"},
		{"another failure is not looked for", "no-validate", "deadlock", unknownCode{}, 1, ""},
		{"the bug has been mended", "", "forepassed", unknownCode{}, 5, ""},
	} {
		saved, err := Load("old.json", fmt.Appendf(nil, file, c.saved, c.step))
		if err != nil {
			t.Fatal(err)
		}
		s := variant(t, "lazy-list", c.bug)
		s.Code = c.code
		run, err := Repeat(s, saved)
		if err != nil || run.Failure() != c.want {
			t.Errorf("%s: got %+v and %v, want %q", c.name, run, err, c.want)
		}
	}
}
