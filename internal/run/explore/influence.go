package explore

// This file finds out what a call that waits does to the calls that come after it.

import (
	"slices"

	"github.com/forepass/forepass/internal/run/judge"
	"github.com/forepass/forepass/internal/run/sched"
	"github.com/forepass/forepass/internal/run/workload"
)

// influence returns the [judge.Influence] of the instances that build makes, whose methods are
// those of in. A waiter that shuts out what would release it, as by keeping a lock, accounts
// for nothing: no structure is meant to do that.
func (s *Subject) influence(in *workload.Instance, build workload.Build) judge.Influence {
	return func(order []workload.Op, waiter workload.Op, call judge.Call) bool {
		got, made := s.behind(order, waiter, call.Op, build)
		if !made || neverReturned(got) != neverReturned(call) || got.Result != call.Result {
			return false
		}
		others := []workload.Op{call.Op}
		for _, name := range in.Names() {
			others = append(others, in.Call(name))
		}
		return !slices.ContainsFunc(others, func(op workload.Op) bool { return s.shutsOut(order, waiter, op, build) })
	}
}

// shutsOut reports whether, after an order of calls, op lets a waiter return that comes after
// it, and yet blocks if the waiter comes first.
func (s *Subject) shutsOut(order []workload.Op, waiter, op workload.Op, build workload.Build) bool {
	ops := append(slices.Clip(order), op, waiter)
	if results, _ := s.alone(build)(0)(ops); len(results) < len(ops) {
		return false
	}
	got, made := s.behind(order, waiter, op, build)
	return made && neverReturned(got)
}

// behind returns what becomes of op if it is called after an order of calls, and once a waiter
// has got as far as it can. It returns false if the run broke, or ended before that.
func (s *Subject) behind(order []workload.Op, waiter, op workload.Op, build workload.Build) (got judge.Call, made bool) {
	scenario := workload.Scenario{Threads: [][]workload.Op{{unseeded(waiter)}, {unseeded(op)}}}
	for _, earlier := range order {
		scenario.Setup = append(scenario.Setup, unseeded(earlier))
	}
	calls, run := s.uncheckedCalls(scenario, new(sched.Script), build)
	if len(calls) != len(order)+2 || run.Trouble != nil && !run.isBlocked() {
		return judge.Call{}, false
	}
	return calls[len(calls)-1], true
}

// unseeded returns the call of a method as a sequential run with no chance makes it.
func unseeded(op workload.Op) workload.Op { return workload.Op{Name: op.Name, Args: op.Args} }
