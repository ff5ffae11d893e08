package keys

import (
	"iter"
	"slices"
	"sort"
)

// A Map gives every key a value, and takes space for the runs of keys that
// share one. The zero Map gives every key the zero V.
//
// The runs are kept in short sorted leaves, because most maps have a handful
// while a few, such as those for null, have one for each key of the trace.
type Map[V comparable] struct {
	leaves [][]run[V]
}

// A run lasts from its cut to that of the next run.
type run[V comparable] struct {
	from Cut
	val  V
}

const leafSize = 128

// A position names a run. The index -1 in leaf 0 is the implied first run,
// which has the zero value.
type position struct{ leaf, index int }

// Empty reports whether every key has the zero value.
func (m *Map[V]) Empty() bool { return len(m.leaves) == 0 }

// Emptied returns an empty map that takes over the space of m.
func (m *Map[V]) Emptied() Map[V] { return Map[V]{m.leaves[:0]} }

// At returns the value of what lies directly above c.
func (m *Map[V]) At(c Cut) V { return m.value(m.find(c)) }

// Within yields the runs of m that have a value other than zero, clipped to s.
func (m *Map[V]) Within(s Set) iter.Seq2[Set, V] {
	return func(yield func(Set, V) bool) {
		var zero V
		for lo, hi := range s.Intervals() {
			for p := m.find(lo); lo.Less(hi); p = m.after(p) {
				end := m.end(p, hi)
				if v := m.value(p); v != zero && !yield(Set{lo, end}, v) {
					return
				}
				lo = end
			}
		}
	}
}

// Runs yields, in rising order, each cut at which the value changes, with the value
// from there on.
func (m *Map[V]) Runs() iter.Seq2[Cut, V] {
	return func(yield func(Cut, V) bool) {
		for _, leaf := range m.leaves {
			for _, r := range leaf {
				if r.from == top || !yield(r.from, r.val) {
					return
				}
			}
		}
	}
}

// Set gives each key in s the value v.
func (m *Map[V]) Set(s Set, v V) {
	var zero V
	if m.Empty() && len(s) == 2 && v != zero {
		m.start()
		m.leaves[0] = append(m.leaves[0], run[V]{s[0], v}, run[V]{s[1], zero})
		return
	}
	m.Update(s, func(_, _ Cut, _ V) V { return v })
}

// Update replaces the value of each key in s. It calls f, in rising order, for
// each interval of s whose keys have one value.
func (m *Map[V]) Update(s Set, f func(lo, hi Cut, old V) V) {
	for lo, hi := range s.Intervals() {
		for lo.Less(hi) {
			p := m.find(lo)
			end, old := m.end(p, hi), m.value(p)
			if v := f(lo, end, old); v != old {
				m.replace(p, lo, end, v)
			}
			lo = end
		}
	}
}

// replace gives the value v to the part from lo to hi of the run at p. It
// keeps neighbouring runs distinct.
func (m *Map[V]) replace(p position, lo, hi Cut, v V) {
	// The upper end goes first, since that leaves p valid.
	if next := m.after(p); next.leaf == len(m.leaves) || hi.Less(m.run(next).from) {
		m.insert(p, run[V]{hi, m.value(p)})
	} else if m.value(next) == v {
		m.remove(next)
	}
	switch {
	case p.index < 0 || m.run(p).from.Less(lo):
		m.insert(p, run[V]{lo, v})
	case m.value(m.before(p)) == v:
		m.remove(p)
	default:
		m.run(p).val = v
	}
	if p.leaf < len(m.leaves) && len(m.leaves[p.leaf]) > leafSize {
		leaf := m.leaves[p.leaf]
		m.leaves = slices.Insert(m.leaves, p.leaf+1, slices.Clone(leaf[leafSize/2:]))
		m.leaves[p.leaf] = leaf[:leafSize/2]
	}
}

// start gives an empty map a leaf with no runs: the one that it last had, or else one
// that takes a single allocation.
func (m *Map[V]) start() {
	if cap(m.leaves) > 0 {
		m.leaves = m.leaves[:1]
		m.leaves[0] = m.leaves[0][:0]
		return
	}
	room := new(struct {
		leaves [1][]run[V]
		runs   [2]run[V]
	})
	room.leaves[0] = room.runs[:0]
	m.leaves = room.leaves[:]
}

// insert puts r after the run at p.
func (m *Map[V]) insert(p position, r run[V]) {
	if m.Empty() {
		m.start()
	}
	m.leaves[p.leaf] = slices.Insert(m.leaves[p.leaf], p.index+1, r)
}

func (m *Map[V]) remove(p position) {
	m.leaves[p.leaf] = slices.Delete(m.leaves[p.leaf], p.index, p.index+1)
	switch {
	case len(m.leaves[p.leaf]) > 0:
	case len(m.leaves) == 1:
		m.leaves = m.leaves[:0] // which keeps the leaf for start
	default:
		m.leaves = slices.Delete(m.leaves, p.leaf, p.leaf+1)
	}
}

// find returns the last run that starts at or below c.
func (m *Map[V]) find(c Cut) position {
	if m.Empty() {
		return position{0, -1}
	}
	leaf := sort.Search(len(m.leaves)-1, func(i int) bool { return c.Less(m.leaves[i+1][0].from) })
	runs := m.leaves[leaf]
	return position{leaf, sort.Search(len(runs), func(i int) bool { return c.Less(runs[i].from) }) - 1}
}

func (m *Map[V]) run(p position) *run[V] { return &m.leaves[p.leaf][p.index] }

func (m *Map[V]) value(p position) (v V) {
	if p.index < 0 || p.leaf == len(m.leaves) {
		return v
	}
	return m.run(p).val
}

// end returns where the run at p ends, or limit if that comes first.
func (m *Map[V]) end(p position, limit Cut) Cut {
	if next := m.after(p); next.leaf < len(m.leaves) && m.run(next).from.Less(limit) {
		return m.run(next).from
	}
	return limit
}

// after returns the next position, whose leaf is len(m.leaves) at the end.
func (m *Map[V]) after(p position) position {
	switch {
	case p.leaf == len(m.leaves):
		return position{p.leaf, 0}
	case p.index+1 < len(m.leaves[p.leaf]):
		return position{p.leaf, p.index + 1}
	default:
		return position{p.leaf + 1, 0}
	}
}

func (m *Map[V]) before(p position) position {
	if p.index > 0 || p.leaf == 0 {
		return position{p.leaf, p.index - 1}
	}
	return position{p.leaf - 1, len(m.leaves[p.leaf-1]) - 1}
}
