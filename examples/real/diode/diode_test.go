// Package diode_test shows a lost wake-up in zerolog's diode, with forepasstest.Run.
//
// The goroutine that drains a diode finds it empty and then waits on a sync.Cond. A Write
// broadcasts without the lock, so one that falls between the two wakes nobody, and its
// line stays in the diode until the next. Run it with forepass test.
package diode_test

import (
	"testing"
	"time"

	"github.com/rs/zerolog/diode"

	"github.com/forepass/forepass/forepasstest"
)

// lines is a writer that sends what it is given.
type lines chan string

func (c lines) Write(p []byte) (int, error) {
	c <- string(p)
	return len(p), nil
}

func TestWriteReachesTheWriter(t *testing.T) {
	forepasstest.Run(t, func(t testing.TB) {
		const size, pollInterval = 4, 0
		written := make(lines, 1)
		w := diode.NewWriter(written, size, pollInterval, nil)
		t.Cleanup(func() { _ = w.Close() })
		if _, err := w.Write([]byte("hello")); err != nil {
			t.Fatal(err)
		}
		select {
		case <-written:
		case <-time.After(time.Minute):
			t.Fatal("the line was never written")
		}
	}, forepasstest.Options{})
}
