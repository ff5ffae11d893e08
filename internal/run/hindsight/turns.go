package hindsight

import (
	"cmp"
	"slices"

	"github.com/forepass/forepass/internal/run/sched"
)

// Interject returns the strategy that plays the turns of a run again with the
// suspects of a search in it. They are the threads from the number first on, which
// moves up those that the structure starts.
func Interject(turns []sched.Turn, suspects []Reader, first int) *sched.Interject {
	in := &sched.Interject{Script: sched.Script{Turns: slices.Clone(turns)}}
	for i := range in.Turns {
		if turn := &in.Turns[i]; turn.Thread >= first {
			turn.Thread += len(suspects)
		}
	}
	type timed struct {
		sched.AddedTurn
		phase int
	}
	var added []timed
	for n, r := range suspects {
		add := func(leg Leg, phase int, to sched.Position) {
			turn := sched.Turn{Thread: first + n, Position: to}
			added = append(added, timed{sched.AddedTurn{After: leg.From, Turn: turn}, phase})
		}
		phase := passes
		for i, next := range r.Legs[1:] {
			add(r.Legs[i], begins, sched.Position{Step: next.Start})
			phase = resumes
		}
		last := r.Legs[r.Stalls()]
		if !r.Broken { // a turn to the end of a long operation would be given up
			add(last, phase, sched.Position{Step: r.Accesses})
		}
		add(last, phase, sched.Position{Op: 1})
	}
	slices.SortStableFunc(added, func(a, b timed) int { return cmp.Compare(timeOf(a.After, a.phase), timeOf(b.After, b.phase)) })
	for _, turn := range added {
		in.Added = append(in.Added, turn.AddedTurn)
	}
	return in
}
