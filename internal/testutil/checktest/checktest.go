// Package checktest lets tests check events that they know to be valid.
package checktest

import (
	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/trace"
)

// TB is what a testing.TB and a property test have in common.
type TB interface {
	Helper()
	Fatalf(format string, args ...any)
}

// Events checks the events, and ends the test if they are bad input.
func Events(t TB, header trace.Header, opts check.Options, events []trace.Event) *check.Result {
	t.Helper()
	c, err := check.New(header, opts)
	if err != nil {
		t.Fatalf("making the checker: %v", err)
	}
	_ = c.Add(events...) // Finish repeats the error
	r, err := c.Finish()
	if err != nil {
		t.Fatalf("checking: %v", err)
	}
	return r
}
