package suggest_test

import (
	"strings"
	"testing"

	"github.com/forepass/forepass/internal/text/suggest"
)

func TestUnknown(t *testing.T) {
	fields := []string{"left", "right", "height"}
	alphabet := strings.Split("abcdefghijklmnopqrstuvwxyz", "")
	for _, c := range []struct {
		name  string
		known []string
		want  string
	}{
		{"lfet", fields, `; did you mean "left"?`},
		{"RIGHT", fields, `; did you mean "right"?`},
		{"heigh", fields, `; did you mean "height"?`},
		{"parent", fields, " (known: left, right, height)"},
		{"x", []string{"y"}, " (known: y)"},
		{"left", nil, " (there are none)"},
		{"left", alphabet, " (known: a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, s, t, ...)"},
	} {
		want := `unknown field "` + c.name + `"` + c.want
		if got := suggest.Unknown("field", c.name, c.known).Error(); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
