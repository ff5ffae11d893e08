package sched

// An Interject repeats a run with further threads, which take their steps in
// between those of the others.
type Interject struct {
	Script // of the run, with the numbers that its threads have now
	// Added has the turns of the further threads, in order.
	Added []AddedTurn

	taken int // steps of the run
}

// An AddedTurn comes when the run has taken a number of its steps.
type AddedTurn struct {
	After int
	Turn
}

// Direct implements [Director].
func (in *Interject) Direct(s *Scheduler) *Thread {
	for len(in.Added) > 0 && in.Added[0].After <= in.taken {
		if turn := &in.Added[0].Turn; s.follows(turn) {
			return s.threads[turn.Thread]
		}
		in.Added = in.Added[1:]
	}
	in.taken++
	return in.Script.Direct(s)
}
