package page_test

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/internal/engine/spec"
	"github.com/forepass/forepass/internal/explain/page"
	"github.com/forepass/forepass/internal/explain/report"
	"github.com/forepass/forepass/internal/explain/source"
	"github.com/forepass/forepass/internal/explain/timeline"
	"github.com/forepass/forepass/internal/explain/tracefile"
	"github.com/forepass/forepass/internal/run/catalog"
	"github.com/forepass/forepass/internal/run/explore"
	"github.com/forepass/forepass/internal/run/journal"
	"github.com/forepass/forepass/internal/run/workload"
	"github.com/forepass/forepass/internal/testutil/testenv"
	"github.com/forepass/forepass/internal/text/outfile"
	"github.com/forepass/forepass/trace"
)

const conformance = "../../../check/testdata/conformance/"

const hostile = `</script><img src=x onerror="window.injected=1">`

func writePage(t *testing.T, tr timeline.Trace, r *report.Report) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "page.html")
	if err := outfile.Write(path, func(w io.Writer) error { return page.Write(w, tr, r) }); err != nil {
		t.Fatal(err)
	}
	return path
}

// renderHindsight writes the page of a rotation that hides a key for a moment.
func renderHindsight(t *testing.T) string {
	t.Helper()
	build, err1 := catalog.Find("cf-tree", "rotate-in-place")
	tree, err2 := check.LoadSpec("cf-tree")
	if err := errors.Join(err1, err2); err != nil {
		t.Fatal(err)
	}
	subject := explore.Subject{Build: build.For(0), Spec: tree, Checks: []check.Name{check.Hindsight}}
	result, err := explore.Search(t.Context(), subject, explore.Options{Bounds: workload.Bounds{Threads: 1}})
	if err != nil || result.Failed == nil {
		t.Fatal("no failure:", err)
	}
	return writePage(t, result.Failed.Trace, result.Failed.Report)
}

// renderAsides writes the page of a long run that breaks off in a started goroutine.
func renderAsides(t *testing.T) string {
	t.Helper()
	file := filepath.Join(t.TempDir(), "a.go")
	if err := os.WriteFile(file, []byte(hostile+strings.Repeat("\n", 20)+"far away"), 0o666); err != nil {
		t.Fatal(err)
	}
	tr := timeline.Of(spec.None, []trace.Event{{T: 1, Thread: 1, Kind: trace.Call, Op: "insert", Key: trace.Int(1)}})
	r := report.New("run", &check.Result{})
	r.Source = source.New(map[string]journal.Line{"a.go:1": {File: file, Number: 1}})
	r.Roles = map[int64]string{2: "go a.go:1"}
	r.Trouble = []string{"panic: boom"}
	for i := range int64(2000) {
		r.Asides = append(r.Asides, trace.Event{T: 2 + i, Thread: 2, Kind: trace.Write, Field: "x in o1", Val: trace.Int(i), Pos: "a.go:1"})
	}
	return writePage(t, tr, r)
}

// render writes the page of a trace file, and returns its path.
func render(t *testing.T, tracePath string) string {
	t.Helper()
	file, err := tracefile.Open(nil, tracePath)
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	r, err := file.Report(t.Context(), check.Options{Checks: check.All()})
	if err != nil {
		t.Fatal(err)
	}
	return writePage(t, file.Trace(t.Context()), r)
}

func largeTrace(t *testing.T) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "large.jsonl")
	load := workload.Load{Seed: 1, Bounds: workload.Bounds{Threads: 8, Ops: 400, Keys: 60}}
	build, err := catalog.Find("lazy-list", "no-validate")
	err = errors.Join(err, outfile.Write(path, func(w io.Writer) error {
		out := trace.NewWriter(w, trace.Header{Spec: "lazy-list"})
		return errors.Join(load.Run(t.Context(), build.For(load.Keys), out), out.Flush())
	}))
	if err != nil {
		t.Fatal(err)
	}
	return path
}

// A tab is a browser tab whose script errors and network requests fail the test.
type tab struct {
	*testing.T
	ctx context.Context
}

func (b tab) do(actions ...chromedp.Action[chromedp.Void]) {
	b.Helper()
	if err := chromedp.Do(b.ctx, actions...); err != nil {
		b.Fatal(err)
	}
}

func (b tab) open(path string) { b.do(chromedp.Navigate("file://" + filepath.ToSlash(path))) }

func (b tab) eval(expression string) string {
	b.Helper()
	result, err := chromedp.Run(b.ctx, chromedp.Evaluate[string]("String("+expression+")"))
	if err != nil {
		b.Fatal(err)
	}
	return result
}

func (b tab) expect(expression, want string) {
	b.Helper()
	if got := b.eval(expression); !strings.Contains(got, want) {
		b.Errorf("%s is %q, want %q", expression, got, want)
	}
}

func startBrowser(t *testing.T) context.Context {
	t.Helper()
	path := testenv.Need(t, "chromium", "chromium-browser", "google-chrome")
	// It must outlive the test, to close the browser.
	ctx, cancel := context.WithTimeout(context.WithoutCancel(t.Context()), 5*time.Minute)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewExecAllocator(ctx, append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(path), chromedp.WindowSize(1280, 900), chromedp.WSURLReadTimeout(time.Minute),
		chromedp.Flag("disable-component-update", true), chromedp.Flag("disable-quic", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND"))...)
	t.Cleanup(cancel)
	var trouble atomic.Pointer[string]
	ctx, cancel = chromedp.NewContext(ctx, chromedp.WithListener(func(event any) {
		switch e := event.(type) {
		case *runtime.EventExceptionThrown:
			trouble.Store(new(e.ExceptionDetails.Exception.Description))
		case *network.EventRequestWillBeSent:
			if !strings.HasPrefix(e.Request.URL, "file:") {
				trouble.Store(new("a request for " + e.Request.URL))
			}
		}
	}))
	t.Cleanup(func() {
		_ = chromedp.Cancel(ctx) // the allocator kills what is left
		cancel()
		if trouble.Load() != nil {
			t.Error(*trouble.Load())
		}
	})
	// Each subtest would try again, and the library panics at a second failure.
	if err := chromedp.Do(ctx); err != nil {
		t.Fatal("starting the browser:", err)
	}
	return ctx
}

func TestPageInABrowser(t *testing.T) {
	if testing.Short() {
		t.Skip("starts a browser")
	}
	ctx := startBrowser(t)
	const event = `document.getElementById("event").textContent`
	cell := func(id, field string) string {
		return `document.querySelector('[data-id="` + id + `"] [data-field="` + field + `"]')`
	}

	t.Run("stepping through a finding", func(t *testing.T) {
		b := tab{t, ctx}
		b.open(render(t, conformance+"lazy-list.no-validate.jsonl"))
		link := cell("n1", "next") + ".classList"
		place := cell("n2", "key") + ".getBoundingClientRect().x"
		b.expect(event, "t=39  thread 1: n1.next = n3")
		b.expect(link, "reach-w")
		x := b.eval(place)
		b.do(chromedp.KeyEvent("1"))
		b.expect(event, "t=36")
		b.expect(link, "reach-x")
		b.do(chromedp.KeyEvent(kb.ArrowLeft))
		b.expect(link, "reach-r")
		b.expect(place, x)
		b.do(chromedp.KeyEvent("[["))
		b.expect(`document.getElementById("key").selectedOptions[0].text`, "10")
		b.expect(link, "reach--")
		b.expect(`document.querySelectorAll(".point.decisive").length`, "3")

		b.do(chromedp.Click(chromedp.CSS(".finding:nth-child(2) > button")))
		b.expect(event, "return false")
		b.do(chromedp.Click(chromedp.CSS(".finding:nth-child(1) > button")))
		played := chromedp.Poll[bool](event+`.includes("witness: read n1.next: n3")`, chromedp.WithPollingMutation())
		if _, err := chromedp.Run(ctx, played); err != nil {
			t.Errorf("the witness was not played: %v", err)
		}
	})

	t.Run("every frame of every conformance trace", func(t *testing.T) {
		files, _ := filepath.Glob(conformance + "*.jsonl")
		for _, file := range files {
			b := tab{t, ctx}
			b.open(render(t, file))
			b.expect(`data.scenes.every((scene, i) => {
				open(scene, cards[i]);
				return scene.frames.every((f, j) => {
					if (j > 0 && f.kind !== "write") return true;
					go(j);
					return !byId("heap").innerHTML.includes("NaN");
				});
			})`, "true")
		}
	})

	t.Run("a large trace", func(t *testing.T) {
		b := tab{t, ctx}
		b.open(render(t, largeTrace(t)))
		b.expect(`data.scenes.every((s) => s.frames.length < 700 && s.nodes.length <= 8)`, "true")
		b.expect(`data.scenes[0].hidden > 0`, "true")
		b.expect(event, ".next = ")
	})

	t.Run("calls that cannot be judged", func(t *testing.T) {
		b := tab{t, ctx}
		b.open(render(t, "../../../cmd/forepass/testdata/keyless-insert.jsonl"))
		b.expect(`byId("verdict").textContent`, "UNDECIDED")
		b.expect(`document.querySelector(".remark").textContent`, `:4: this call of "insert" has no "key"`)
	})

	const line = `document.querySelector("#source pre:last-child .current").textContent`

	t.Run("a reader in hindsight", func(t *testing.T) {
		b := tab{t, ctx}
		b.open(renderHindsight(t))
		b.expect(`document.querySelector(".finding strong").textContent`, "hindsight")
		b.expect(`document.querySelectorAll(".chosen .step").length`, "3")
		b.expect(line, ".Store(t, ")
		b.do(chromedp.KeyEvent("2"))
		b.expect(event, "(added): return false")
		b.expect(`byId("heap").children.length > 0 && byId("listing").hidden`, "true")
	})

	t.Run("a run with no spec", func(t *testing.T) {
		b := tab{t, ctx}
		b.open(renderAsides(t))
		b.expect(`byId("verdict").textContent + document.querySelector(".remark").textContent`, "FAILpanic: boom")
		b.expect(`byId("stage").hidden && data.scenes[0].frames.length < 700`, "true")
		b.expect(event, "thread 2 (go a.go:1): x in o1 = 1999")
		b.expect(`document.querySelector("#steps .current").textContent`, "x in o1 = 1999")
		b.expect(line, hostile)
		b.expect(`window.injected ?? document.images.length`, "0")
		b.expect(`document.documentElement.textContent.includes("far away")`, "false")
		b.do(chromedp.KeyEvent(kb.ArrowLeft))
		b.expect(`document.querySelector("#steps .current").textContent`, "x in o1 = 1998")
	})

	t.Run("text stays text", func(t *testing.T) {
		text, err := os.ReadFile(conformance + "lazy-list.no-validate.jsonl")
		quoted, _ := json.Marshal(hostile + "\u202e\u009b")
		path := filepath.Join(t.TempDir(), "run.jsonl")
		renamed := strings.ReplaceAll(string(text), `"n1"`, string(quoted))
		if err := errors.Join(err, os.WriteFile(path, []byte(renamed), 0o666)); err != nil {
			t.Fatal(err)
		}
		b := tab{t, ctx}
		b.open(render(t, path))
		b.expect(event, hostile+`\u202e\u009b`)
		b.expect(`/[\u202e\u009b]/.test(document.documentElement.textContent)`, "false")
		b.expect(`window.injected ?? document.images.length`, "0")
	})
}
