package otter_test

import (
	"testing"

	"github.com/maypok86/otter/v2"

	"github.com/forepass/forepass/forepasstest"
)

// TestBounded has room for fewer keys than its scenarios use, so the cache evicts.
func TestBounded(t *testing.T) {
	forepasstest.Explore(t, forepasstest.Subject{Lossy: true, NewPlain: func() forepasstest.PlainOps {
		c := otter.Must(&otter.Options[int, int]{MaximumSize: 3})
		return forepasstest.PlainOps{
			Get:  c.GetIfPresent,
			Put:  func(key, value int) { c.Set(key, value) },
			Take: c.Invalidate,
		}
	}}, forepasstest.Options{})
}
