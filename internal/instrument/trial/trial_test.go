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
	for _, kind := range append([]*mapop.Kind{mapop.Range, mapop.Clear}, mapop.Kinds...) {
		everyField = append(everyField, "\t"+kind.Funcs[0].Field+":")
	}
	for name, want := range map[string][]string{
		"Full": everyField,
		"Odd": {
			"Set is left out: after Add(1, 103) and Set(1, 105), Get(1) gave (101, true) where (105, true) was expected.",
			"Add is taken for InsertValue with the opposite result", "return !m.Add(k, v)",
			"Remove is taken for Discard, and its result is left out",
			`Swap is left out: with the key absent, Swap(1, 101) ended in "panic: not written yet".`,
			"Its other methods are not tested: Rename.",
		},
		"Engine": {"maps.NewEngine(1 << 14)", "%08d-version"},
		"Cache":  {"Lossy: true", "It is taken to be lossy", "Get(1) gave (_, false)"},
		"Leaky":  {"new(maps.Leaky)", "Subject{NewPlain", "No lock, atomic or channel was seen in it"},
		"Slots":  {"Lossy: true", "m := maps.NewSlots(4)"},
		"SortedMap": {
			"Ordered: true", "return !yield(got.Key, got.Value)", "m.Ceiling(k); got != nil", "Clear: m.Reset",
			"Size is left out: with no keys, Size() gave (32768) where (0) was expected.",
			`Count is left out: its documentation says "approximate".`,
		},
		"TextTree": {"Subject{NewPlain", "m.All()(func(k string) bool", "int(m.Len())", "Seek is left out"},
		"Queue": {
			"NewMethods", "maps.NewQueue[int](4)", `"Get": m.Get`, "m.Put(context.Background(), v)",
			"Poll is left out: what it does depends on the time", "Len is left out: it is about the whole content",
			"Close is left out: it ends", "Watch is left out: it takes a function", "Items is left out: it returns chan int",
			"Pick is left out: its results do not repeat", "Age is left out: its results do not repeat",
			`Must is left out: on one thread, Must() ended in "panic: not written yet"`, "Skip is left out: its documentation",
		},
		"Sink": {"Sink cannot be tested through its methods", "depends on earlier calls"},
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

func TestOnePackageIsNeeded(t *testing.T) {
	for target, want := range map[string]string{"all": "is a pattern", "./...": "is a pattern", "trial.go": "is a file"} {
		if _, err := trial.Open(t.Context(), target); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s: got %v, want %q", target, err, want)
		}
	}
}
