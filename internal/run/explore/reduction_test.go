package explore

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/internal/run/catalog"
	"github.com/forepass/forepass/internal/run/sched"
	"github.com/forepass/forepass/internal/run/workload"
	"github.com/forepass/forepass/trace"
)

var (
	mostFull    = flag.Int("full", 100, "schedules of each kind that a reduced search is compared with")
	mostReduced = flag.Int("reduced", 2500, "schedules after which a reduced search is not compared")
)

// A history has each thread's results, and for each call the returns that came before it.
type history struct {
	threads [8]string
	returns [8]int
}

func (h *history) watch(e *trace.Event) {
	switch e.Kind {
	case trace.Call:
		h.threads[e.Thread] += fmt.Sprint(h.returns)
	case trace.Return:
		h.threads[e.Thread] += e.Val.String()
		h.returns[e.Thread]++
	default:
	}
}

type watchedStrategy struct {
	sched.Strategy
	*history
}

func (w watchedStrategy) Watch(e *trace.Event) { w.watch(e) }

type watchedReduction struct {
	*reduction
	*history
}

func (w watchedReduction) Watch(e *trace.Event) {
	w.reduction.Watch(e)
	w.watch(e)
}

// facts are the histories and findings of the runs of one scenario.
type facts map[string]bool

// add makes a run, and notes its history and its findings.
func (seen facts) add(t *testing.T, p *player, scenario workload.Scenario, strategy sched.Strategy, h *history) *Run {
	*h = history{}
	run, err := p.impatient().play(scenario, strategy)
	if err != nil {
		t.Fatal(err)
	}
	if run.Trouble != nil {
		seen[string(run.Trouble.Kind)] = true
		return run
	}
	seen[fmt.Sprint("history ", h.threads)] = true
	if run.failsInHindsight() {
		seen["hindsight"] = true
	}
	for _, f := range run.Result.Findings() {
		text := string(f.Check)
		if f.Check != check.Linearizable { // which may blame any of the operations
			text += fmt.Sprint(" in ", f.Effect.Op, " of ", f.Location.Field)
		}
		if f.Cause != nil {
			text += fmt.Sprint(" after ", f.Cause.Op, " of ", f.Cause.Event.Field)
		}
		seen[text] = true
	}
	return run
}

// reducedFacts covers a scenario as a search does. It returns nil if that takes too long.
func reducedFacts(t *testing.T, p *player, scenario workload.Scenario) (seen facts, runs int) {
	for _, exact := range []bool{false, true} {
		seen = facts{}
		r := watchedReduction{p.newReduction(exact), new(history)}
		sound := true
		for more := true; more && sound; more = sound && r.Next() {
			sound = r.isSoundAfter(seen.add(t, p, scenario, r, r.history))
			runs++
			if runs == *mostReduced {
				return nil, runs
			}
		}
		if sound && !r.Diverged() {
			return seen, runs
		}
	}
	t.Error("the scenario is not fit for reduction")
	return nil, 0
}

// fullFacts has those of every schedule if there are few. Otherwise it has those of the
// first, and of as many random ones.
func fullFacts(t *testing.T, p *player, scenario workload.Scenario) (seen facts, complete bool) {
	seen = facts{}
	h := new(history)
	all := &sched.Exhaustive{Bound: 99}
	r := rand.New(rand.NewPCG(1, 1))
	for range *mostFull {
		run := seen.add(t, p, scenario, watchedStrategy{all, h}, h)
		if !all.Next() {
			return seen, true
		}
		seen.add(t, p, scenario, watchedStrategy{&sched.Random{Rand: r}, h}, h)
		seen.add(t, p, scenario, watchedStrategy{sched.NewPCT(r, 1+r.IntN(4), run.Steps), h}, h)
	}
	return seen, false
}

// compareWithFull reports whether the reduced search came to its end. Each of its runs is
// one of the full search, so it can only lack something.
func compareWithFull(t *testing.T, s Subject, scenario workload.Scenario) (compared bool) {
	_, _ = watch(s, DefaultPatience, func(p *player) (*Run, error) {
		p.readers.all = true
		got, runs := reducedFacts(t, p, scenario)
		if got == nil {
			t.Logf("%v: not compared", s.Checks)
			return nil, nil
		}
		compared = true
		want, complete := fullFacts(t, p, scenario)
		for fact := range want {
			if !got[fact] {
				t.Errorf("%v: the reduced search lacks %s", scenario, fact)
			}
		}
		t.Logf("%d reduced runs have %d facts, and the others %d; complete: %v", runs, len(got), len(want), complete)
		return nil, nil
	})
	return compared
}

// Each variant is compared on the scenario that shows its bug. With every check on, a broken
// condition calls for the exact order, which on the larger ones takes minutes.
func TestReductionKeepsTheFindingsAndHistoriesOfEachVariant(t *testing.T) {
	if testing.Short() {
		t.Skip("takes long under the race detector")
	}
	for _, s := range catalog.Structures {
		for _, bug := range s.Bugs {
			t.Run(s.Name+"/"+bug.Name, func(t *testing.T) {
				faulty := subject(t, s.Name, bug.Build, bug.FoundBy)
				scenario := mustFail(t, faulty, Options{Schedules: 100_000}).Scenario
				if len(scenario.Threads) == 1 { // so that there is something to reduce
					scenario.Threads = append(scenario.Threads, scenario.Threads[0][:1])
				}
				compareWithFull(t, subject(t, s.Name, s.Build), scenario)
				onWrites := subject(t, s.Name, bug.Build, check.SingleStep, check.Forepassed, check.FieldForepassed, check.Hindsight)
				if !compareWithFull(t, subject(t, s.Name, bug.Build), scenario) && !compareWithFull(t, onWrites, scenario) {
					t.Errorf("%v is too large", scenario)
				}
			})
		}
	}
}

func TestReducedSearchGivesTheVerdictOfTheFullOne(t *testing.T) {
	for bug, checks := range map[string][]check.Name{
		"": nil, "no-validate": {check.Linearizable}, "unlink-first": {check.FieldForepassed},
	} {
		s := variant(t, "lazy-list", bug)
		s.Checks = checks
		r := mustSearch(t, s, Options{Strategy: Exhaustive, Preemptions: 99})
		if fails := r.Failed != nil; fails != (bug != "") || !fails && (!r.Complete || !r.Reduced || r.Schedules > 1000) {
			t.Errorf("%q: got %+v", bug, r)
		}
	}
}
