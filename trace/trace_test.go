package trace_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/forepass/forepass/trace"
)

const header = `{"forepass":1}` + "\n"

var byMeaning = cmp.Options{
	cmp.Comparer(func(a, b trace.Value) bool { return a == b }),
	cmp.Comparer(func(_, _ trace.Origin) bool { return true }),
}

func readAll(text string) (*trace.Reader, []trace.Event, error) {
	r, err := trace.NewReader(strings.NewReader(text), "run.jsonl")
	if err != nil {
		return nil, nil, err
	}
	events, err := readEvents(r)
	return r, events, err
}

func readEvents(r *trace.Reader) ([]trace.Event, error) {
	var events []trace.Event
	for {
		var batch [3]trace.Event
		n, err := r.Read(batch[:])
		if errors.Is(err, io.EOF) {
			return events, nil
		}
		if err != nil {
			return events, err
		}
		events = append(events, batch[:n]...)
	}
}

func TestRoundTrip(t *testing.T) {
	h := trace.Header{Spec: "lazy-list", Roots: map[string]string{"head": "0x55d0"}}
	want := []trace.Event{
		{Kind: trace.New, Obj: "a", Fields: []trace.Field{{Name: "key", Val: trace.Inf(-1)}, {Name: "next[0]"}}},
		{T: 1, Thread: -3, Kind: trace.Call, Op: "put", Key: trace.String(""), Arg: trace.Int(0), Old: trace.Bool(false)},
		{T: 2, Kind: trace.Begin, Traversal: "search", Obj: "a", Key: trace.Inf(1), Pos: "list.go:31"},
		{T: 3, Kind: trace.End},
		{T: math.MaxInt64, Kind: trace.Return},
	}
	for _, v := range []trace.Value{
		{}, trace.Value{}.WithMark(true), trace.Bool(true), trace.Int(math.MinInt64), trace.Uint(math.MaxUint64),
		trace.Float(0.1), trace.Float(1e300), trace.Float(0x1p64),
		trace.String("\"\\\n\x1bé"), trace.Ref("a"), trace.Ref("").WithMark(true),
	} {
		want = append(want, trace.Event{Kind: trace.Write, Obj: "a", Field: "f", Val: v})
	}
	var text bytes.Buffer
	w := trace.NewWriter(&text, h)
	if err := errors.Join(w.Add(want...), w.Flush()); err != nil {
		t.Fatal(err)
	}
	r, got, err := readAll(text.String())
	if err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff(h, r.Header()) + cmp.Diff(want, got, byMeaning); diff != "" {
		t.Errorf("(-written +read):\n%s", diff)
	}
}

func TestSpellingsOfOneValue(t *testing.T) {
	for text, want := range map[string]trace.Value{
		`1.0`: trace.Int(1), `1e2`: trace.Int(100), `-0`: trace.Int(0), `9007199254740993.0`: trace.Int(1<<53 + 1),
		`{"ref":null}`: {}, `{ "mark" : false, "ref" : "\u0061" }`: trace.Ref("a"),
	} {
		_, events, err := readAll(header + `{"ev":"return","T":"ignored","val":` + text + `,"x":[{}],"th":0,"t":0}`)
		if err != nil || events[0].Val != want {
			t.Errorf("%s: got %v, %v; want %v", text, events, err, want)
		}
	}
}

func TestErrorsNameFileLineAndCause(t *testing.T) {
	const end = `{"t":0,"th":0,"ev":"end"`
	for text, want := range map[string]string{
		"":                                            "1: the trace is empty",
		end + "}\n":                                   "1: no header",
		`{"forepass":2,"spec":[]}`:                    "1: the trace has format version 2",
		`{"forepass":"1"}`:                            `1: "1" is not a format version`,
		header + header:                               "2: a second header",
		header + "\n" + end + "\n":                    "3: broken JSON",
		header + end + "}" + end + "}\n":              "2: broken JSON",
		header + "[]\n":                               "2: want a JSON object",
		header + end + `,"t":1}`:                      `2: "t" is given twice`,
		header + `{"t":0,"ev":"end"}`:                 `2: the event has no "th"`,
		header + `{"t":0.5,"th":0,"ev":"end"}`:        `2: "t": want a 64-bit integer`,
		header + `{"t":0,"th":0,"ev":"wrote"}`:        `2: "ev": unknown kind of event "wrote"; did you mean "write"?`,
		header + end + `,"val":[1]}`:                  `2: "val": [1] is not a value`,
		header + end + `,"val":{"inf":0}}`:            `2: "val": "inf": want 1 or -1`,
		header + end + `,"val":{}}`:                   `2: "val": {} is not a value`,
		header + end + ",\"pos\":\"\xff\"}\n":         "2: the line is not valid UTF-8",
		header + end + `,"val":18446744073709551616}`: `2: "val": the number 18446744073709551616 does not fit`,
		header + end + `,"x":` + strings.Repeat("[", 100) + "\n": "2: the line nests deeper than the limit",
		header + strings.Repeat(" ", 2<<20):                      "2: the line is longer than the limit",
	} {
		if _, _, err := readAll(text); err == nil || !strings.HasPrefix(err.Error(), "run.jsonl:"+want) {
			t.Errorf("%.80q: got error %v, want run.jsonl:%s", text, err, want)
		}
	}
}

func TestWriterRefusesALineThatNoReaderTakes(t *testing.T) {
	w := trace.NewWriter(io.Discard, trace.Header{})
	err := w.Add(trace.Event{Kind: trace.Return, Val: trace.String(strings.Repeat("x", 1<<20))})
	if !strings.Contains(fmt.Sprint(err), "cannot hold a line of more than") {
		t.Errorf("got %v", err)
	}
}
