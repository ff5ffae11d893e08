package overlay_test

import (
	"strings"
	"testing"

	"github.com/forepass/forepass/internal/instrument/overlay"
)

func TestParseArgs(t *testing.T) {
	for _, tt := range []struct{ line, dir, packages, build, rest string }{
		{"", "", ".", "", ""},
		{"-v a b", "", "a b", "", "-v a b"},
		{"-run X a", "", "a", "", "-run X a"},
		{"--test.run X a", "", "a", "", "--test.run X a"},
		{"-run=X a", "", "a", "", "-run=X a"},
		{"-run", "", ".", "", "-run"},
		{"-C d -tags x -race a", "d", "a", "-tags x -race", "-tags x -race a"},
		{"-C=d -mod=vendor", "d", ".", "-mod=vendor", "-mod=vendor"},
		{"a -custom b", "", "a", "", "a -custom b"},
		{"-args a -overlay -race", "", ".", "", "-args a -overlay -race"},
		{"a -- -C b", "", "a", "", "a -- -C b"},
	} {
		a, err := overlay.ParseArgs(strings.Fields(tt.line))
		got := [...]string{a.Dir, strings.Join(a.Packages, " "), strings.Join(a.Build, " "), strings.Join(a.Rest, " ")}
		want := [...]string{tt.dir, tt.packages, tt.build, tt.rest}
		if err != nil || got != want {
			t.Errorf("%q: got %q, %v; want %q", tt.line, got, err, want)
		}
	}
}

func TestParseArgsRefusesAnotherOverlay(t *testing.T) {
	for _, name := range []string{"-overlay", "-modfile"} {
		_, err := overlay.ParseArgs([]string{".", name + "=x"})
		if err == nil || !strings.Contains(err.Error(), name) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}
