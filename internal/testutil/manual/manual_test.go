package manual

import (
	"errors"
	"io/fs"
	"os"
	"regexp"
	"strings"
	"testing"
	"testing/fstest"
)

func TestTheManual(t *testing.T) {
	root := os.DirFS(checkout)
	tree, err := Load(root)
	if err != nil {
		t.Fatal(err)
	}
	pages, err := fs.Glob(root, "docs/*.md")
	if err != nil || pages == nil {
		t.Fatalf("found no pages: %v", err)
	}
	for _, name := range append(pages, "README.md") {
		for _, fault := range tree.Check(name) {
			t.Error(fault)
		}
	}
}

// The commands of docs/bugs.md stand in tables, where no block can.
func TestTheCommandsThatShowBugs(t *testing.T) {
	tree, err := Load(os.DirFS(checkout))
	if err != nil {
		t.Fatal(err)
	}
	cells := submatches(regexp.MustCompile("`(forepass [^`]*)` \\|"), read(t, "docs/bugs.md"))
	if cells == nil {
		t.Fatal("found no commands")
	}
	for _, command := range cells {
		err := tree.checkCommand(command)
		if err != nil {
			t.Error(err)
		}
	}
}

func fenced(language, text string) string { return "```" + language + "\n" + text + "\n```\n" }

func TestCheck(t *testing.T) {
	files := fstest.MapFS{
		"a/a.go":      {Data: []byte("func f() {\n\tone()\n\n\ttwo()\n\tthree()\n}\n")},
		"a/a.yaml":    {Data: []byte("a:\n  b: 1\n")},
		"a/a_test.go": {Data: []byte("var n = flag.Int(\"seeds\", 1, \"\")\nfunc BenchmarkSpeed(b *testing.B) {}\n")},
		"docs/b.md":   {Data: []byte("# The `b.yaml` file\n## Twice\n## Twice\n")},
		scriptDir + "/a.txtar": {Data: []byte("exits 1 forepass check $ROOT/run.jsonl\nexec sh -c 'a | b'\n" +
			"# forepass old\nquoted $ROOT/docs/a.md 'ok:'\n-- file --\nforepass data\n")},
	}
	for _, c := range []struct{ page, fault string }{
		{fenced("go", "one()\n\ntwo()"), ""},
		{fenced("go", "func f() {\n\t// ...\n\tthree()\n}"), ""},
		{fenced("go", "one()\nthree()"), "part of no"},
		{fenced("go", "two()\n// ...\none()"), "part of no"},
		{fenced("go", "ne()"), "part of no"},
		{fenced("yaml", "a:\n  b: 1"), ""},
		{fenced("yaml", "a:\nb: 1"), "part of no"},
		{fenced("text", "ok: all"), ""},
		{fenced("text", "FAIL"), "quoted"},
		{fenced("", "one()"), "must be fenced"},
		{"Prose.\n\n    one()\n", "must be fenced"},
		{"```go\n", "never closed"},
		{fenced("sh", "go run ./cmd/forepass check \\\n  run.jsonl  # why\na | b"), ""},
		{fenced("sh", "forepass check"), "runs"},
		{fenced("sh", "forepass old"), "runs"},
		{fenced("sh", "forepass data"), "runs"},
		{fenced("sh", "A=1 go test ./a -run '^$' -bench Speed/x -seeds 3"), ""},
		{fenced("sh", "go test ./a -bench 'Speed|Size'"), "matches -bench Size"},
		{fenced("sh", "go test ./a -sedes=3"), "no flag -sedes"},
		{fenced("sh", "go run -C a . -seeds 3"), ""},
		{fenced("sh", "go test ./b"), "no package"},
		{fenced("sh", "go test -v"), "no package"},
		{"# Top\n[a](#top) [b](b.md#the-byaml-file) [c](b.md#twice-1) [d](../a) `f[T](x)`", ""},
		{"[`a`](c.md)", "no file"},
		{"[a](b.md#top)", "no heading"},
	} {
		files["docs/a.md"] = &fstest.MapFile{Data: []byte(c.page)}
		tree, err := Load(files)
		if err != nil {
			t.Fatal(err)
		}
		err = errors.Join(tree.Check("docs/a.md")...)
		if (err == nil) != (c.fault == "") || err != nil && !strings.Contains(err.Error(), c.fault) {
			t.Errorf("got %v, want %q, for:\n%s", err, c.fault, c.page)
		}
	}
}

func TestQuotes(t *testing.T) {
	const output = "FAIL after 12 schedules\n  first\n  second\n"
	for text, want := range map[string]bool{
		"FAIL after ... schedules\n...\nsecond\n": true,
		"second\nfirst\n":                         false,
		"FAIL after 13 schedules\n":               false,
	} {
		err := Block{Text: text}.Quotes(output)
		if (err == nil) != want {
			t.Errorf("got %v for:\n%s", err, text)
		}
	}
}
