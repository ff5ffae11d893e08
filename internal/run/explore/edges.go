package explore

// This file gives a share of a search to the scenarios of package survey.

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/internal/explain/report"
	"github.com/forepass/forepass/internal/run/sched"
	"github.com/forepass/forepass/internal/run/survey"
	"github.com/forepass/forepass/internal/run/workload"
)

// stages has the jobs at which a survey is made, and its trial run, with the steps that it
// may take. Each costs about as much as the jobs before it, so no bug waits long for a survey
// that it does not need.
var stages = [...]struct{ job, steps int }{{200, 200_000}, {1500, 3_000_000}}

// One in surveyShare of the later jobs draws a plan from the last survey.
const surveyShare = 3

// surveyed is the part of a search that is about its surveys.
type surveyed struct {
	surveys [len(stages)]struct {
		sync.Once
		*survey.Survey // nil until a job needs it
		digest         digest
	}

	atEdges  atomic.Int64 // runs
	mostHeld int          // at the start of one of those; guarded by search.mu
}

// lastSurvey returns the largest that has been made, or nil. No job may be under way.
func (s *surveyed) lastSurvey() (last *survey.Survey) {
	for i := range s.surveys {
		last = cmp.Or(s.surveys[i].Survey, last)
	}
	return last
}

// stageOf returns the last stage that has begun by a job, or -1.
func stageOf(n int) (stage int) {
	for stage < len(stages) && stages[stage].job <= n {
		stage++
	}
	return stage - 1
}

// Edges says what a search found by watching the structure alone, and what it did there.
type Edges struct {
	// Size and Limit are as in [survey.Survey].
	Size  int
	Limit string
	Found int
	// Schedules counts those that started just short of an edge, and Held is the most
	// keys that one of them started with.
	Schedules, Held int
}

// subjectOf returns the subject as a scenario is to be run on it.
func (s *Subject) subjectOf(scenario workload.Scenario) *Subject {
	if s.Unmapped == nil || !isUnmapped(scenario) {
		return s
	}
	return s.unmapped()
}

// isUnmapped reports whether a scenario is run without a mapping, if there is one. A scan
// would give keys that a mapping has no ranks for.
func isUnmapped(s workload.Scenario) bool { return s.Unmapped || s.IsWide() }

// canSurvey reports whether the structure may be given more keys, a survey could see that
// it holds them, and some check would look at the runs.
func (s *search) canSurvey() bool {
	_, judgesAnswers := s.checks()
	judgesAnswers = judgesAnswers || slices.Contains(s.Checks, check.Linearizable)
	_, hasLookup := s.in.Lookup(1)
	return !s.Small && hasLookup && (s.Unmapped == nil || judgesAnswers)
}

// surveyedPlan returns the plan of the job with a number, or false if that is to have an
// ordinary scenario.
func (s *search) surveyedPlan(r *rand.Rand, g *workload.Generator, n int) (plan survey.Plan, ok bool) {
	stage := stageOf(n)
	if stage < 0 || !s.canSurvey() || n > stages[stage].job && r.IntN(surveyShare) > 0 {
		return plan, false
	}
	made := s.surveyAt(stage)
	if n == stages[stage].job {
		plan.Scenario = made.Trial
		ok = plan.Len() > 0
	} else {
		plan, ok = made.Plan(r, g, s.Bounds)
	}
	plan.Unmapped = s.Unmapped != nil
	if ok && plan.Edge != nil {
		s.atEdges.Add(1)
		s.mu.Lock()
		defer s.mu.Unlock()
		s.mostHeld = max(s.mostHeld, plan.Edge.Held())
	}
	return plan, ok
}

func (s *search) surveyAt(stage int) *survey.Survey {
	slot := &s.surveys[stage]
	slot.Do(func() {
		slot.Survey = s.makeSurvey(stages[stage].steps)
		slot.digest = digestOf(slot.Size, slot.Edges, slot.Groups)
	})
	return slot.Survey
}

// unsurveyedFrom returns the first job from one on that may need a survey which has not been
// made. No job may be under way.
func (s *search) unsurveyedFrom(job int64) int64 {
	if s.Scenario != nil || s.Strategy == Exhaustive || !s.canSurvey() {
		return math.MaxInt64
	}
	for stage := max(stageOf(int(job)*s.Shards+s.Shard), 0); stage < len(stages); stage++ {
		if s.surveys[stage].Survey == nil {
			return max(job, int64((stages[stage].job-s.Shard)/s.Shards))
		}
	}
	return math.MaxInt64
}

func (s *search) makeSurvey(steps int) *survey.Survey {
	var made *survey.Survey
	stuck := sched.Watch(s.Patience, func(pulse *sched.Pulse) {
		made = survey.Make(survey.Subject{
			Build:    s.subjectOf(workload.Scenario{Unmapped: true}).Build,
			Instance: s.in,
			AfterRun: s.AfterRun,
			Recorded: s.Code == nil,
			LastKey:  s.lastKey,
			MaxSteps: s.MaxSteps,
			Pulse:    pulse,
			Budget:   steps,
		}, s.Seed)
	})
	if stuck != nil {
		return &survey.Survey{Limit: fmt.Sprintf("given more, it stops (%v)", stuck)}
	}
	return made
}

// atLowerEdge looks for the failure of a long run at the spikes that fewer keys come to,
// and returns the shortest run that has it. No edit gets from one edge to
// another, since it takes exactly so many keys to come to each.
func (s *search) atLowerEdge(ctx context.Context, p *player, run *Run) *Run {
	const mostDraws, mostOps = 10_000, 400_000
	if len(run.Scenario.Setup) < 2*manyOps || s.lastSurvey() == nil {
		return run
	}
	made := s.surveyAt(len(stages) - 1) // whichever jobs the workers have come to
	r := rand.New(rand.NewPCG(s.Seed, 2))
	g := workload.NewGenerator(s.in, r)
	p.readers = run.plan
	want := run.symptom()
	ops := 0
	for range mostDraws {
		if ops > mostOps || len(run.Scenario.Setup) < 2*manyOps || ctx.Err() != nil {
			break
		}
		plan, ok := made.Plan(r, g, s.Bounds)
		if !ok || plan.Edge == nil || !plan.Edge.Spike || 3*len(plan.Setup) > 2*len(run.Scenario.Setup) {
			continue
		}
		ops += plan.Len()
		plan.Unmapped = run.Scenario.Unmapped
		lower, err := p.impatient().play(plan.Scenario, s.strategy(r, plan))
		if err == nil && lower.symptom() == want {
			run = lower
		}
	}
	return run
}

// edges sums up the survey of a search that has run, or returns nil if it made none.
func (s *search) edges() *Edges {
	last := s.lastSurvey()
	if last == nil {
		return nil
	}
	return &Edges{
		Size: last.Size, Limit: last.Limit, Found: len(last.Edges),
		Schedules: int(s.atEdges.Load()), Held: s.mostHeld,
	}
}

// print prints what a pass has to say of the edges, which is nothing if e is nil.
func (e *Edges) print(p *report.Printer) {
	if e == nil {
		return
	}
	var sentences []string
	if e.Size > 0 {
		sentences = append(sentences, fmt.Sprintf("%s found in filling it to %s.", report.Number(e.Found), report.Count(e.Size, "key")))
	}
	if e.Schedules > 0 {
		sentences = append(sentences, fmt.Sprintf("%s started at one, with up to %s.",
			report.Count(e.Schedules, "schedule"), report.Count(e.Held, "key")))
	}
	if e.Limit != "" {
		sentences = append(sentences, fmt.Sprintf("It was taken to have no room for more keys: %s.", e.Limit))
	}
	if len(sentences) > 0 {
		p.Item("edges:    ", strings.Join(sentences, " "))
	}
}
