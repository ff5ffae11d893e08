package trace_test

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/forepass/forepass/trace"
)

// ends returns a line for each time.
func ends(thread int, times ...int) string {
	var text strings.Builder
	for _, t := range times {
		fmt.Fprintf(&text, `{"t":%d,"th":%d,"ev":"end"}`+"\n", t, thread)
	}
	return text.String()
}

func gzipped(t *testing.T, text string) string {
	t.Helper()
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, err := io.WriteString(w, text)
	if err := errors.Join(err, w.Close()); err != nil {
		t.Fatal(err)
	}
	return packed.String()
}

func TestHowATraceEnds(t *testing.T) {
	text := header + ends(0, 1, 2)
	packed := gzipped(t, header+ends(0, 1)) + gzipped(t, ends(0, 2))
	cut := &trace.Truncation{Origin: trace.Origin{File: "run.jsonl", Line: 4}}
	for name, c := range map[string]struct {
		file string
		cut  *trace.Truncation
	}{
		"without a newline":   {strings.TrimSpace(text), nil},
		"with CR":             {strings.ReplaceAll(text, "\n", "\r"), nil},
		"with CRLF and blank": {strings.ReplaceAll(text, "\n", "\r\n \r\n"), nil},
		"gzip":                {packed, nil},
		"gzip and a zero":     {packed + "\x00", nil},
		"gzip and a block":    {packed + strings.Repeat("\x00", 512), nil},
		"gzip, cut off":       {packed[:len(packed)-1], &trace.Truncation{Origin: trace.Origin{File: "run.jsonl", Line: 3}}},
		"in zeros":            {text + "\x00\x00", cut},
		"in a read":           {text + `{"t":2,"th":0,"ev":"re`, cut},
		"in a later write":    {text + `{"t":3,"th":0,"ev":"wr`, cut},
		"in the last step":    {text + `{"t":2,"th":0,"ev":"wr`, &trace.Truncation{Origin: cut.Origin, InStep: true}},
	} {
		r, events, err := readAll(c.file)
		if err != nil || len(events) != 2 {
			t.Errorf("%s: got %d events, %v", name, len(events), err)
		} else if got := r.Truncation(); fmt.Sprint(got) != fmt.Sprint(c.cut) {
			t.Errorf("%s: the truncation is %v, want %v", name, got, c.cut)
		}
	}
}

func TestEventsAfterCompressedDataAreNotDropped(t *testing.T) {
	_, _, err := readAll(gzipped(t, header+ends(0, 1)) + ends(0, 2))
	if want := "run.jsonl:2: the compressed data is followed by"; err == nil || !strings.HasPrefix(err.Error(), want) {
		t.Errorf("got %v, want %s", err, want)
	}
}

// merged returns "time/thread" for each event of the merge of two logs.
func merged(a, b string) ([]string, error) {
	first, errA := trace.NewReader(strings.NewReader(a), "a")
	second, errB := trace.NewReader(strings.NewReader(b), "b")
	if err := errors.Join(errA, errB); err != nil {
		return nil, err
	}
	r, err := trace.Merge(first, second)
	if err != nil {
		return nil, err
	}
	events, err := readEvents(r)
	var order []string
	for _, e := range events {
		order = append(order, fmt.Sprintf("%d/%d", e.T, e.Thread))
	}
	return order, err
}

func TestMergeOrdersByTimeUntilALogIsCutOff(t *testing.T) {
	a, b := header+ends(0, 2, 3), header+ends(1, 1, 3, 4)
	want := []string{"1/1", "2/0", "3/0", "3/1", "4/1"}
	if got, err := merged(a, b); err != nil || !slices.Equal(got, want) {
		t.Errorf("got %v, %v; want %v", got, err, want)
	}
	if got, err := merged(a+`{"t":`, b); err != nil || !slices.Equal(got, want[:4]) {
		t.Errorf("with a log cut off: got %v, %v; want %v", got, err, want[:4])
	}
	if _, err := merged(b, header+`{"t":`); !strings.HasPrefix(fmt.Sprint(err), "b:2: this log is cut off before its first event") {
		t.Errorf("with a log cut off at its start: got %v", err)
	}
}

func TestMergeRejectsHeadersThatContradict(t *testing.T) {
	for b, want := range map[string]string{
		`{"forepass":1,"spec":"citrus"}`:      `b:1: this log names the spec "citrus", and an earlier one "lazy-list"`,
		`{"forepass":1,"roots":{"head":"y"}}`: `b:1: this log has "y" for the root "head", and an earlier one "x"`,
	} {
		if _, err := merged(`{"forepass":1,"spec":"lazy-list","roots":{"head":"x"}}`, b); fmt.Sprint(err) != want {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
