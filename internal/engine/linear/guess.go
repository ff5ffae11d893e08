package linear

// This file looks for a linearization of a few operations, which nearly every segment of
// a scheduled run is. To set up Porcupine for one takes far longer than to try its orders.

// The bounds of a guess: on its operations, and on the steps that it tries.
const fewOps, fewSteps = 16, 128

// A guess tries orders depth first. If it finds none, there may still be one.
type guess struct {
	ops   []Op // in the order of their calls
	steps int  // that it may still try
}

// guessEnd returns a state in which some linearization of ops from start ends, or false if
// a short search shows none.
func guessEnd(ops []Op, start State) (end State, ok bool) {
	if len(ops) > fewOps {
		return State{}, false
	}
	g := guess{ops, fewSteps}
	return g.finish(start, 1<<len(ops)-1)
}

// finish places the operations whose bits are in left. It takes two that touch at one time
// to be in order, as they are if they are of one thread.
func (g *guess) finish(state State, left uint) (end State, ok bool) {
	if left == 0 {
		return state, true
	}
	firstReturn := int64(Never)
	for i := 0; i < len(g.ops) && g.ops[i].Call < firstReturn && g.steps > 0; i++ {
		if left&(1<<i) == 0 {
			continue
		}
		op := &g.ops[i]
		firstReturn = min(firstReturn, op.Return)
		g.steps--
		next, possible := op.step(state)
		if !possible {
			continue
		}
		if end, ok := g.finish(next, left&^(1<<i)); ok {
			return end, true
		}
	}
	return State{}, false
}
