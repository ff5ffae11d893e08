package forepasstest

import (
	"cmp"
	"fmt"
	"math"
	"testing"

	"github.com/forepass/forepass/internal/explain/report"
	"github.com/forepass/forepass/internal/run/explore"
	"github.com/forepass/forepass/internal/run/sched"
	"github.com/forepass/forepass/internal/run/workload"
	"github.com/forepass/forepass/trace"
)

// A Scenario is what a run does. Thread 0 makes the structure and runs Setup.
// Then threads 1, 2 and so on run Threads, and when all have ended thread 0
// runs Final. If that is empty, [Explore] looks up each key, and [Replay] does not.
type Scenario struct {
	Setup   []Op
	Threads [][]Op
	Final   []Op
}

// An Op is one operation of a scenario.
type Op struct {
	// Name is the operation's name in a trace, such as "insert", or "maintain".
	Name  string
	Key   int
	Value int // to store
	Old   int // to compare with
	// Seed determines the random numbers that the structure draws meanwhile.
	Seed uint64
}

func (s Scenario) internal() workload.Scenario {
	convert := func(ops []Op) (out []workload.Op) {
		for _, op := range ops {
			out = append(out, workload.Op{Name: op.Name, Key: op.Key, Value: op.Value, Old: op.Old, Seed: op.Seed})
		}
		return out
	}
	out := workload.Scenario{Setup: convert(s.Setup), Final: convert(s.Final)}
	for _, ops := range s.Threads {
		out.Threads = append(out.Threads, convert(ops))
	}
	return out
}

// A Turn of a directed schedule runs one thread. With only Thread set, it lasts
// until that thread ends. Any turn is over when its thread blocks or spins.
type Turn struct {
	Thread int // from 1
	// Ops, if not zero, ends the turn when the thread has finished that many
	// operations in all.
	Ops int
	// Until, if set, ends the turn after the access that logs an event for which
	// it is true. The test fails if that never happens.
	Until func(trace.Event) bool
}

// Replay runs a scenario under a directed schedule and checks the run. After
// the last turn, the threads run on one by one. It returns the events.
func Replay(t testing.TB, s Subject, scenario Scenario, turns ...Turn) []trace.Event {
	t.Helper()
	script, err := directedScript(turns, len(scenario.Threads))
	must(t, err)
	conditions := 0
	for _, turn := range turns {
		if turn.Until != nil {
			conditions++
		}
	}
	subject, release, err := s.prepare(0, scenario.internal())
	must(t, err)
	defer release()
	run, err := explore.Direct(subject, scenario.internal(), script)
	must(t, err)
	var p report.Printer
	switch {
	case run.Failure() != "":
		p.Line("FAIL in the directed schedule:")
	case script.Met < conditions:
		p.Line("The schedule was not followed: %d of its %d Until conditions were met.", script.Met, conditions)
	case !run.Result.OK():
		p.Line("A check was left undecided.")
	default:
		return run.Events
	}
	p.Line("")
	run.Text(&p)
	p.Line("")
	writePage(t, &p, run.Trace, run.Report, 0)
	conclude(t, &p, false)
	return nil
}

// directedScript returns the script of the turns, for a scenario of that many
// threads.
func directedScript(turns []Turn, threads int) (*sched.Directed, error) {
	script := new(sched.Directed)
	for _, turn := range turns {
		if turn.Thread < 1 || turn.Thread > threads {
			return nil, fmt.Errorf("a turn names thread %d, and the scenario has threads 1 to %d", turn.Thread, threads)
		}
		end := sched.Position{Op: cmp.Or(turn.Ops, math.MaxInt)}
		script.Turns = append(script.Turns, sched.Turn{Thread: turn.Thread, Position: end, Until: turn.Until})
	}
	return script, nil
}
