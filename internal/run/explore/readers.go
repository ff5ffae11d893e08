package explore

// This file makes the check hindsight: it has package hindsight try the readers of a
// run, and confirms its suspects by playing the run again with them in it.

import (
	"cmp"
	"slices"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/internal/engine/mapop"
	"github.com/forepass/forepass/internal/engine/spec"
	"github.com/forepass/forepass/internal/run/hindsight"
	"github.com/forepass/forepass/internal/run/journal"
	"github.com/forepass/forepass/internal/run/sched"
	"github.com/forepass/forepass/internal/run/workload"
	"github.com/forepass/forepass/trace"
)

// checks returns the checks to make on the trace of each run, and whether readers are
// tried as well. Those are judged by linearizability, which they bring with them.
func (s *Subject) checks() (onTrace []check.Name, readers bool) {
	if len(s.Checks) == 0 {
		return nil, !s.skips(check.Linearizable)
	}
	onTrace = slices.Clone(s.Checks)
	for i, name := range onTrace {
		if name == check.Hindsight {
			onTrace[i] = check.Linearizable
			readers = true
		}
	}
	return onTrace, readers
}

// traceChecks returns the checks that a checker is to make, and whether the judge is to
// stand in for one more.
func (s *Subject) traceChecks() (names []check.Name, judges bool) {
	if s.referee == nil {
		return s.Checks, false
	}
	names = slices.Clone(s.Checks)
	if len(names) == 0 {
		names = slices.DeleteFunc(check.All(), s.skips)
	}
	judges = slices.Contains(names, check.Linearizable)
	return slices.DeleteFunc(names, func(name check.Name) bool { return name == check.Linearizable }), judges
}

func (s *Subject) skips(name check.Name) bool {
	return slices.ContainsFunc(spec.DefinitionOf(s.Spec).Skip, func(skip spec.Skip) bool { return check.Name(skip.Check) == name })
}

// A readerPlan says which readers to try after a run.
type readerPlan struct {
	on bool
	// keys adds those from 1 to it to the scenario's own.
	keys int
	// deep lets each reader stall twice, and not only where that is cheap.
	deep bool
	// all has every lookup tried, with as many stalls as it can make.
	all bool
	// narrow leaves out the operations on many keys.
	narrow bool
	// round chooses among the lookups, and among the keys of a large scenario, so that
	// a search comes to each in turn.
	round int
}

func (plan readerPlan) options() hindsight.Options {
	const mostStalls, fewObstacles = 32, 8
	switch {
	case plan.all:
		return hindsight.Options{Stalls: mostStalls}
	case plan.deep:
		return hindsight.Options{Stalls: 2}
	default:
		return hindsight.Options{Stalls: 1, Obstacles: fewObstacles}
	}
}

// kindsOf returns the lookups to try.
func (plan readerPlan) kindsOf(in *workload.Instance) []*mapop.Kind {
	kinds := in.Lookups()
	if plan.all || len(kinds) == 0 {
		return kinds
	}
	return kinds[plan.round%len(kinds):][:1]
}

// mostReaderKeys is the number of keys from which a run tries only a share of them.
const mostReaderKeys = 16

// keysOf returns the keys whose readers are tried after a run of a scenario. Those of
// the threads always are.
func (plan readerPlan) keysOf(s workload.Scenario) []int {
	keys := operands(s)
	for key := range plan.keys {
		keys = append(keys, key+1)
	}
	slices.Sort(keys)
	keys = slices.Compact(keys)
	if len(keys) <= mostReaderKeys {
		return keys
	}
	chosen := operands(workload.Scenario{Threads: s.Threads})
	stride := (len(keys) + mostReaderKeys - 1) / mostReaderKeys
	for i := plan.round / 2 % stride; i < len(keys); i += stride { // twice each, for two lookups
		if !slices.Contains(chosen, keys[i]) {
			chosen = append(chosen, keys[i])
		}
	}
	return chosen
}

// operands returns the keys that a scenario's operations are on, in order. That of
// maintenance is only a hint, and may be none that the structure can hold.
func operands(s workload.Scenario) (keys []int) {
	for op := range s.Ops() {
		if op.HasKey() && op.Name != mapop.Maintain.Name {
			keys = append(keys, op.Key)
		}
	}
	slices.Sort(keys)
	return slices.Compact(keys)
}

// lookupOf returns one of the instance's lookups, or false if it has none.
func lookupOf(in *workload.Instance, round int) (hindsight.Lookup, bool) {
	kinds := in.Lookups()
	if len(kinds) == 0 {
		return hindsight.Lookup{}, false
	}
	return lookupOfKind(in, kinds[round%len(kinds)]), true
}

func lookupOfKind(in *workload.Instance, kind *mapop.Kind) hindsight.Lookup {
	return hindsight.Lookup{Kind: kind, Run: func(t *journal.Thread, key int) trace.Value {
		return in.Run(t, workload.Op{Name: kind.Name, Key: key})
	}}
}

// play makes one run with no events kept. If it passes, its readers are tried.
func (p *player) play(scenario workload.Scenario, strategy sched.Strategy) (*Run, error) {
	if !p.readers.on || scenario.Concurrent() == 0 || scenario.HasAdded() {
		return p.perform(scenario, strategy, false, nil)
	}
	if p.referee != nil {
		return p.playJudged(scenario, strategy)
	}
	type suspicion struct {
		kind    *mapop.Kind
		readers []hindsight.Reader
	}
	var suspicions []suspicion
	run, err := p.perform(scenario, strategy, false, func(run *Run, in *workload.Instance, h *hindsight.History) {
		if run.Trouble != nil || !run.Result.OK() || isRedundant(strategy) {
			return
		}
		for _, kind := range p.readers.kindsOf(in) {
			found := h.Search(lookupOfKind(in, kind), p.readers.keysOf(scenario), p.readers.options())
			run.Readers.Tried += found.Tried
			run.Readers.Obstacle = cmp.Or(run.Readers.Obstacle, found.Obstacle)
			run.Readers.Partial = run.Readers.Partial || found.Partial
			for _, readers := range found.Suspects {
				suspicions = append(suspicions, suspicion{kind, readers})
			}
		}
	})
	for _, s := range suspicions {
		if p.confirmReaders(run, lookupsOf(s.kind, s.readers), s.readers) {
			break
		}
	}
	return run, err
}

// isRedundant reports whether the run that a strategy has just made is like an earlier one.
func isRedundant(strategy sched.Strategy) bool {
	r, ok := strategy.(interface{ Redundant() bool })
	return ok && r.Redundant()
}

// lookupsOf returns the operation of each reader.
func lookupsOf(kind *mapop.Kind, readers []hindsight.Reader) (ops []workload.Op) {
	for _, r := range readers {
		ops = append(ops, workload.Op{Name: kind.Name, Key: r.Key})
	}
	return ops
}

// confirmReaders reports whether suspects make a run fail, and notes the outcome in it.
func (p *player) confirmReaders(run *Run, ops []workload.Op, suspects []hindsight.Reader) bool {
	played := p.addReaders(run.Case, ops, suspects)
	switch {
	case played.failsInHindsight():
		run.withReaders = played
		run.plan = p.readers
	case !played.waits: // as a method that never ends may have to
		run.Readers.Unconfirmed += len(suspects)
	}
	return run.withReaders != nil
}

// addReaders plays a case again with a real thread for each reader, which runs one of the
// operations. After an error it returns a run that shows nothing.
func (p *player) addReaders(c Case, ops []workload.Op, readers []hindsight.Reader) *Run {
	scenario := c.Scenario.Clone()
	for _, op := range ops {
		op.Added = true
		scenario.Threads = append(scenario.Threads, []workload.Op{op})
	}
	run, err := p.perform(scenario, hindsight.Interject(c.Turns, readers, len(c.Scenario.Threads)+1), false, nil)
	if err != nil {
		return new(Run)
	}
	return run
}

// locateObstacle plays a run again to learn where its readers met an obstacle.
func (p *player) locateObstacle(run *Run) *hindsight.Obstacle {
	obstacle := run.Readers.Obstacle
	if obstacle.Pos != "" {
		return obstacle
	}
	opts := p.readers.options()
	opts.Lines = map[string]journal.Line{}
	// The run has been played before, so an error could only cost the position.
	_, _ = p.perform(run.Scenario, &sched.Script{Turns: run.Turns}, false, func(_ *Run, in *workload.Instance, h *hindsight.History) {
		lookup, _ := lookupOf(in, p.readers.round)
		if again := h.Search(lookup, p.readers.keysOf(run.Scenario), opts).Obstacle; again != nil {
			obstacle = again
		}
	})
	return obstacle
}
