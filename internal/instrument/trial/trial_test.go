package trial_test

import (
	"fmt"
	"strings"
	"testing"

	_ "github.com/forepass/forepass" // the library's source
	"github.com/forepass/forepass/internal/engine/mapop"
	"github.com/forepass/forepass/internal/instrument/draft"
	"github.com/forepass/forepass/internal/instrument/trial"
)

// The guesses are run for real, on the types in testdata/maps. Exploring needs the command,
// and is left to its scripts.
func TestGuessesAreChecked(t *testing.T) {
	if testing.Short() {
		t.Skip("runs the go command")
	}
	tr, err := trial.Open(t.Context(), "./testdata/maps")
	if err != nil {
		t.Fatal(err)
	}
	defer tr.Close()
	var everyField []string
	for _, kind := range mapop.Kinds {
		everyField = append(everyField, "\t"+kind.Funcs[0].Field+":")
	}
	for name, want := range map[string][]string{
		"Full": everyField,
		"Odd": {
			"Set is left out: after Add(1, 103) and Set(1, 105), Get(1) gave (101, true) where (105, true) was expected.",
			"Add is taken for InsertValue with the opposite result", "return !m.Add(k, v)",
			"Remove is taken for Discard, and its result is left out",
			`Swap is left out: with the key absent, Swap(1, 101) ended in "panic: not written yet".`,
		},
		"Engine": {"maps.NewEngine(1 << 14)", "%08d-version"},
		"Cache":  {"Cache does not behave as a map or a set: it does not keep every key", "Get(1) gave (_, false)"},
		"Leaky":  {"new(maps.Leaky)"},
	} {
		choice, err := tr.Draft(name, false)
		got := fmt.Sprint(err)
		if err == nil {
			test, err := choice.Test(draft.TestOptions{Package: "maps"})
			if err != nil {
				t.Fatal(err)
			}
			got = strings.Join(choice.Notes, "\n") + "\n" + string(test)
		}
		for _, text := range want {
			if !strings.Contains(got, text) {
				t.Errorf("%s: no %q in\n%s", name, text, got)
			}
		}
	}
}
