package list_test

import (
	"fmt"
	"testing"

	"example.com/plain/list"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/forepasstest"
)

// TestSeeds has several schedules, which switch threads at different places.
func TestSeeds(t *testing.T) {
	for _, name := range []check.Name{check.Forepassed, check.Linearizable} {
		subject := forepasstest.Subject{Checks: []check.Name{name}, NewPlain: func() forepasstest.PlainOps {
			s := list.New()
			return forepasstest.PlainOps{Structure: s, Contains: s.Contains, Insert: s.Add, Delete: s.Remove}
		}}
		for _, seed := range []uint64{2, 3} {
			t.Run(fmt.Sprintf("%s-%d", name, seed), func(t *testing.T) {
				forepasstest.Explore(t, subject, forepasstest.Options{Seed: seed})
			})
		}
	}
}
