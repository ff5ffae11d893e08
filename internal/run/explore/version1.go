package explore

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"github.com/forepass/forepass/internal/run/sched"
)

// mostShifts bounds the runs that are made to place the turns of one old schedule.
const mostShifts = 5000

// repeatVersion1 plays the turns of a saved schedule of version 1.
//
// That version counted fewer of the accesses of instrumented code as steps, and which
// it left out cannot be told from the file. So a turn ends in the same operation as it
// did, at the same step or some later one. If the turns as they stand do not give the
// saved failure, they are shifted, by little at first, until they do. Failing that, it
// returns the run of the turns as they stand.
func (p *player) repeatVersion1(saved Saved) (*Run, error) {
	c := saved.Case
	c.Scenario.Version1 = p.Code != nil
	repeats := func(r *Run) bool { return r.Failure() != "" && r.Failure() == cmp.Or(saved.Failure, r.Failure()) }
	exact := *p
	exact.readers.on = false // the failure that was saved needs none
	run, err := exact.try(c.Scenario, &sched.Version1{Turns: c.Turns})
	movable := slices.ContainsFunc(c.Turns, func(t sched.Turn) bool { return t.Step > 0 })
	if err != nil || repeats(run) || p.Code == nil || !movable {
		return run, err
	}
	r := rand.New(rand.NewPCG(0, 0))
	for n := range mostShifts {
		turns := slices.Clone(c.Turns)
		for i := range turns {
			if step := turns[i].Step; step > 0 {
				turns[i].Step += r.IntN(2 + min(n/20, 3*step+8))
			}
		}
		shifted, err := exact.try(c.Scenario, &sched.Version1{Turns: turns})
		if err != nil || repeats(shifted) {
			return shifted, err
		}
	}
	return run, nil
}
