package hindsight

import (
	"math"
	"runtime/debug"
	"slices"

	"github.com/forepass/forepass/internal/run/journal"
)

// memory moves the program's memory through the states of a run.
//
// The invariant is that the first writes, up to applied, are in effect and the
// rest are undone. Undoing and redoing are the same exchange of two values, so
// memory ends as it began even if some write to it was never seen.
type memory struct {
	writes  []write // in order
	applied int
	// changes has the steps of the writes that readers can see. A run may go on alone
	// for long after those, so all has every write only once it is asked for.
	changes, all spanIndex
	changed      spanFilter // has the spans of changes
	rewound      bool
}

type write struct {
	span
	journal.Undo
	step, thread int
}

// rewind takes memory back to before the first write. The first time, it drops
// the writes that changed nothing and indexes those up to the step last.
func (m *memory) rewind(last int) {
	if m.rewound {
		m.moveTo(-1)
		return
	}
	m.rewound = true
	for i := len(m.writes) - 1; i >= 0; i-- {
		if w := &m.writes[i]; w.Differs() {
			w.Swap()
		} else {
			w.Undo = nil
		}
	}
	m.writes = slices.DeleteFunc(m.writes, func(w write) bool { return w.Undo == nil })
	for _, w := range m.writes {
		if w.step <= last {
			m.changes.add(w.span, w.step)
			m.changed.add(w.span)
		}
	}
	m.changes.sort()
}

// moveTo gives memory the state that it had at an instant.
func (m *memory) moveTo(instant int) {
	writes, n := m.writes, m.applied
	for ; n > 0 && writes[n-1].step > instant; n-- {
		writes[n-1].Swap()
	}
	for ; n < len(writes) && writes[n].step <= instant; n++ {
		writes[n].Swap()
	}
	m.applied = n
}

// appendWrites appends the indexes of the writes to a span, in order.
func (m *memory) appendWrites(list []int, s span) []int {
	if m.all == nil {
		for i, w := range m.writes {
			m.all.add(w.span, i)
		}
		m.all.sort()
	}
	start := len(list)
	list = m.all.appendOverlapping(list, s)
	slices.Sort(list[start:])
	return list
}

// withMemory runs f, which may move memory, and puts that back as it was. It reports
// false if a reader ended f by calling runtime.Goexit, as t.Fatal does.
func (m *memory) withMemory(r *reading, f func()) (returned bool) {
	m.rewind(r.history.last)
	defer m.moveTo(math.MaxInt)
	defer r.undoOwn()
	return r.history.Apart(func() {
		defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
		f()
	})
}
