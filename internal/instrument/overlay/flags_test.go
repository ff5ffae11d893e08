package overlay

import (
	"strings"
	"testing"
)

func TestMergeFlags(t *testing.T) {
	for _, tt := range []struct{ goflags, args, want string }{ // + stands for the addition
		{"", "-v .", "-ldflags=+|-v|."},
		{"-mod=mod '-ldflags=-s -w'", ".", "-ldflags=+|-ldflags=-s -w +|."},
		{"-ldflags=-s", "--ldflags all=-w . -args -ldflags=x", "-ldflags=+|-ldflags=-s +|-ldflags=all=-w +|.|-args|-ldflags=x"},
		{"-cover", "-cover=false -run -cover", "-ldflags=+|-cover=false|-run|-cover"},
		{"-cover", ".", "refused"},
		{"", ". -cover", "refused"},
		{"", "-coverpkg ./... .", "refused"},
	} {
		words, err := mergeFlags(tt.goflags, strings.Fields(tt.args))
		got := strings.ReplaceAll(strings.Join(words, "|"), "-checklinkname=0", "+")
		if err != nil {
			got = "refused"
		}
		if got != tt.want {
			t.Errorf("GOFLAGS=%q, %q: got %s, want %s", tt.goflags, tt.args, got, tt.want)
		}
	}
}
