package sched

import "slices"

// An Interject repeats a run step by step, with one more thread. That takes
// Steps steps once the others have taken Start, and the rest after Resume.
type Interject struct {
	Order []int // the thread of each step of the run
	// Thread is the number of the new thread, which moves those from it on up by
	// one. It is negative if there is none.
	Thread               int
	Start, Steps, Resume int
	// Strayed is set if the new thread kept another from its step.
	Strayed bool

	taken int // steps of Order
}

// Direct implements [Director].
func (in *Interject) Direct(s *Scheduler) *Thread {
	added := s.thread(in.Thread)
	if in.taken >= in.Start {
		if in.Steps > 0 && added.ready() {
			in.Steps--
			return added
		}
		if in.taken >= in.Resume && s.Eligible(added) {
			return added
		}
	}
	if in.taken < len(in.Order) {
		id := in.Order[in.taken]
		if in.Thread >= 0 && id >= in.Thread {
			id++
		}
		if t := s.thread(id); t.ready() {
			in.taken++
			return t
		}
		in.Strayed = in.Strayed || !added.ready()
	}
	// The run is over or held up, perhaps by a lock that the new thread has.
	if added.ready() {
		return added
	}
	if i := slices.IndexFunc(s.threads, (*Thread).ready); i >= 0 {
		return s.threads[i]
	}
	return nil
}

// Choose implements [Strategy]. It is asked only if Direct has no thread.
func (*Interject) Choose(s *Scheduler) *Thread { return s.Candidates()[0] }
