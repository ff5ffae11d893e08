package check_test

import (
	"bytes"
	"os"
	"regexp"
	"testing"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/internal/engine/spec"
	"github.com/forepass/forepass/trace"
)

var placed = regexp.MustCompile(`^fuzz:\d+`)

// FuzzSpec parses a spec, and checks a trace against what it accepts.
func FuzzSpec(f *testing.F) {
	for _, name := range spec.Builtin() {
		s, err := spec.Load(name)
		if err != nil {
			f.Fatal(err)
		}
		f.Add(spec.DefinitionOf(s).Source)
	}
	traces := [][]byte{
		sample(f, "citrus.no-rcu"), sample(f, "lazy-list.no-validate"), sample(f, "lo-tree.early-tree-unlock"),
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		s, err := check.ParseSpec("fuzz", text)
		if err != nil && !placed.MatchString(err.Error()) {
			t.Fatalf("the error has no line: %v", err)
		}
		for i := 0; i < len(traces) && err == nil; i++ {
			survive(t, traces[i], s)
		}
	})
}

// FuzzTrace checks that any file gives a result, or an error with its line.
func FuzzTrace(f *testing.F) {
	for _, name := range []string{"citrus.no-rcu", "lazy-skiplist.unlocked-store", "scribble.1"} {
		f.Add(sample(f, name))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		for _, name := range []string{"citrus", "lazy-skiplist"} {
			s, err := check.LoadSpec(name)
			if err != nil {
				t.Fatal(err)
			}
			survive(t, text, s)
		}
	})
}

func sample(f *testing.F, name string) []byte {
	text, err := os.ReadFile(conformance + "/" + name + ".jsonl")
	if err != nil {
		f.Fatal(err)
	}
	return text
}

func survive(t *testing.T, text []byte, s *check.Spec) {
	r, err := trace.NewReader(bytes.NewReader(text), "fuzz")
	if err == nil {
		_, err = check.Trace(t.Context(), r, check.Options{Spec: s, Checks: check.All()})
	}
	if err != nil && !placed.MatchString(err.Error()) {
		t.Fatalf("the error has no line: %v", err)
	}
}
