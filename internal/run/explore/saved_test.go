package explore

import (
	"reflect"
	"strings"
	"testing"

	"github.com/forepass/forepass/internal/run/workload"
)

func TestASavedScheduleRepeatsItsRun(t *testing.T) {
	// The skip list draws random heights, and the tree stores values.
	for structure, bug := range map[string]string{"lockfree-skiplist": "blind-relink", "citrus": "copy-key"} {
		faulty := variant(t, structure, bug)
		want := mustFail(t, faulty, Options{Schedules: 100_000, NoShrink: true})
		data, err := want.Save()
		if err != nil {
			t.Fatal(err)
		}
		saved, err := Load("saved.json", data)
		if err != nil {
			t.Fatal(err)
		}
		got := mustRepeat(t, faulty, saved.Case)
		if got.Failure() != want.Failure() || len(got.Events) == 0 || !reflect.DeepEqual(got.Events, want.Events) {
			t.Errorf("%s: got %q, want %q and the same events, from\n%s", bug, got.Failure(), want.Failure(), data)
		}
		if failure := mustRepeat(t, variant(t, structure, ""), saved.Case).Failure(); failure != "" {
			t.Errorf("the correct %s fails with %s", structure, failure)
		}
	}
}

func TestLoadRejectsBadSchedules(t *testing.T) {
	const version = `{"forepass-schedule": 1,`
	for _, c := range []struct{ data, want string }{
		{``, `f:1: unexpected end of JSON input`},
		{"{\n\n,", `f:3: invalid character`},
		{`{}`, `f:1: not a saved schedule`},
		{version + "\n" + `"turns": 7}`, `f:2: json: cannot unmarshal number`},
		{`{"forepass-schedule": 3,` + "\n" + `"turns": 7}`, `f:1: the schedule has version 3`},
		{version + `"turns": []}`, `f:1: the schedule has no "scenario"`},
		{version + `"scenario": {"threads": []}, "turns": [{"thread": -1}]}`, `f:1: a turn has a negative number`},
	} {
		if _, err := Load("f", []byte(c.data)); err == nil || !strings.HasPrefix(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %s", c.data, err, c.want)
		}
	}
}

func TestRepeatRejectsAnOperationThatTheStructureLacks(t *testing.T) {
	_, err := Repeat(variant(t, "lazy-list", ""), Saved{Case: Case{Scenario: workload.Scenario{Setup: each("swap", 1)}}})
	if err == nil || !strings.Contains(err.Error(), `no operation "swap"`) {
		t.Errorf("got %v", err)
	}
}
