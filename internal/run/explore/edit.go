package explore

import (
	"slices"

	"github.com/forepass/forepass/internal/run/sched"
	"github.com/forepass/forepass/internal/run/workload"
)

// The edits here keep each turn with the thread and the operation that it was
// about, so that what is left of a case runs much as it did. Threads count from
// 1, as in a turn, and a thread's operations from 0.

// clone returns a copy that can be edited.
func (c *Case) clone() Case { return Case{c.Scenario.Clone(), slices.Clone(c.Turns)} }

func (c *Case) removeIdleThreads() {
	for thread := len(c.Scenario.Threads); thread > 0; thread-- {
		if len(c.Scenario.Threads[thread-1]) == 0 {
			c.removeThread(thread)
		}
	}
}

func (c *Case) removeThread(thread int) {
	c.Scenario.Threads = slices.Delete(c.Scenario.Threads, thread-1, thread)
	c.Turns = slices.DeleteFunc(c.Turns, func(t sched.Turn) bool { return t.Thread == thread })
	for i := range c.Turns {
		if c.Turns[i].Thread > thread {
			c.Turns[i].Thread--
		}
	}
}

// removeOps drops the operations for which drop, given their number in the
// order of Scenario.Ops, is true. The turns stay with the others.
func (c *Case) removeOps(drop func(n int, op workload.Op) bool) {
	n := -1
	next := func(op workload.Op) bool {
		n++
		return drop(n, op)
	}
	c.Scenario.Setup = slices.DeleteFunc(c.Scenario.Setup, next)
	for i := range c.Scenario.Threads {
		op := 0
		for op < len(c.Scenario.Threads[i]) {
			if next(c.Scenario.Threads[i][op]) {
				c.removeOp(i+1, op)
			} else {
				op++
			}
		}
	}
	c.Scenario.Final = slices.DeleteFunc(c.Scenario.Final, next)
}

// removeOp drops one operation. A turn that ended in it ends before the next.
func (c *Case) removeOp(thread, op int) {
	c.Scenario.Threads[thread-1] = slices.Delete(c.Scenario.Threads[thread-1], op, op+1)
	for i := range c.Turns {
		switch t := &c.Turns[i]; {
		case t.Thread == thread && t.Op == op:
			t.Step = 0
		case t.Thread == thread && t.Op > op:
			t.Op--
		}
	}
}
