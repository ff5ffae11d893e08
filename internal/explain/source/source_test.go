package source_test

import (
	"os"
	"path/filepath"
	"reflect"
	"testing"

	"github.com/forepass/forepass/internal/explain/source"
	"github.com/forepass/forepass/internal/run/journal"
)

func TestIndex(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a.go")
	if err := os.WriteFile(path, []byte("one\r\n\ttwo\r\nthree"), 0o666); err != nil {
		t.Fatal(err)
	}
	index := source.New(map[string]journal.Line{
		"a.go:2": {File: path, Number: 2},
		"a.go:4": {File: path, Number: 4},
		"b.go:1": {File: path + ".missing", Number: 1},
	})
	want := source.Excerpt{First: 1, At: 2, Lines: []string{"one", "    two", "three"}}
	if got, _ := index.Around("a.go:2", 5); !reflect.DeepEqual(got, want) {
		t.Errorf("got %#v, want %#v", got, want)
	}
	for call, want := range map[string]string{"a.go:2": "two", "a.go:4": "", "b.go:1": "", path + ":1": ""} {
		if got := index.Line(call); got != want {
			t.Errorf("%s is %q, want %q", call, got, want)
		}
	}
	if got := (*source.Index)(nil).Line("a.go:2"); got != "" {
		t.Errorf("a nil index has the line %q", got)
	}
}
