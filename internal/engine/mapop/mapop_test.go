package mapop

import (
	"os"
	"regexp"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/forepass/forepass/trace"
)

func TestTheFormatDocumentsEachOperation(t *testing.T) {
	page, err := os.ReadFile("../../../docs/format.md")
	if err != nil {
		t.Fatal(err)
	}
	table := regexp.MustCompile("(?s)\n\\| `op` \\|.*?\n\n").Find(page)
	var documented []string
	for _, row := range regexp.MustCompile("\n\\| `([a-z-]+)` ").FindAllSubmatch(table, -1)[1:] {
		documented = append(documented, string(row[1]))
	}
	if diff := cmp.Diff(slices.Sorted(slices.Values(Names())), slices.Sorted(slices.Values(documented))); diff != "" {
		t.Errorf("(-table +docs/format.md):\n%s", diff)
	}
}

func TestNamed(t *testing.T) {
	for _, k := range Kinds {
		if Named(k.Name) != k {
			t.Errorf("%s does not name its row", k)
		}
	}
	if k := Named(Maintain.Name); k != nil {
		t.Errorf("maintenance is taken for the operation on a key %s", k)
	}
}

func TestConditions(t *testing.T) {
	// The states are: absent, present with another value, and present with the expected one.
	for c, want := range map[Condition][3]bool{
		Always:    {true, true, true},
		IfPresent: {false, true, true},
		IfAbsent:  {true, false, false},
		IfMatches: {false, false, true},
	} {
		if got := [3]bool{c.Holds(false, true), c.Holds(true, false), c.Holds(true, true)}; got != want {
			t.Errorf("condition %d: got %v, want %v", c, got, want)
		}
	}
}

func TestFormatLeavesOutNulls(t *testing.T) {
	if got := Format("put", trace.String("a"), trace.Value{}, trace.Int(0)); got != `put("a", 0)` {
		t.Errorf("got %s", got)
	}
}
