package linear

import (
	"sync"
	"time"
)

const (
	// DefaultBudget is the time that a Solver may spend on hard windows in all.
	DefaultBudget = 20 * time.Second
	// maxMemory bounds, in bytes, Porcupine's table for one window.
	maxMemory = 128 << 20
	// clockSteps is the number of steps between two readings of the clock.
	clockSteps = 1024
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
	// histories has those in use, and past its length spare ones.
	histories []*History
}

// NewSolver returns a solver with the budget, or with DefaultBudget for zero.
func NewSolver(budget time.Duration) *Solver {
	if budget == 0 {
		budget = DefaultBudget
	}
	s := solvers.Get().(*Solver)
	*s = Solver{left: budget, memory: maxMemory, states: s.states, histories: s.histories[:0]}
	return s
}

var solvers = sync.Pool{New: func() any { return new(Solver) }}

// Release leaves the space of a few short histories to the next solver. Neither s nor its
// histories may be used afterwards.
func (s *Solver) Release() {
	const mostOps = 1 << 12
	ops := 0
	for _, h := range s.histories {
		ops += 1 + cap(h.ops)
	}
	if ops <= mostOps {
		solvers.Put(s)
	}
}

// StopOn makes the budget run out when the channel is closed.
func (s *Solver) StopOn(done <-chan struct{}) { s.stop = done }

// A budget stops one search when it has used its memory or the solver's time.
type budget struct {
	solver *Solver
	free   int       // steps left before the clock starts
	nodes  int       // that Porcupine may still keep
	since  time.Time // the last reading of the clock, if any
	spent  bool
}

// budget returns the budget of a search among so many operations.
func (s *Solver) budget(ops, lanes int) budget {
	nodeSize := ops/8 + 8*lanes + 256 // a bit for each operation, the turns, and the rest
	return budget{solver: s, free: freeSteps * ops, nodes: s.memory / nodeSize}
}

// step counts a step, and reports whether the search may take it.
func (b *budget) step() bool {
	b.free--
	if b.free <= 0 && b.free%clockSteps == 0 {
		b.charge()
		b.since = time.Now()
		select {
		case <-b.solver.stop:
			b.solver.left = 0
		default:
		}
		if b.solver.left <= 0 {
			b.spent = true
		}
	}
	if b.nodes < 0 {
		b.spent = true
	}
	return !b.spent
}

// charge takes the time since the last reading of the clock from the solver's.
func (b *budget) charge() {
	if !b.since.IsZero() {
		b.solver.left -= time.Since(b.since)
	}
}
