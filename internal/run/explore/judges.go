package explore

// This file chooses the judge of a subject, and gives it the sequential runs that it needs.

import (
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

// appoint gives the subject a referee, if its instances need one.
func (s *Subject) appoint(in *workload.Instance) {
	switch {
	case in.HasOwn():
		own := s.alone(s.Build)
		for _, name := range in.Names() {
			if _, blocked := own([]workload.Op{in.Call(name)}); blocked {
				in.MarkWaiting(name)
			}
		}
		s.referee = methodsReferee{s.methodsJudge(), in}
	case s.Promises.Lossy || len(in.Wide()) > 0:
		s.referee = judge.NewMap(s.Promises, in, s.alone(s.subjectOf(workload.Scenario{Unmapped: true}).Build))
	}
}

func (s *Subject) methodsJudge() judge.Judge {
	switch {
	case s.Judge != nil:
		return s.Judge
	case s.Reference != nil:
		return judge.NewReplay(s.alone(s.Reference), "the reference")
	default:
		return judge.NewReplay(s.alone(s.Build), "a new instance")
	}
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
func (s *Subject) alone(build workload.Build) judge.Alone {
	return func(ops []workload.Op) (results []trace.Value, blocked bool) {
		scenario := workload.Scenario{Setup: ops}
		calls := judge.NewCalls(scenario)
		var outcome sched.Outcome
		stuck := sched.Watch(DefaultPatience, func(pulse *sched.Pulse) {
			p := player{Subject: *s, hasty: true}
			scheduler := sched.New(sched.Options{
				Strategy: new(sched.Script), MaxSteps: p.maxSteps(scenario), SpinRounds: spinRounds, NoTurns: true, Pulse: pulse,
			})
			defer p.stop(scheduler)
			j := journal.New(&verifier{calls: calls}, journal.Options{Scheduler: scheduler, NoPositions: true})
			outcome, _ = scenario.Run(scheduler, j, build) // an error leaves a call without a result
		})
		if stuck != nil {
			return nil, false
		}
		for _, c := range calls.List {
			if c.Returned != judge.Never {
				results = append(results, c.Result)
			}
		}
		return results, (&Run{Trouble: outcome.Trouble}).isBlocked()
	}
}

// unmapped returns the subject without its mapping.
func (s *Subject) unmapped() *Subject {
	return &Subject{Build: s.Unmapped, Spec: spec.None, Checks: []check.Name{check.Linearizable}, referee: s.referee}
}
