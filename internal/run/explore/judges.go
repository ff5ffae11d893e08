package explore

// This file chooses the judge of a subject, and gives it the sequential runs that it needs.

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/internal/engine/spec"
	"github.com/forepass/forepass/internal/run/journal"
	"github.com/forepass/forepass/internal/run/judge"
	"github.com/forepass/forepass/internal/run/sched"
	"github.com/forepass/forepass/internal/run/workload"
	"github.com/forepass/forepass/trace"
)

// A referee decides the calls of a subject, and says which readers it can decide.
type referee interface {
	judge.Judge
	// Readers returns the operations to try in hindsight after a run of a scenario. The keys
	// are those that lookups should be given, and round differs from run to run. Operations
	// on many keys are wanted only with wide set.
	Readers(s workload.Scenario, keys []int, round int, wide bool) []workload.Op
}

// appoint gives the subject a referee, if its instances need one. An error means that they
// cannot be judged as the subject asks.
func (s *Subject) appoint(in *workload.Instance) error {
	if !in.HasOwn() {
		if s.Promises.Lossy || len(in.Wide()) > 0 {
			s.referee = judge.NewMap(s.Promises, in, s.alone(s.subjectOf(workload.Scenario{Unmapped: true}).Build)(0))
		}
		return s.Promises.Fit(in)
	}
	for _, name := range in.Names() {
		if _, blocked := s.alone(s.Build)(0)([]workload.Op{in.Call(name)}); blocked {
			in.MarkWaiting(name)
		}
	}
	if s.Judge != nil {
		s.referee = methodsReferee{s.Judge, in}
		return nil
	}
	build, what := s.Build, "a new instance"
	if s.Reference != nil {
		build, what = s.Reference, "the reference"
	}
	replay := judge.NewReplay(s.alone(build), what)
	replay.Influence = s.influence(in, build)
	s.referee = methodsReferee{replay, in}
	return s.refuseRendezvous(in, build)
}

// refuseRendezvous returns an error if a call that waits is released by one that could not
// have come before it, as on an unbuffered channel. No order of calls gives that, so it
// would be taken for a bug.
func (s *Subject) refuseRendezvous(in *workload.Instance, build workload.Build) error {
	for _, waiter := range slices.DeleteFunc(in.Names(), func(name string) bool { return !in.Waits(name) }) {
		if n := s.partiesOf(in.Call(waiter), build); n > 0 {
			return fmt.Errorf("the calls cannot be judged by making them one at a time: a %v waits, and %d together do not, "+
				"as at a barrier. Test the structure with forepasstest.Run", in.Call(waiter), n)
		}
		for _, name := range in.Names() {
			first, second := in.Call(waiter), in.Call(name)
			if _, blocked := s.alone(build)(0)([]workload.Op{second, first}); !blocked {
				continue
			}
			both := workload.Scenario{Threads: [][]workload.Op{{first}, {second}}}
			if results, _ := s.unchecked(both, new(sched.Script), build); len(results) == 2 {
				return fmt.Errorf("the calls cannot be judged by making them one at a time: %v releases a %v that waits, "+
					"but not one that comes after it, as on an unbuffered channel. Give the structure room for an element, "+
					"or test it with forepasstest.Run", second, first)
			}
		}
	}
	return nil
}

// partiesOf returns how many threads must make a call that waits for all of them to return,
// or 0 if a few are not enough.
func (s *Subject) partiesOf(waiter workload.Op, build workload.Build) int {
	const most = 8
	for n := 2; n <= most; n++ {
		all := workload.Scenario{Threads: slices.Repeat([][]workload.Op{{waiter}}, n)}
		if results, _ := s.unchecked(all, new(sched.Script), build); len(results) == n {
			return n
		}
	}
	return 0
}

// A methodsReferee has each of a type's own methods tried in hindsight in turn. One that
// locks or writes is given up there, so only its paths that do neither are judged.
type methodsReferee struct {
	anyJudge
	in *workload.Instance
}

// anyJudge lets a judge be embedded, though it has a method of its own name.
type anyJudge = judge.Judge

// Readers takes the arguments of a call in the scenario, if there is one of that method. It
// leaves out the methods that wait, since a reader that never ends is no fault in those.
func (r methodsReferee) Readers(s workload.Scenario, _ []int, round int, _ bool) []workload.Op {
	names := slices.DeleteFunc(r.in.Names(), r.in.Waits)
	if len(names) == 0 {
		return nil
	}
	name := names[round%len(names)]
	calls := []workload.Op{r.in.Call(name)}
	for op := range s.Ops() {
		if op.Name == name {
			calls = append(calls, workload.Op{Name: name, Args: op.Args})
		}
	}
	n := round / len(names) % len(calls)
	return calls[n : n+1]
}

// spinRounds is how often an impatient run lets all its threads be found spinning, with
// nothing changed, before it takes them for blocked.
const spinRounds = 48

// alone returns the way to run operations on one thread of an instance that build makes.
// With the chance 0 they have the seed 0, and the scheduler chooses nothing.
func (s *Subject) alone(build workload.Build) judge.Chancy {
	return func(chance uint64) judge.Alone {
		return func(ops []workload.Op) (results []trace.Value, blocked bool) {
			scenario := workload.Scenario{Setup: slices.Clone(ops)}
			scenario.Seed = chance
			for i := range ops {
				scenario.Setup[i].Seed = chance * uint64(i+1)
			}
			if chance == 0 {
				return s.unchecked(scenario, new(sched.Script), build)
			}
			return s.unchecked(scenario, &sched.Random{Rand: rand.New(rand.NewPCG(chance, 0))}, build)
		}
	}
}

// unchecked plays a scenario. It returns the results of the calls that returned, and whether
// another blocked.
func (s *Subject) unchecked(scenario workload.Scenario, strategy sched.Strategy, build workload.Build) (results []trace.Value, blocked bool) {
	calls, run := s.uncheckedCalls(scenario, strategy, build)
	for _, c := range calls {
		if !neverReturned(c) {
			results = append(results, c.Result)
		}
	}
	return results, run.isBlocked()
}

// uncheckedCalls plays a scenario. It returns its calls, unless it is stuck, and a run that has
// only its trouble.
func (s *Subject) uncheckedCalls(scenario workload.Scenario, strategy sched.Strategy, build workload.Build) ([]judge.Call, *Run) {
	calls := judge.NewCalls(scenario)
	hasty := player{Subject: *s, hasty: true}
	tryout := workload.Tryout{
		Scheduling: sched.Options{Strategy: strategy, MaxSteps: hasty.maxSteps(scenario), SpinRounds: spinRounds},
		Sink:       &verifier{calls: calls},
		Patience:   DefaultPatience,
		AfterRun:   s.AfterRun,
	}
	// An error leaves a call without a result.
	trouble, _ := tryout.Run(func(scheduler *sched.Scheduler, j *journal.Journal) (sched.Outcome, error) {
		return scenario.Run(scheduler, j, workload.WithoutCalls(build))
	})
	run := &Run{Trouble: trouble}
	if run.has(sched.Stuck) {
		return nil, run
	}
	return calls.List, run
}

// unmapped returns the subject without its mapping.
func (s *Subject) unmapped() *Subject {
	return &Subject{Build: s.Unmapped, Spec: spec.None, Checks: []check.Name{check.Linearizable}, referee: s.referee}
}
