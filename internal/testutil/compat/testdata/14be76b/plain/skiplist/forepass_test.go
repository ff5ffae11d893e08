package skiplist_test

import (
	"testing"

	"example.com/plain/skiplist"

	"github.com/forepass/forepass/forepasstest"
)

func TestSetSchedules(t *testing.T) {
	forepasstest.Explore(t, forepasstest.Subject{NewPlain: func() forepasstest.PlainOps {
		s := skiplist.New() // guessed
		// Guessed from the methods' names: check that each does what PlainOps says.
		return forepasstest.PlainOps{
			Structure: s,
			Contains:  func(k int) bool { return s.Contains(k) },
			Insert:    func(k int) bool { return s.Add(k) },
			Delete:    func(k int) bool { return s.Remove(k) },
		}
	}}, forepasstest.Options{})
}
