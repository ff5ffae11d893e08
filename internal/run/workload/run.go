package workload

import (
	"cmp"
	"iter"
	"math/rand/v2"
	"slices"

	"github.com/forepass/forepass/internal/run/journal"
	"github.com/forepass/forepass/internal/run/sched"
	"github.com/forepass/forepass/trace/record"
)

// A Build makes an instance of a structure.
type Build = func(*record.Thread) *Instance

// WithoutCalls returns a Build that logs none of the calls which the structure records as it
// is made, so that each call on a thread of the scenario is one of its operations.
func WithoutCalls(build Build) Build {
	return func(t *record.Thread) (in *Instance) {
		(*journal.Thread)(t).WithoutCalls(func() { in = build(t) })
		return in
	}
}

// Run plays the scenario under s, which must be j's scheduler, and closes j. The
// threads that have not ended stay as they are until the caller stops s.
func (sc Scenario) Run(s *sched.Scheduler, j *journal.Journal, build Build) (sched.Outcome, error) {
	return schedule(s, j, build, sc, len(sc.Threads), func(_ *Instance, thread int) iter.Seq[Op] {
		return slices.Values(sc.Threads[thread])
	})
}

// Alone makes an instance and runs the operations on thread 1, each before the next
// is asked for, under the same conditions as [Scenario.Run].
func Alone(s *sched.Scheduler, j *journal.Journal, build Build, ops func(*Instance) iter.Seq[Op]) (sched.Outcome, error) {
	return schedule(s, j, build, Scenario{}, 1, func(in *Instance, _ int) iter.Seq[Op] { return ops(in) })
}

// Fill is [Alone] with an add of each key from 1 to keys.
func Fill(s *sched.Scheduler, j *journal.Journal, build Build, keys int) (sched.Outcome, error) {
	var unable error
	outcome, err := Alone(s, j, build, func(in *Instance) iter.Seq[Op] {
		var ops []Op
		unable = in.CanGenerate()
		if unable == nil {
			g := NewGenerator(in, rand.New(rand.NewPCG(0, 0)))
			for i := range keys {
				ops = append(ops, g.add(i+1))
			}
		}
		return slices.Values(ops)
	})
	return outcome, cmp.Or(err, unable)
}

// newThreads returns n new threads of the journal.
func newThreads(j *journal.Journal, n int) []*journal.Thread {
	threads := make([]*journal.Thread, n)
	for i := range threads {
		threads[i] = j.Thread()
	}
	return threads
}

// schedule plays a scenario whose threads are given as streams, in place of
// sc.Threads.
func schedule(s *sched.Scheduler, j *journal.Journal, build Build, sc Scenario, threads int,
	stream func(in *Instance, thread int) iter.Seq[Op],
) (sched.Outcome, error) {
	// These are made first, to be numbered before any that the structure starts.
	main := j.Thread()
	main.Seed(sc.Seed)
	j.Chance = sc.Chance
	workers := newThreads(j, threads)
	outcome := s.Run(func() {
		in := build((*record.Thread)(main))
		// A thread that has just started is at its first operation already.
		play := func(t *journal.Thread, ops iter.Seq[Op], started bool) {
			for op := range ops {
				if started {
					s.NextOp()
				}
				in.Run(t, op)
				started = true
			}
			s.EndOp()
		}
		play(main, slices.Values(sc.Setup), true)
		running := threads
		for i, t := range workers {
			s.Go(t.ID(), func() {
				play(t, stream(in, i), false)
				running--
			})
		}
		s.Step(&journal.Access{Ready: func() bool { return running == 0 }})
		play(main, slices.Values(sc.Final), true)
	})
	return outcome, j.Close()
}
