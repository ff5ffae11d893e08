package explain_test

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/explain"
	"github.com/forepass/forepass/internal/explain/page"
	"github.com/forepass/forepass/internal/explain/report"
	"github.com/forepass/forepass/internal/explain/tracefile"
	"github.com/forepass/forepass/trace"
)

const traces = "../check/testdata/conformance/"

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// A checked trace has been through the steps of forepass check.
type checked struct {
	header trace.Header
	events recording
	result *check.Result
	output string // the text, the JSON and the page
}

func checkFile(t *testing.T, path string) checked {
	t.Helper()
	src, err := tracefile.Open(nil, path)
	must(t, err)
	defer src.Close()
	r, err := src.Report(t.Context(), check.Options{})
	must(t, err)
	var p report.Printer
	r.Text(&p)
	var rest strings.Builder
	must(t, r.JSON(&rest))
	must(t, page.Write(&rest, src.Trace(t.Context()), r))
	c := checked{header: src.Header, result: r.Result, output: p.String() + rest.String()}
	must(t, src.Trace(t.Context()).Play(&c.events))
	return c
}

func TestOutputIsThatOfTheCommand(t *testing.T) {
	for name, want := range map[string]explain.Grade{
		"lazy-list.no-validate.jsonl":  explain.Observed,
		"citrus.no-rcu.jsonl":          explain.Observed,
		"lazy-list.unlink-first.jsonl": explain.Broken,
		"lazy-list.correct.jsonl":      "",
	} {
		c := checkFile(t, traces+name)
		fromFile, err := explain.File(traces+name, nil, c.result)
		must(t, err)
		fromEvents, err := explain.Events(traces+name, c.header, c.events, nil, c.result)
		must(t, err)
		for _, r := range []*explain.Report{fromFile, fromEvents} {
			var rest strings.Builder
			must(t, r.WriteJSON(&rest))
			must(t, r.WritePage(&rest))
			if diff := cmp.Diff(c.output, r.String()+rest.String()); diff != "" {
				t.Errorf("%s (-command +library):\n%s", name, diff)
			}
			var got explain.Grade
			if all := r.Findings(); len(all) > 0 {
				got = all[0].Grade
			}
			if got != want {
				t.Errorf("%s: the first grade is %q, want %q", name, got, want)
			}
		}
	}
}

func TestWhatDoesNotBelongIsRefused(t *testing.T) {
	const path = traces + "lazy-list.no-validate.jsonl"
	c := checkFile(t, path)
	other, err := check.LoadSpec("citrus")
	must(t, err)
	reason := func(_ *explain.Report, err error) string { return fmt.Sprint(err) }
	for want, got := range map[string]string{
		"no result":             reason(explain.File(path, nil, nil)),
		"can be read again":     reason(explain.File(os.DevNull, nil, c.result)),
		"missing.jsonl":         reason(explain.File("missing.jsonl", nil, c.result)),
		"and not for citrus":    reason(explain.File(path, other, c.result)),
		"and the trace has 3":   reason(explain.Events("run", c.header, c.events[:3], nil, c.result)),
		"the header names none": reason(explain.Events("run", trace.Header{}, c.events, nil, c.result)),
	} {
		if !strings.Contains(got, want) {
			t.Errorf("got %s, want an error with %q", got, want)
		}
	}
}

func TestAFileThatIsCutOffInAStepBelongsToItsResult(t *testing.T) {
	path := filepath.Join(t.TempDir(), "run.jsonl")
	must(t, os.WriteFile(path, []byte(`{"forepass":1,"spec":"lazy-list"}
{"t":0,"th":0,"ev":"new","obj":"head","fields":{"key":0,"next":null,"marked":false}}
{"t":1,"th":1,"ev":"write","obj":"head","field":"next","val":{"ref":"a"}}
{"t":1,"th":1,"ev":"new","obj":"a","fie`), 0o666))
	r, err := explain.File(path, nil, checkFile(t, path).result)
	must(t, err)
	must(t, r.WritePage(io.Discard))
	if !strings.Contains(r.String(), "Looked at 1 event") {
		t.Errorf("got:\n%v", r)
	}
}
