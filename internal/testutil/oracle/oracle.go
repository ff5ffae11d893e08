// Package oracle gives whole histories to Porcupine, with a model of its own.
// Tests and benchmarks compare the real check with it.
package oracle

import (
	"maps"
	"math"
	"slices"
	"sync/atomic"

	"github.com/anishathalye/porcupine"

	"github.com/forepass/forepass/trace"
)

// A History collects the operations among the events it is given.
type History struct {
	// Abort, once set, makes a search give up and say no.
	Abort atomic.Bool

	ops  []porcupine.Operation
	open map[int64]int // by thread
}

// Add takes the next events. Its clock must tick on every call and return.
func (h *History) Add(events ...trace.Event) error {
	if h.open == nil {
		h.open = map[int64]int{}
	}
	for i := range events {
		switch e := &events[i]; {
		case e.Kind == trace.Call && !e.Key.IsNull():
			h.open[e.Thread] = len(h.ops)
			h.ops = append(h.ops, porcupine.Operation{Input: callOf(e), Call: e.T, Return: math.MaxInt64})
		case e.Kind == trace.Return:
			if op, ok := h.open[e.Thread]; ok {
				h.ops[op].Output = e.Val
				h.ops[op].Return = e.T
				delete(h.open, e.Thread)
			}
		}
	}
	return nil
}

// Linearizable decides the history, for a map that starts empty.
func (h *History) Linearizable() bool {
	return len(h.ops) == 0 || porcupine.CheckOperations(porcupine.Model{
		Partition: func(ops []porcupine.Operation) [][]porcupine.Operation {
			byKey := map[trace.Value][]porcupine.Operation{}
			for _, op := range ops {
				key := op.Input.(*call).key
				byKey[key] = append(byKey[key], op)
			}
			return slices.Collect(maps.Values(byKey))
		},
		Init: func() any { return state{} },
		Step: func(before, in, out any) (bool, any) {
			after, result := before.(state).apply(in.(*call))
			// An operation that never returned has no output, and any result will do.
			return (out == nil || out == result) && !h.Abort.Load(), after
		},
	}, h.ops)
}
