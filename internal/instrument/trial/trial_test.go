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

func TestGuessesAboutMapsAreChecked(t *testing.T) {
	t.Parallel()
	var everyField []string
	for _, kind := range append([]*mapop.Kind{mapop.Range, mapop.Clear}, mapop.Kinds...) {
		everyField = append(everyField, "\t"+kind.Funcs[0].Field+":")
	}
	wantDrafts(t, map[string][]string{
		"Full": everyField,
		"Odd": {
			"Set is left out: after Add(1, 103) and Set(1, 105), Get(1) gave (101, true) where (105, true) was expected.",
			"Add is taken for InsertValue with the opposite result", "return !m.Add(k, v)",
			"Remove is taken for Discard, and its result is left out",
			`Swap is left out: with the key absent, Swap(1, 101) ended in "panic: not written yet".`,
			"Its other methods are not tested: Rename.",
		},
		"Engine":  {"maps.NewEngine(1 << 14)", "%08d-version"},
		"Cache":   {"Lossy: true", "It is taken to be lossy", "Get(1) gave (_, false)"},
		"Leaky":   {"new(maps.Leaky)", "Subject{NewPlain", "No lock, atomic or channel was seen in it"},
		"Default": {"on a second instance, after Insert(1, 101) on the first, Load(1) gave (101, true)"},
		"Slots":   {"Lossy: true", "m := maps.NewSlots(4)"},
		"SortedMap": {
			"Ordered: true", "return !yield(got.Key, got.Value)", "m.Ceiling(k); got != nil", "Clear: m.Reset",
			"Size is left out: with no keys, Size() gave (32768) where (0) was expected.",
			`Count is left out: its documentation says "approximate".`,
		},
		"TextTree": {"Subject{NewPlain", "m.All()(func(k string) bool", "int(m.Len())", "Seek is left out"},
	})
}

func TestGuessesAboutOtherTypesAreChecked(t *testing.T) {
	t.Parallel()
	wantDrafts(t, map[string][]string{
		"Counters": {"NewMethods", "it combines the values of a key", "Get(1) gave (204, true)"},
		"Queue": {
			"NewMethods", "maps.NewQueue[int](4)", `"Get": m.Get`, "m.Put(context.Background(), v)",
			"Poll is left out: what it does depends on the time", "Len is left out: it is about the whole content",
			"Close is left out: it ends", "Watch is left out: it takes a function", "Items is left out: it returns chan int",
			"Pick is left out: its results do not repeat", "Age is left out: its results do not repeat",
			`Must is left out: on one thread, Must() ended in "panic: not written yet"`, "Skip is left out: its documentation",
		},
		"Sink": {"Sink cannot be tested through its methods", "depends on earlier calls"},
	})
}

func TestOnePackageIsNeeded(t *testing.T) {
	for target, want := range map[string]string{"all": "is a pattern", "./...": "is a pattern", "trial.go": "is a file"} {
		if _, err := trial.Open(t.Context(), target); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s: got %v, want %q", target, err, want)
		}
	}
}

// wantDrafts runs the guesses about the named types or constructors in testdata/maps. The notes
// and the test of each, or its error, must have the texts. Exploring needs the command, and is
// left to its scripts.
func wantDrafts(t *testing.T, texts map[string][]string) {
	t.Helper()
	if testing.Short() {
		t.Skip("runs the go command")
	}
	tr, err := trial.Open(t.Context(), "./testdata/maps")
	if err != nil {
		t.Fatal(err)
	}
	defer tr.Close()
	for name, want := range texts {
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
