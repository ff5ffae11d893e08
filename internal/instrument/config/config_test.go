package config_test

import (
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/forepass/forepass/internal/instrument/config"
)

const valid = `version: 1
packages: [., example.com/other]
structures:
  list.List:
    spec: lazy-list
    roots: {head: head}
    fields:
      key: key
      next: next
      marked: gone
`

func write(t *testing.T, path, text string) {
	t.Helper()
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
}

// load loads the valid file with one change.
func load(t *testing.T, from, to string) (*config.Config, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), config.FileName)
	write(t, path, strings.Replace(valid, from, to, 1))
	return config.Load(path)
}

func TestExpressions(t *testing.T) {
	word := []config.Step{{Field: "w"}}
	for _, tt := range []struct {
		text string
		path []config.Step
		test *config.Test
	}{
		{"a.größe", []config.Step{{Field: "a"}, {Field: "größe"}}, nil},
		{"a[*].b[2]", []config.Step{{Field: "a"}, {Each: true}, {Field: "b"}, {Index: new(2)}}, nil},
		{"a.(*node)", []config.Step{{Field: "a"}, {Cast: "node"}}, nil},
		{"w & 0x10", word, &config.Test{Mask: 16, Differs: true}},
		{"w&6==2", word, &config.Test{Mask: 6, Want: 2}},
		{"w != nil", word, &config.Test{Mask: math.MaxUint64, Differs: true}},
		{"w == true", word, &config.Test{Mask: math.MaxUint64, Want: 1}},
		{"false", nil, nil},
	} {
		c, err := load(t, "gone", tt.text)
		if err != nil {
			t.Errorf("%s: %v", tt.text, err)
			continue
		}
		e := c.Structures[0].Fields[2].Exprs[0]
		if !reflect.DeepEqual(e.Path, tt.path) || !reflect.DeepEqual(e.Test, tt.test) {
			t.Errorf("%s: got %+v and %+v, want %+v and %+v", tt.text, e.Path, e.Test, tt.path, tt.test)
		}
		if (e.Constant != nil) != (tt.path == nil) {
			t.Errorf("%s: the constant is %v", tt.text, e.Constant)
		}
	}
}

func TestErrorsHaveTheirPlace(t *testing.T) {
	for _, tt := range []struct{ from, to, want string }{
		{"gone", "a..b", ":10:15: malformed expression"},
		{"gone", "a[-1]", ":10:15: malformed expression"},
		{"gone", "a & b", ":10:15: malformed expression"},
		{"gone", "a == truetrue", ":10:15: malformed expression"},
		{"gone", "a == 99999999999999999999", ":10:15: malformed expression"},
		{"gone", "[a, b]", `:10:15: "marked" needs one expression`},
		{"marked: gone", "prev.mark: m", `:10:7: there is no field "prev"`},
		{"marked: gone", "next.mark: [a, b]", `:9:13: "next" and its mark need as many`},
		{"key: key", "kee: key", `:8:7: "fields" does not say where "key" is`},
		{"head: head", "top: head", `:6:12: "roots" does not say where the root "head"`},
		{"lazy-list", "lazy-lisp", ":5:11: "},
		{"roots", "root", `:6:5: unknown member "root"`},
	} {
		_, err := load(t, tt.from, tt.to)
		if err == nil || !strings.Contains(err.Error(), config.FileName+tt.want) {
			t.Errorf("with %s: got %v, want %s", tt.to, err, tt.want)
		}
	}
}

func TestStructure(t *testing.T) {
	for _, tt := range []struct {
		entry, typ string
		found      bool
	}{
		{"list.List", "list.List", true},
		{"list.List", "skiplist.List", false},
		{"List", "skiplist.List", true},
		{"List", "list.SkipList", false},
	} {
		c, err := load(t, "list.List", tt.entry)
		if err != nil {
			t.Fatal(err)
		}
		if _, err := c.Structure(tt.typ); (err == nil) != tt.found {
			t.Errorf("%s under the entry %s: %v", tt.typ, tt.entry, err)
		}
	}
}

func TestFindStaysInTheModule(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, config.FileName)
	write(t, path, valid)
	write(t, filepath.Join(dir, "module", "go.mod"), "")
	if got := config.Find(filepath.Join(dir, "a", "b")); got != path {
		t.Errorf("got %q, want %q", got, path)
	}
	if got := config.Find(filepath.Join(dir, "module", "a")); got != "" {
		t.Errorf("found %q, outside the module", got)
	}
}
