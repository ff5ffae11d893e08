package judge

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/anishathalye/porcupine"

	"github.com/forepass/forepass/internal/run/workload"
	"github.com/forepass/forepass/trace"
)

// A container is a sequential type whose state is a string of digits. It has the methods Add,
// Remove, Peek, and Await, which is a Remove that waits.
type container struct {
	add    func(state, digit string) string
	remove func(state string) (rest string) // of one whose first digit is the result
}

var containers = map[string]container{
	"queue":    {func(s, d string) string { return s + d }, func(s string) string { return s[1:] }},
	"stack":    {func(s, d string) string { return d + s }, func(s string) string { return s[1:] }},
	"register": {func(_, d string) string { return d }, func(s string) string { return s }},
}

func (c container) step(state string, op workload.Op) (next string, result trace.Value, waits bool) {
	switch {
	case op.Name == "Add":
		return c.add(state, strings.Trim(op.Args, "()")), result, false
	case state == "":
		return state, workload.Text("none"), op.Name == "Await"
	case op.Name == "Peek":
		return state, workload.Text(state[:1]), false
	default:
		return c.remove(state), workload.Text(state[:1]), false
	}
}

func (c container) alone(ops []workload.Op) (results []trace.Value, blocked bool) {
	state := ""
	for _, op := range ops {
		next, result, waits := c.step(state, op)
		if waits {
			return results, true
		}
		state = next
		results = append(results, result)
	}
	return results, false
}

func (c container) replay() *Replay {
	return NewReplay(func(uint64) Alone { return c.alone }, "a new instance")
}

// model takes an operation, and a list of one result or nil.
func (c container) model() porcupine.Model {
	return porcupine.Model{Init: func() any { return "" }, Step: func(state, input, output any) (bool, any) {
		next, result, waits := c.step(state.(string), input.(workload.Op))
		if output == nil {
			return waits, next
		}
		return !waits && output.([]any)[0] == result, next
	}}
}

func (c container) judge(calls []Call) *Model {
	m := NewModel(c.model(), func(op workload.Op) any { return op })
	for _, call := range calls {
		m.See(call.Op, call.Result, []any{call.Result})
	}
	return m
}

// history returns a right one, or one with a result changed.
func (c container) history(r *rand.Rand) []Call {
	var ops []workload.Op
	for range 2 + r.IntN(7) {
		ops = append(ops, []workload.Op{add(1 + r.IntN(3)), add(1 + r.IntN(3)), call("Remove"), call("Peek")}[r.IntN(4)])
	}
	results, _ := c.alone(ops)
	calls := make([]Call, len(ops))
	for i, op := range ops {
		calls[i] = Call{Op: op, Result: results[i]}
	}
	if changed := &calls[r.IntN(len(calls))]; changed.Name != "Add" {
		changed.Result = workload.Text(fmt.Sprint(1 + r.IntN(3)))
	}
	return overlap(r, calls)
}

func add(n int) workload.Op        { return workload.Op{Name: "Add", Args: fmt.Sprintf("(%d)", n)} }
func call(name string) workload.Op { return workload.Op{Name: name, Args: "()"} }

func TestVerdictsAgreeWithPorcupine(t *testing.T) {
	for name, c := range containers {
		t.Run(name, func(t *testing.T) {
			r := rand.New(rand.NewPCG(1, 2))
			replay := c.replay() // one for all, so that its tree is used again
			var n tally
			for range 2000 {
				calls := c.history(r)
				var history []porcupine.Operation
				for _, c := range calls {
					history = append(history, porcupine.Operation{Input: c.Op, Call: c.Called, Output: []any{c.Result}, Return: c.Returned})
				}
				right := porcupine.CheckOperations(c.model(), history)
				n.add(right)
				for _, j := range []Judge{replay, c.judge(calls)} {
					if v := j.Judge(calls); v.Right() != right || (summaryOf(v) == "") != right {
						t.Fatalf("%T gives %+v for %q", j, v, timed(calls))
					}
				}
				last := len(calls) - 1
				if calls[last].Name != "Peek" || !replay.Judge(calls[:last]).Right() {
					continue
				}
				calls[last].Thread, calls[last].Added = -1, true
				wrong, _ := replay.Beside(calls[:last])
				if wrong(calls[last:]) == right {
					t.Fatalf("the last of %q is judged otherwise as a reader", timed(calls))
				}
			}
			n.mustBeMixed(t)
		})
	}
}

func TestBlockedCalls(t *testing.T) {
	added := Call{Op: add(1), Called: 2, Returned: 3}
	waiting := Call{Op: call("Await"), Called: 1, Returned: Never}
	removed := func(result string) Call {
		return Call{Op: call("Remove"), Called: 4, Returned: 5, Result: workload.Text(result)}
	}
	for name, c := range map[string]struct {
		calls        []Call
		waits, wrong bool
	}{
		"nothing to wait for":   {calls: []Call{waiting}},
		"another took the item": {calls: []Call{waiting, added, removed("1")}},
		"a lost wake-up":        {calls: []Call{waiting, added}, waits: true},
		"one that never waits":  {calls: []Call{{Op: add(1), Returned: Never}}, waits: true},
		"beside a wrong result": {calls: []Call{waiting, added, removed("2")}, wrong: true},
		"one that should wait":  {calls: []Call{{Op: call("Await"), Returned: 1, Result: workload.Text("none")}}, wrong: true},
	} {
		queue := containers["queue"]
		for _, j := range []Judge{queue.replay(), queue.judge(c.calls)} {
			v := j.Judge(c.calls)
			if v.Waits != c.waits || (v.Wrong != nil) != c.wrong || v.Undecided || v.Err != nil {
				t.Errorf("%s: %T gives %+v", name, j, v)
			}
			if v.Wrong != nil && isOpen(c.calls[v.Wrong.Call]) {
				t.Errorf("%s: %T blames a call that has no result", name, j)
			}
		}
	}
}

func TestSequentialRunsAreRemembered(t *testing.T) {
	queue, runs := containers["queue"], 0
	replay := NewReplay(func(uint64) Alone { runs++; return queue.alone }, "")
	calls := queue.history(rand.New(rand.NewPCG(1, 2)))
	replay.Judge(calls)
	first := runs
	replay.Judge(calls)
	if first == 0 || runs != first {
		t.Errorf("%d runs for a history, and %d for the same again", first, runs-first)
	}
}

func TestResultsThatDependOnChanceAreNoFailure(t *testing.T) {
	replay := NewReplay(func(chance uint64) Alone {
		return containers[[]string{"queue", "stack"}[chance%2]].alone
	}, "a new instance")
	v := replay.Judge([]Call{
		{Op: add(1), Called: 1, Returned: 2}, {Op: add(2), Called: 3, Returned: 4},
		{Op: call("Peek"), Called: 5, Returned: 6, Result: workload.Text("2")},
	})
	const want = "after Add(1) Add(2), Peek() returns 1 in one run and returns 2 in another"
	if v.Wrong != nil || !strings.Contains(fmt.Sprint(v.Err), want) {
		t.Errorf("got %+v", v)
	}
}

func TestTooManyOrdersAreUndecided(t *testing.T) {
	var calls []Call
	for n := range 9 {
		calls = append(calls, Call{Op: add(n + 1), Called: 1, Returned: 2})
	}
	calls = append(calls, Call{Op: call("Peek"), Called: 3, Returned: 4, Result: workload.Text("none")})
	if v := containers["queue"].replay().Judge(calls); v != (Verdict{Undecided: true}) {
		t.Errorf("got %+v", v)
	}
}
