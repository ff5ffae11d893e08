package main

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"encoding/json"
	"errors"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/klauspost/compress/zstd"
	"github.com/spf13/cobra"
)

const (
	sampleTrace = "../../check/testdata/conformance/lazy-list.reuse-next.jsonl"
	sampleSpec  = "../../internal/engine/spec/builtin/lazy-list.yaml"
)

// execute runs the command in this process.
func execute(t *testing.T, stdin io.Reader, args ...string) (output string, code exitCode) {
	t.Helper()
	var out bytes.Buffer
	root := newRootCommand()
	root.SetArgs(args)
	root.SetIn(stdin)
	root.SetOut(&out)
	root.SetErr(&out)
	if err := root.ExecuteContext(t.Context()); err != nil {
		code = failure(&out, err)
	}
	return out.String(), code
}

func read(t *testing.T, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func compressed[W io.WriteCloser](open func(io.Writer) W) func([]byte) []byte {
	return func(text []byte) []byte {
		var out bytes.Buffer
		w := open(&out)
		if _, err := w.Write(text); errors.Join(err, w.Close()) != nil {
			panic(err)
		}
		return out.Bytes()
	}
}

func wide(order binary.AppendByteOrder, mark string) func([]byte) []byte {
	return func(text []byte) (out []byte) {
		for _, unit := range utf16.Encode([]rune(mark + string(text))) {
			out = order.AppendUint16(out, unit)
		}
		return out
	}
}

func replacing(old, with string) func([]byte) []byte {
	return func(text []byte) []byte { return bytes.ReplaceAll(text, []byte(old), []byte(with)) }
}

var encodings = map[string]func([]byte) []byte{
	"gzip":             compressed(gzip.NewWriter),
	"zstd":             compressed(func(w io.Writer) *zstd.Encoder { e, _ := zstd.NewWriter(w); return e }),
	"byte-order mark":  func(text []byte) []byte { return append([]byte("\ufeff"), text...) },
	"UTF-16LE":         wide(binary.LittleEndian, "\ufeff"),
	"UTF-16BE":         wide(binary.BigEndian, "\ufeff"),
	"UTF-16, unmarked": wide(binary.LittleEndian, ""),
	"gzip of UTF-16":   func(text []byte) []byte { return compressed(gzip.NewWriter)(wide(binary.BigEndian, "")(text)) },
	"CRLF":             replacing("\n", "\r\n"),
	"CR":               replacing("\n", "\r"),
	"blank lines":      replacing("\n", "\n \n\n"),
	"no last newline":  bytes.TrimSpace,
	"spacing":          replacing(`":`, "\" :\t "),
}

var lineNumbers = regexp.MustCompile(`trace line \d+`)

func TestEveryEncodingGivesTheSameResult(t *testing.T) {
	trace, spec := read(t, sampleTrace), read(t, sampleSpec)
	result := func(trace, spec []byte) string {
		path := filepath.Join(t.TempDir(), "spec")
		if err := os.WriteFile(path, spec, 0o666); err != nil {
			t.Fatal(err)
		}
		output, _ := execute(t, bytes.NewReader(trace), "check", "--spec", path, "-")
		return lineNumbers.ReplaceAllString(output, "")
	}
	want := result(trace, spec)
	for name, encode := range encodings {
		if got := result(encode(trace), encode(spec)); got != want || !strings.Contains(got, "FAIL") {
			t.Errorf("%s gives:\n%s", name, got)
		}
	}
	var sorted []byte
	for line := range bytes.Lines(trace) {
		var members map[string]any
		err := json.Unmarshal(line, &members)
		line, again := json.Marshal(members)
		sorted = append(append(sorted, line...), '\n')
		if errors.Join(err, again) != nil {
			t.Fatal(err, again)
		}
	}
	if got := result(sorted, spec); got != want {
		t.Errorf("another order of members gives:\n%s", got)
	}
}

// Citrus has steps of several writes, which a cut can split.
func TestACorrectTracePassesWhereverItIsCutOff(t *testing.T) {
	trace := read(t, "../../check/testdata/conformance/citrus.rcu-waits.jsonl")
	start, stride := bytes.Index(trace, []byte(`"ev":"call"`)), 3
	if testing.Short() {
		stride = 41
	}
	for n := start; n < len(trace); n += stride {
		output, code := execute(t, bytes.NewReader(trace[:n]), "check", "-")
		midLine := trace[n] != '\n' && trace[n-1] != '\n'
		if code != 0 || midLine != strings.Contains(output, "the trace is cut off here") {
			t.Fatalf("cut after %q, it exits %d:\n%s", trace[n-60:n], code, output)
		}
	}
}

func TestAFindingBeforeACutIsReported(t *testing.T) {
	trace := read(t, sampleTrace)
	for name, cut := range map[string][]byte{
		"plain":  trace[:len(trace)-10],
		"zeros":  append(bytes.Clone(trace[:len(trace)-10]), make([]byte, 500)...),
		"gzip":   cutEnd(encodings["gzip"](trace), 20),
		"UTF-16": cutEnd(encodings["UTF-16LE"](trace), 21),
	} {
		output, code := execute(t, bytes.NewReader(cut), "check", "-")
		if code != exitFinding || !strings.Contains(output, "cut off here") {
			t.Errorf("%s exits %d:\n%s", name, code, output)
		}
	}
}

func cutEnd(data []byte, n int) []byte { return data[:len(data)-n] }

func TestAFailedRunLeavesItsOutputAlone(t *testing.T) {
	path := filepath.Join(t.TempDir(), "run.jsonl")
	if err := os.WriteFile(path, []byte("precious"), 0o666); err != nil {
		t.Fatal(err)
	}
	err := writeOutput(nil, path, func(w io.Writer) error {
		_, err := io.WriteString(w, "half")
		return errors.Join(err, io.ErrShortWrite)
	})
	files, _ := os.ReadDir(filepath.Dir(path))
	if err == nil || string(read(t, path)) != "precious" || len(files) != 1 {
		t.Errorf("got error %v, the content %q and the files %v", err, read(t, path), files)
	}
}

func TestEveryHelpHasAnExample(t *testing.T) {
	var visit func(*cobra.Command)
	visit = func(cmd *cobra.Command) {
		if !strings.Contains(cmd.Example, "forepass ") {
			t.Errorf("%s has no example", cmd.CommandPath())
		}
		for _, sub := range cmd.Commands() {
			visit(sub)
		}
	}
	visit(newRootCommand())
}

func TestReachReadsCompressedInput(t *testing.T) {
	trace := read(t, sampleTrace)
	want, _ := execute(t, bytes.NewReader(trace), "reach", "-", "--key", "20")
	for _, name := range []string{"gzip", "zstd"} {
		got, code := execute(t, bytes.NewReader(encodings[name](trace)), "reach", "-", "--key", "20")
		if code != 0 || got != want {
			t.Errorf("%s exits %d:\n%s", name, code, got)
		}
	}
}
