package check_test

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/internal/testutil/checktest"
	"github.com/forepass/forepass/internal/testutil/shorthand"
	"github.com/forepass/forepass/trace"
)

const skipping = `version: 1
extend: {r: [{from: key, if: key < k, to: next}, {from: next, follow: key}]}
reach: {p: {root: head, along: r}}
traversals: {search: {extend: r, reach: p}}
skip: [extend, strong-forepassed]`

func TestASpecSkipsChecksUnlessTheyAreAskedFor(t *testing.T) {
	s, err := check.ParseSpec("mine.yaml", []byte(skipping))
	if err != nil {
		t.Fatal(err)
	}
	events := shorthand.Events(list + "write head.next @b\nwrite a.next @head")
	for _, c := range []struct {
		checks       []check.Name
		strong, weak check.Status
	}{
		{nil, check.Skipped, check.Pass},
		{[]check.Name{check.StrongForepassed}, check.Fail, check.Skipped},
	} {
		got := checktest.Events(t, trace.Header{}, check.Options{Spec: s, Checks: c.checks}, events).Checks
		if got[check.StrongForepassed].Status != c.strong || got[check.Forepassed].Status != c.weak {
			t.Errorf("with the checks %v: got %+v", c.checks, got)
		}
	}
}

func TestAnUnknownCheckIsRejected(t *testing.T) {
	const hint = `unknown check "strong-forpassed"; did you mean "strong-forepassed"?`
	_, err := check.ParseSpec("mine.yaml", []byte(strings.Replace(skipping, "forepassed", "forpassed", 1)))
	if want := "mine.yaml:5:16: " + hint; err == nil || err.Error() != want {
		t.Errorf("under skip: got the error %v, want %s", err, want)
	}
	_, err = check.New(trace.Header{Spec: "lazy-list"}, check.Options{Checks: []check.Name{"strong-forpassed"}})
	if err == nil || err.Error() != hint {
		t.Errorf("in the options: got the error %v, want %s", err, hint)
	}
}

func TestCallsWithoutAKey(t *testing.T) {
	const rotate, lookup = "call rotate\nreturn\n", "call contains 10\nreturn true\n"
	const hide, show = "write head.next @b\n", "write head.next @a\n"
	for name, c := range map[string]struct {
		text        string
		want        check.Status
		warning     string
		maintenance string
	}{
		"maintenance alone":     {rotate + "call trim\nreturn\n" + rotate, check.Empty, "", "rotate trim"},
		"beside a map":          {rotate + lookup, check.Pass, "", "rotate"},
		"a result beside a map": {"call size\nreturn 2\n" + lookup, check.Pass, "", "size"},
		"a change taken back":   {"call rotate\n" + hide + show + "return", check.Empty, "", "rotate"},
		"a change with no call": {hide, check.Empty, "", ""},

		"a queue's argument": {"call enqueue null 7\nreturn", check.Unknown, "(enqueue)", "enqueue"},
		"a queue's result":   {"call dequeue\nreturn 7\n" + rotate, check.Unknown, "(dequeue, rotate)", "dequeue rotate"},
		"a queue's change":   {"call pop\n" + hide + "return", check.Unknown, "(pop)", "pop"},

		"a lost key": {lookup + "call insert\nreturn true", check.Unknown, `t=3: this call of "insert" has no "key"`, ""},
		"lost keys that could explain a result": {
			"call delete\nreturn true\ncall get\nreturn\ncall contains 10\nreturn false", check.Unknown,
			`"delete" has no "key", so the operations cannot be judged (2 calls lack theirs)`, "",
		},
	} {
		t.Run(name, func(t *testing.T) {
			r := linearizable(t, "lazy-list", shorthand.Events(list+c.text), check.Options{})
			if got := r.Checks[check.Linearizable].Status; got != c.want || r.OK() == (c.want == check.Unknown) {
				t.Errorf("got %s (OK: %v), want %s", got, r.OK(), c.want)
			}
			if (len(r.Warnings) > 0) != (c.warning != "") || !strings.Contains(fmt.Sprint(r.Warnings), c.warning) {
				t.Errorf("got the warnings %q, want %q", r.Warnings, c.warning)
			}
			if want := strings.Fields(c.maintenance); !slices.Equal(r.Maintenance, want) {
				t.Errorf("got the maintenance %q, want %q", r.Maintenance, want)
			}
		})
	}
}

func TestMaintenanceIsCutOff(t *testing.T) {
	var text strings.Builder
	for i := range 101 {
		fmt.Fprintf(&text, "call task%d\nreturn\n", i)
	}
	if got := expect(t, "lazy-list", list+text.String(), failures{}).Maintenance; len(got) != 100 {
		t.Errorf("got %d names, want 100", len(got))
	}
}

func TestTheWordsOfAFieldForepassedFindingAreTrue(t *testing.T) {
	const unlink, relink, mark = "write head.next @b", "\nwrite head.next @a", "write a.marked true"
	const gone, back = "a search for k = 10 no longer gets there", "a is reachable again"
	for _, c := range []struct {
		text      string
		t         int64
		when, why string
	}{
		{unlink + "\n" + mark, 2, "after", gone},
		{unlink + "; " + mark, 1, "in the same step as", gone},
		{unlink + relink + "\n" + mark, 3, "after", back},
	} {
		r := expect(t, "lazy-list", list+c.text, failures{check.FieldForepassed: c.t})
		f := r.Checks[check.FieldForepassed].Findings[0]
		summary := "a.marked (key 10) was changed " + c.when + " its object became unreachable"
		if f.Summary != summary || !strings.Contains(f.Why, c.why) {
			t.Errorf("%s: got %q and %q, want %q and %q", c.text, f.Summary, f.Why, summary, c.why)
		}
	}
}

func TestAFindingNamesTheWriteOfAStepThatDidTheHarm(t *testing.T) {
	const step = "1: write d.marked true; 2: write head.next @b\n"
	r := expect(t, "lazy-list", list+step+"3: write a.marked true", failures{check.FieldForepassed: 2})
	if cause := r.Findings()[0].Cause; cause.Event.Thread != 2 || cause.Old != trace.Ref("a") {
		t.Errorf("the finding blames %+v", cause)
	}
}

// An interruption is an empty reader that calls its function.
type interruption func()

func (f interruption) Read([]byte) (int, error) {
	f()
	return 0, io.EOF
}

func TestAnInterruptedCheckPassesNothing(t *testing.T) {
	const text = `{"forepass":1,"spec":"lazy-list"}
{"t":0,"th":0,"ev":"new","obj":"head","fields":{"key":0,"next":null,"marked":false}}
{"t":1,"th":0,"ev":"call","op":"contains","key":1}
{"t":2,"th":0,"ev":"return","val":false}
`
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	in, err := trace.NewReader(io.MultiReader(strings.NewReader(text), interruption(cancel)), "run.jsonl")
	if err != nil {
		t.Fatal(err)
	}
	r, err := check.Trace(ctx, in, check.Options{})
	if err != nil {
		t.Fatal(err)
	}
	if !r.Interrupted || r.OK() {
		t.Errorf("got %+v", r)
	}
	for name, outcome := range r.Checks {
		if outcome.Status != check.Unknown {
			t.Errorf("%s is %s", name, outcome.Status)
		}
	}
}
