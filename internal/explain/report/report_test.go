package report

import (
	"bytes"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/reach"
	"github.com/forepass/forepass/trace"
)

// late returns a finding for a write to a.next at t=9, after one to a field of head.
func late(name check.Name, field string) check.Finding {
	return check.Finding{
		Check:    name,
		T:        9,
		Location: check.Location{Obj: "a", Field: "next"},
		Cause:    &check.Access{Event: trace.Event{T: 5, Kind: trace.Write, Obj: "head", Field: field}},
		Effect:   check.Access{Event: trace.Event{T: 9, Kind: trace.Write, Obj: "a", Field: "next"}},
	}
}

func failing(findings ...check.Finding) *check.Result {
	r := &check.Result{Checks: map[check.Name]check.Outcome{}}
	for _, f := range findings {
		r.Checks[f.Check] = check.Outcome{Status: check.Fail, Findings: append(r.Checks[f.Check].Findings, f)}
	}
	return r
}

func TestOnlyTheSameTwoEventsShareAGrade(t *testing.T) {
	r := New("run", failing(
		late(check.Forepassed, "left"), late(check.Forepassed, "right"), late(check.StrongForepassed, "left")))
	if len(r.Faults) != 2 || !slices.Equal(r.Faults[0].Also, []check.Name{check.StrongForepassed}) {
		t.Fatalf("got the faults %+v", r.Faults)
	}
	r.Faults[0].Observe("contains(1) = false", 1, 12)
	var line bytes.Buffer
	if err := r.JSON(&line); err != nil {
		t.Fatal(err)
	}
	var got jsonReport
	if err := json.Unmarshal(line.Bytes(), &got); err != nil {
		t.Fatal(err)
	}
	var grades []Grade
	for _, f := range slices.Concat(got.Checks[check.Forepassed].Findings, got.Checks[check.StrongForepassed].Findings) {
		grades = append(grades, f.Grade)
	}
	if want := []Grade{Observed, Broken, Observed}; !slices.Equal(grades, want) {
		t.Errorf("got %v, want %v", grades, want)
	}
}

func TestAWrongAnswerIsAlwaysShown(t *testing.T) {
	findings := []check.Finding{{Check: check.Linearizable, T: 1}}
	for i := range 2 * mostFaults {
		findings = append(findings, late(check.Forepassed, fmt.Sprint(i)))
	}
	shown := New("run", failing(findings...)).Shown()
	if len(shown) != mostFaults+1 || shown[mostFaults].Check != check.Linearizable {
		t.Errorf("got %d faults, the last of %s", len(shown), shown[len(shown)-1].Check)
	}
}

func TestVerdict(t *testing.T) {
	notes := []check.Finding{{}}
	for _, test := range []struct {
		status check.Status
		result check.Result
		want   string
	}{
		{check.Pass, check.Result{}, "ok, nothing found in this run"},
		{check.Pass, check.Result{SideEffects: notes}, "ok, no check failed in this run, but see the side effects"},
		{check.Empty, check.Result{}, "nothing to check"},
		{check.Unknown, check.Result{SideEffects: notes}, "UNDECIDED"},
		{check.Unknown, check.Result{Interrupted: true}, "INTERRUPTED, with nothing found so far"},
		{check.Fail, check.Result{}, "FAIL"},
		{check.Fail, check.Result{Interrupted: true}, "FAIL, and interrupted before the end"},
	} {
		test.result.Checks = map[check.Name]check.Outcome{check.Linearizable: {Status: test.status}}
		if got := New("run", &test.result).Verdict(); got != test.want {
			t.Errorf("got %q, want %q", got, test.want)
		}
	}
}

func TestEscapes(t *testing.T) {
	const name = "é\x7f\u009b\u202e\U000e0001 世"
	if got, want := Clean(name+"\n\xff"), `é\x7f\u009b\u202e\U000e0001 世\n\xff`; got != want {
		t.Errorf("as text: got %s, want %s", got, want)
	}
	var out bytes.Buffer
	if err := json.NewEncoder(CleanJSON(&out)).Encode(name); err != nil {
		t.Fatal(err)
	}
	if want := `"é\u007f\u009b\u202e\udb40\udc01 世"` + "\n"; out.String() != want {
		t.Errorf("as JSON: got %s, want %s", &out, want)
	}
}

func TestALongSearchKeepsItsEndsAndItsKey(t *testing.T) {
	const node = `{"t":0,"th":0,"ev":"new","obj":"n%d","fields":{"key":%[1]d,"next":{"ref":"n%d"},"marked":false}}` + "\n"
	text := `{"forepass":1,"spec":"lazy-list","roots":{"head":"n0"}}` + "\n"
	for i := range 100 {
		text += fmt.Sprintf(node, i, min(i+1, 99))
	}
	in, err := trace.NewReader(strings.NewReader(text), "run")
	if err != nil {
		t.Fatal(err)
	}
	s := Search{Key: trace.Int(50)}
	s.State, err = reach.Replay(t.Context(), in, reach.Options{})
	if err != nil {
		t.Fatal(err)
	}
	s.Path, err = s.State.Path(s.Key)
	if err != nil {
		t.Fatal(err)
	}
	var short, whole Printer
	s.Text(&short)
	s.All = true
	s.Text(&whole)
	for _, want := range []string{"n0.key = 0", "... 91 more lines", "n50.key = 50", "in n0", "in n50", "in n99"} {
		if !strings.Contains(short.String(), want) {
			t.Errorf("%q is not in:\n%s", want, short.String())
		}
	}
	if strings.Contains(short.String(), "n25") || strings.Count(whole.String(), "n25") != 4 {
		t.Errorf("n25 should be only in the second:\n%s\n%s", short.String(), whole.String())
	}
}
