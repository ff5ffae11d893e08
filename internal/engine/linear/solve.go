package linear

import (
	"slices"
	"time"

	"github.com/anishathalye/porcupine"
)

const (
	// DefaultBudget is the time that a Solver may spend on hard windows in all.
	DefaultBudget = 20 * time.Second
	// maxMemory bounds, in bytes, Porcupine's table for one window.
	maxMemory = 128 << 20
	// freeSteps for each operation are not charged, so that easy windows are
	// decided however many there are.
	freeSteps = 256
)

// A Solver decides windows with Porcupine, within a budget. The histories that
// share one must be used from one goroutine.
type Solver struct {
	left   time.Duration
	memory int // in bytes, for one search
	stop   <-chan struct{}
	states []State // scratch space
}

// NewSolver returns a solver with the budget, or with DefaultBudget for zero.
func NewSolver(budget time.Duration) *Solver {
	if budget == 0 {
		budget = DefaultBudget
	}
	return &Solver{left: budget, memory: maxMemory}
}

// StopOn makes the budget run out when the channel is closed.
func (s *Solver) StopOn(done <-chan struct{}) { s.stop = done }

// A window is a stretch of a history. If it opens at a time, nothing is known
// of the state then. If it closes at one, nothing is known of what follows. An
// operation that overlaps such an end may take effect beyond it.
type window struct {
	ops           []*Op // those of one thread in their order
	start         State // unless it opens
	opens, closes bool
	from, to      int64
}

type verdict uint8

const (
	legal verdict = iota
	illegal
	undecided
)

type outcome struct {
	verdict verdict
	order   []move // if legal: the operations that take effect inside
	end     State  // if legal
	stuck   *Op    // if illegal: the first that the longest attempt left out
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
	enters phase
	// Porcupine takes operations that touch at one time to overlap, but those of
	// one thread do not. Such a thread has a lane, and op waits for its turn.
	lane, turn int
}

// A node is Porcupine's state. Only move.after and phase matter to what can
// follow, given the set of operations so far.
type node struct {
	move
	phase phase
	turns []int // by lane
	depth int
	prev  *node
}

func (n *node) step(in input) (*node, bool) {
	next := node{move{in.op, n.after}, n.phase, n.turns, n.depth + 1, n}
	switch {
	case in.op == nil && in.enters != n.phase+1, in.lane >= 0 && n.turns[in.lane] != in.turn:
		return nil, false
	case in.op == nil:
		next.phase, next.after = in.enters, Anything
	case n.phase == inside:
		var ok bool
		if next.after, ok = in.op.step(n.after); !ok {
			return nil, false
		}
	}
	if in.lane >= 0 {
		next.turns = slices.Clone(n.turns)
		next.turns[in.lane]++
	}
	return new(next), true
}

func (w *window) history() (history []porcupine.Operation, lanes int) {
	lane, last := map[int64]int{}, map[int64]*Op{}
	for _, op := range w.ops {
		if prev := last[op.Thread]; prev != nil && prev.Return == op.Call && lane[op.Thread] == 0 {
			lanes++
			lane[op.Thread] = lanes
		}
		last[op.Thread] = op
	}
	turns := map[int64]int{}
	for _, op := range w.ops {
		history = append(history, porcupine.Operation{Input: input{op, inside, lane[op.Thread] - 1, turns[op.Thread]}, Call: op.Call, Return: op.Return})
		turns[op.Thread]++
	}
	if w.opens {
		history = append(history, porcupine.Operation{Input: input{enters: inside, lane: -1}, Call: w.from, Return: w.from})
	}
	if w.closes {
		history = append(history, porcupine.Operation{Input: input{enters: past, lane: -1}, Call: w.to, Return: w.to})
	}
	return history, lanes
}

func (s *Solver) solve(w window) outcome {
	history, lanes := w.history()
	if len(history) == 0 {
		return outcome{end: w.start}
	}
	deepest := &node{move: move{after: w.start}, phase: inside, turns: make([]int, lanes)}
	if w.opens {
		deepest.phase = before
	}
	m := meter{solver: s, free: freeSteps * len(history), room: s.memory / (len(history)/8 + 8*lanes + 256)}
	root := deepest
	ok := porcupine.CheckOperations(porcupine.Model{
		Init: func() any { return root },
		Step: func(state, in, _ any) (bool, any) {
			if m.spent() {
				return false, nil // which ends the search at once
			}
			next, ok := state.(*node).step(in.(input))
			if ok && next.depth > deepest.depth {
				deepest = next
			}
			if ok {
				m.room--
			}
			return ok, next
		},
		Equal: func(a, b any) bool {
			same := a.(*node).after == b.(*node).after
			if same {
				m.room++ // Porcupine has seen the node before, and will not keep it
			}
			return same
		},
	}, history)
	m.charge()
	switch {
	case ok:
		return outcome{verdict: legal, order: deepest.order(), end: deepest.after}
	case m.out:
		return outcome{verdict: undecided}
	default:
		return outcome{verdict: illegal, stuck: deepest.firstLeftOut(w.ops)}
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

// A meter stops one search when it has used its memory or the solver's time.
type meter struct {
	solver *Solver
	free   int // steps left before the clock starts
	room   int // nodes that Porcupine may still keep
	since  time.Time
	out    bool
}

func (m *meter) spent() bool {
	if m.free--; m.free <= 0 && m.free%1024 == 0 {
		m.charge()
		m.since = time.Now()
		select {
		case <-m.solver.stop:
			m.solver.left = 0
		default:
		}
		m.out = m.out || m.solver.left <= 0
	}
	m.out = m.out || m.room < 0
	return m.out
}

func (m *meter) charge() {
	if !m.since.IsZero() {
		m.solver.left -= time.Since(m.since)
	}
}
