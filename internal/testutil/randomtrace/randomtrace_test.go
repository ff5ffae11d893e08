package randomtrace_test

import (
	"testing"

	"pgregory.net/rapid"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/internal/engine/spec"
	"github.com/forepass/forepass/internal/testutil/checktest"
	"github.com/forepass/forepass/internal/testutil/randomtrace"
	"github.com/forepass/forepass/trace"
)

func TestMain(m *testing.M) { randomtrace.Seed(m, 300) }

func draw(t *rapid.T, opts randomtrace.Options) (*check.Spec, []trace.Event) {
	s, err := check.ParseSpec("random.yaml", []byte(randomtrace.Spec(t)))
	if err != nil {
		t.Fatal(err)
	}
	return s, randomtrace.Trace(t, spec.DefinitionOf(s), opts)
}

// Property tests would show little if a check always passed or always failed.
func TestTracesAreValidAndBothPassAndFail(t *testing.T) {
	seen := map[check.Status]bool{}
	rapid.Check(t, func(t *rapid.T) {
		s, events := draw(t, randomtrace.Options{})
		r := checktest.Events(t, trace.Header{}, check.Options{Spec: s}, events)
		seen[r.Checks[check.Forepassed].Status] = true
	})
	if !seen[check.Pass] || !seen[check.Fail] {
		t.Errorf("forepassed was only %v", seen)
	}
}

func TestFixedKeysAreNeverWritten(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		_, events := draw(t, randomtrace.Options{FixedKeys: true})
		for _, e := range events {
			if e.Kind == trace.Write && e.Field == "key" {
				t.Fatalf("got %+v", e)
			}
		}
	})
}
