package draft_test

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/forepass/forepass/internal/engine/mapop"
	"github.com/forepass/forepass/internal/instrument/config"
	"github.com/forepass/forepass/internal/instrument/draft"
)

func drafted(t *testing.T, source, typeName string) (*draft.Draft, error) {
	t.Helper()
	fset := token.NewFileSet()
	file, err := parser.ParseFile(fset, "p.go", "package p\n"+source, 0)
	if err != nil {
		t.Fatal(err)
	}
	pkg, err := new(types.Config).Check("example.com/p", fset, []*ast.File{file}, nil)
	if err != nil {
		t.Fatal(err)
	}
	return draft.New(pkg, typeName, "p_test")
}

func TestMappings(t *testing.T) {
	const headed = "type S struct { head *node; size int }\n"
	for _, tt := range []struct {
		source string
		want   []string
	}{
		{
			headed + "type node struct { key, val int; prev, next *node; dead bool }",
			[]string{"spec: lazy-list", "head: head", "next: next", "marked: dead != 0", "value: val"},
		},
		{
			headed + "type node struct { key int; next *ref }; type ref struct { to *node; gone bool }",
			[]string{"spec: lockfree-list", "next: next.to", "next.mark: next.gone"},
		},
		{
			headed + "type node struct { key, flags int; up []*node }; const linkedBit, flagMarked = 1, 2",
			[]string{"spec: lazy-skiplist", "next[*]: up", "marked: flags & 2", "linked: flags & 1", "value: nil"},
		},
		{
			headed + "type node struct { name string; child [2]*node }",
			[]string{"spec: cf-tree", "root: head", "key: name", "left: child[0]", "right: child[1]", "del: false"},
		},
		{
			"type S[K comparable] struct { root any }; type node[K any] struct { key K; right, left *node[K] }",
			[]string{"root: root.(*node)", "left: left", "right: right"},
		},
		{
			"type S struct { first [4]*node }; type node struct { key int; up []*node }",
			[]string{"next[*]: first", "next[*]: up"},
		},
	} {
		d, err := drafted(t, tt.source, "")
		if err != nil {
			t.Fatalf("%s: %v", tt.source, err)
		}
		for _, line := range tt.want {
			if !regexp.MustCompile(" " + regexp.QuoteMeta(line) + " +# guessed").Match(d.YAML) {
				t.Errorf("no guess %q in\n%s", line, d.YAML)
			}
		}
		path := filepath.Join(t.TempDir(), config.FileName)
		if err := os.WriteFile(path, d.YAML, 0o666); err != nil {
			t.Fatal(err)
		}
		if _, err := config.Load(path); err != nil {
			t.Errorf("%v in\n%s", err, d.YAML)
		}
	}
}

const twoTypes = `
type node struct { key int; next *node }
type Bare struct { head *node; size int }
type Map struct { head *node; size int }

func NewMap() *Map

func (*Map) Contains(k int) bool
func (*Map) Add(k int) bool
func (*Map) Insert(k, v int) bool
func (*Map) Remove(k int) bool
func (*Map) Load(k int) (int, bool)
func (*Map) Store(k, v int)
func (*Map) LoadAndDelete(k int) (int, bool)
func (*Map) Delete(k int)
func (*Map) LoadOrStore(k, v int) (int, bool)
func (*Map) Swap(k int64, v int) (int, bool)
func (*Map) CompareAndSwap(k, old, v int) bool
func (*Map) CompareAndDelete(k, old int) bool
`

func TestEveryOperationIsDrafted(t *testing.T) {
	d, err := drafted(t, twoTypes, "")
	if err != nil {
		t.Fatal(err)
	}
	want := []string{"p.NewMap()", "s.Swap(int64(k), v)", "s.CompareAndSwap(k, old, v)"}
	for _, kind := range mapop.Kinds {
		for _, f := range kind.Funcs {
			if f.Methods != "" {
				want = append(want, "\t"+f.Field+":")
			}
		}
	}
	for _, text := range want {
		if !strings.Contains(string(d.Test), text) {
			t.Errorf("no %q in\n%s", text, d.Test)
		}
	}
}

func TestChoiceOfType(t *testing.T) {
	for name, want := range map[string][]string{"": {"Map", "Bare"}, "Bare": {"Bare", "Map"}} {
		d, err := drafted(t, twoTypes, name)
		if err != nil {
			t.Fatal(err)
		}
		if got := append([]string{d.Type}, d.Others...); !slices.Equal(got, want) {
			t.Errorf("asked for %q: got %v, want %v", name, got, want)
		}
	}
	if _, err := drafted(t, twoTypes, "Bore"); !strings.Contains(fmt.Sprint(err), `"Bare"`) {
		t.Errorf("a misspelt type gave %v", err)
	}
	_, err := drafted(t, "type Point struct { x, y int }", "")
	if !strings.Contains(fmt.Sprint(err), "no exported struct") {
		t.Errorf("a package without nodes gave %v", err)
	}
}
