package oracle

import (
	"strings"
	"testing"

	"github.com/forepass/forepass/internal/engine/mapop"
	"github.com/forepass/forepass/internal/testutil/shorthand"
)

func TestMap(t *testing.T) {
	m, tested := Map{}, map[string]bool{}
	for _, step := range []struct{ call, want string }{
		{"contains 1", "false"}, {"delete 1", "false"}, {"compare-and-swap 1 9 null", "false"},
		{"insert 1 10", "true"}, {"insert 1 11", "false"}, {"load-or-store 1 12", "10"}, {"get 1", "10"}, {"get 2", "null"},
		{"swap 1 13", "10"}, {"compare-and-swap 1 14 10", "false"}, {"compare-and-swap 1 15 13", "true"},
		{"compare-and-delete 1 null 13", "false"}, {"compare-and-delete 1 null 15", "true"},
		{"load-or-store 1 16", "null"}, {"take 1", "16"}, {"take 1", "null"},
		{"put 1 17", "null"}, {"contains 1", "true"}, {"discard 1", "null"},
		{"swap 1 18", "null"}, {"delete 1", "true"}, {"get 1", "null"},
	} {
		call := shorthand.Events("call " + step.call)[0]
		tested[call.Op] = true
		if got := m.Apply(&call); got.String() != step.want {
			t.Fatalf("%s returned %v, want %s", step.call, got, step.want)
		}
	}
	for _, name := range mapop.Names() {
		if !tested[name] {
			t.Errorf("the oracle has to model %s, and this test to try it", name)
		}
	}
}

func TestHistory(t *testing.T) {
	for text, want := range map[string]bool{
		"":                              true,
		"call maintain, return true":    true,
		"call contains 1, return true":  false,
		"call contains 1, return false": true,

		"call insert 1, return true, call contains 1, return false":       false,
		"call insert 1, return true, call contains 2, return false":       true,
		"call insert 1, 1: call contains 1, return true, 1: return false": true,
		"call insert 1, 1: call contains 1, 1: return true":               true,
		"call insert 1, 1: call insert 1, return true, 1: return true":    false,
	} {
		var h History
		if err := h.Add(shorthand.Events(strings.ReplaceAll(text, ",", "\n"))...); err != nil {
			t.Fatal(err)
		}
		if got := h.Linearizable(); got != want {
			t.Errorf("%s: linearizable is %t", text, got)
		}
	}
}
