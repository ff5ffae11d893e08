package draft_test

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/forepass/forepass/internal/instrument/config"
	"github.com/forepass/forepass/internal/instrument/draft"
)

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
		receiver := "*S"
		if strings.HasPrefix(tt.source, "type S[") {
			receiver = "*S[K]"
		}
		methods := fmt.Sprintf("\nfunc (%s) Has(int) bool\nfunc (%[1]s) Add(int) bool", receiver)
		yaml := draft.Candidates(typed(t, tt.source+methods), false)[0].YAML()
		for _, line := range tt.want {
			if !regexp.MustCompile(" " + regexp.QuoteMeta(line) + " +# guessed").Match(yaml) {
				t.Errorf("no guess %q in\n%s", line, yaml)
			}
		}
		path := filepath.Join(t.TempDir(), config.FileName)
		if err := os.WriteFile(path, yaml, 0o666); err != nil {
			t.Fatal(err)
		}
		if _, err := config.Load(path); err != nil {
			t.Errorf("%v in\n%s", err, yaml)
		}
	}
}
