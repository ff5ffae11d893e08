package bench

import (
	"testing"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/internal/run/catalog"
	"github.com/forepass/forepass/internal/run/explore"
)

func recorded(b *testing.B, s catalog.Structure) explore.Subject {
	spec, err := check.LoadSpec(s.Name)
	must(b, err)
	return explore.Subject{Build: s.Build.For(0), Spec: spec}
}

// The benchmarks of plain Go need forepass test, and are in examples/faults.
func BenchmarkHindsight(b *testing.B) {
	for _, s := range catalog.Structures {
		b.Run(s.Name, func(b *testing.B) { Hindsight(b, recorded(b, s)) })
	}
}

func BenchmarkMillionSchedules(b *testing.B) { Memory(b, recorded(b, catalog.Structures[0])) }
