// Package fixedfifo_test shows a lost wake-up in goconcurrentqueue's FixedFIFO.
//
// A consumer finds the queue empty, and then registers as waiting. An Enqueue between the two
// sees nobody waiting and queues its element, so the consumer waits for ever beside it. Run it
// with forepass test.
package fixedfifo_test

import (
	"testing"

	"github.com/enriquebris/goconcurrentqueue"

	"github.com/forepass/forepass/forepasstest"
)

func TestWait(t *testing.T) {
	forepasstest.Explore(t, forepasstest.Subject{NewMethods: func() forepasstest.Methods {
		q := goconcurrentqueue.NewFixedFIFO(16)
		return forepasstest.Methods{"Enqueue": q.Enqueue, "DequeueOrWait": q.DequeueOrWaitForNextElement}
	}}, forepasstest.Options{})
}
