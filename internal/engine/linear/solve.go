package linear

import (
	"slices"

	"github.com/anishathalye/porcupine"
)

// This file decides one window, by having Porcupine search for an order.
//
// Each end of the window is given to Porcupine as one more operation, which takes
// no time. Results are checked only between the two, and the state at either is
// Anything. So the invariant is that every linearization of the whole history
// gives one of the window, and a window with none proves a violation.
//
//	              from                    to
//	get = 1     |--:----|                 :
//	delete         :  |-----|             :
//	get = 2        :           |---|      :
//
// The first get may go before the opening, where any result will do. The delete
// and the second get have to be inside, in that order, so the window is illegal.

type verdict uint8

const (
	legal verdict = iota
	illegal
	undecided
)

// An outcome is the result of a search.
type outcome struct {
	verdict verdict
	order   []move // if legal: the operations that take effect inside
	end     State  // if legal
	failed  *Op    // if illegal: the first that the longest attempt left out
}

// A move is an operation in a linearization.
type move struct {
	op    *Op
	after State
}

// A phase says whether a search is before, inside or past its window.
type phase uint8

const (
	before phase = iota
	inside
	past
)

// An input is an operation, or with a nil op an end of the window.
type input struct {
	op     *Op
	enters phase // if op is nil
	// Porcupine takes operations that touch at one time to overlap, but those of
	// one thread do not. Such a thread has a lane: a count of its operations so
	// far, which must equal turn for op to come next.
	lane, turn int
}

// noLane is the lane of an input that is ordered by its times alone.
const noLane = -1

// A node is Porcupine's state. Only move.after and phase matter to what can
// follow, given the set of operations so far.
type node struct {
	move
	phase phase
	turns []int // by lane
	depth int   // inputs so far
	prev  *node
}

// step returns the node after in, or nil if in cannot come next.
func (n *node) step(in input) *node {
	if in.lane != noLane && n.turns[in.lane] != in.turn {
		return nil
	}
	next := node{move: move{in.op, n.after}, phase: n.phase, turns: n.turns, depth: n.depth + 1, prev: n}
	switch {
	case in.op == nil:
		next.phase = in.enters
		next.after = Anything
	case n.phase == inside:
		after, ok := in.op.step(n.after)
		if !ok {
			return nil
		}
		next.after = after
	}
	if in.lane != noLane {
		next.turns = slices.Clone(n.turns)
		next.turns[in.lane]++
	}
	return new(next) // a copy, so that a step that fails allocates nothing
}

// lanes numbers the threads that call at the time of their last return.
func (w *window) lanes() map[int64]int {
	lanes := map[int64]int{}
	last := map[int64]*Op{}
	for _, op := range w.ops {
		prev := last[op.Thread]
		last[op.Thread] = op
		if prev == nil || prev.Return != op.Call {
			continue
		}
		if _, ok := lanes[op.Thread]; !ok {
			lanes[op.Thread] = len(lanes)
		}
	}
	return lanes
}

// history returns the window as Porcupine takes it.
func (w *window) history(lanes map[int64]int) []porcupine.Operation {
	history := make([]porcupine.Operation, 0, len(w.ops)+2)
	turns := make([]int, len(lanes))
	for _, op := range w.ops {
		in := input{op: op, lane: noLane}
		if lane, ok := lanes[op.Thread]; ok {
			in.lane = lane
			in.turn = turns[lane]
			turns[lane]++
		}
		history = append(history, porcupine.Operation{Input: in, Call: op.Call, Return: op.Return})
	}
	if w.opens {
		history = append(history, windowEnd(w.from, inside))
	}
	if w.closes {
		history = append(history, windowEnd(w.to, past))
	}
	return history
}

func windowEnd(t int64, enters phase) porcupine.Operation {
	return porcupine.Operation{Input: input{enters: enters, lane: noLane}, Call: t, Return: t}
}

// solve decides a window, unless the budget runs out.
func (s *Solver) solve(w window) outcome {
	lanes := w.lanes()
	history := w.history(lanes)
	if len(history) == 0 {
		return outcome{verdict: legal, end: w.start}
	}
	root := &node{move: move{after: w.start}, phase: inside, turns: make([]int, len(lanes))}
	if w.opens {
		root.phase = before
	}
	deepest := root
	budget := s.budget(len(history), len(lanes))
	found := porcupine.CheckOperations(porcupine.Model{
		Init: func() any { return root },
		Step: func(state, in, _ any) (bool, any) {
			if !budget.step() {
				return false, nil // which ends the search at once
			}
			next := state.(*node).step(in.(input))
			if next == nil {
				return false, nil
			}
			budget.nodes--
			if next.depth > deepest.depth {
				deepest = next
			}
			return true, next
		},
		Equal: func(a, b any) bool {
			same := a.(*node).after == b.(*node).after
			if same {
				budget.nodes++ // Porcupine has seen the node before, and will not keep it
			}
			return same
		},
	}, history)
	budget.charge()
	switch {
	case found:
		return outcome{verdict: legal, order: deepest.order(), end: deepest.after}
	case budget.spent:
		return outcome{verdict: undecided}
	default:
		return outcome{verdict: illegal, failed: deepest.firstLeftOut(w.ops)}
	}
}

// order returns the moves inside the window that led to n.
func (n *node) order() (moves []move) {
	for ; n != nil; n = n.prev {
		if n.op != nil && n.phase == inside {
			moves = append(moves, n.move)
		}
	}
	slices.Reverse(moves)
	return moves
}

// firstLeftOut returns the first to return of the ops that did not lead to n.
func (n *node) firstLeftOut(ops []*Op) (first *Op) {
	placed := map[*Op]bool{}
	for ; n != nil; n = n.prev {
		placed[n.op] = true
	}
	for _, op := range ops {
		if !placed[op] && (first == nil || op.Return < first.Return) {
			first = op
		}
	}
	return first
}
