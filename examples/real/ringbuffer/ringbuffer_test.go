// Package ringbuffer_test tests a queue through its own methods, with no model.
//
// Offer gives up when it loses a race for a slot, and says that the ring is full although it
// is nearly empty. Put tries again, and passes. Run it with forepass test.
package ringbuffer_test

import (
	"testing"

	"github.com/Workiva/go-datastructures/queue"

	"github.com/forepass/forepass/forepasstest"
)

func TestOffer(t *testing.T) {
	forepasstest.Explore(t, forepasstest.Subject{NewMethods: func() forepasstest.Methods {
		q := queue.NewRingBuffer(16)
		return forepasstest.Methods{"Offer": func(v int) (bool, error) { return q.Offer(v) }, "Get": q.Get}
	}}, forepasstest.Options{})
}

func TestPut(t *testing.T) {
	forepasstest.Explore(t, forepasstest.Subject{NewMethods: func() forepasstest.Methods {
		q := queue.NewRingBuffer(16)
		return forepasstest.Methods{"Put": q.Put, "Get": q.Get}
	}}, forepasstest.Options{})
}
