package fieldname

import (
	"slices"
	"testing"
)

func TestSplit(t *testing.T) {
	for _, c := range []struct {
		field, name string
		index       int
	}{
		{"next[2]", "next", 2},
		{"a[1].b[30]", "a[1].b", 30},
		{"next", "next", -1},
		{"next[]", "next[]", -1},
		{"next[-1]", "next[-1]", -1},
		{"next[2]x", "next[2]x", -1},
		{"next[99999999999]", "next[99999999999]", -1},
	} {
		if name, index := Split(c.field); name != c.name || index != c.index {
			t.Errorf("Split(%q) = %q, %d; want %q, %d", c.field, name, index, c.name, c.index)
		}
	}
}

func TestCompare(t *testing.T) {
	want := []string{"key", "next", "next[02]", "next[2]", "next[10]", "prev"}
	got := slices.Clone(want)
	slices.Reverse(got)
	slices.SortFunc(got, Compare)
	if !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}
