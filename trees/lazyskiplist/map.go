// Package lazyskiplist is the optimistic skip list of Herlihy, Lev, Luchangco
// and Shavit, as a map. Updates lock the predecessors of a node, and lookups
// lock nothing. Its spec is "lazy-skiplist".
package lazyskiplist

import (
	"math/bits"
	"slices"

	"github.com/forepass/forepass/trace"
	"github.com/forepass/forepass/trace/record"
)

// A Map is a map from ints to ints that is safe for concurrent use.
type Map struct{ head *node }

type node struct {
	record.Object
	key    record.Key[int]
	value  record.Value[int] // changes only under mu, while the node is unmarked
	next   []record.Pointer[node]
	linked record.Value[bool] // set once it is in all its levels
	marked record.Value[bool] // set before it is unlinked
	mu     record.Mutex
}

// New returns an empty map whose nodes have at most that many levels, which
// suits about 2^levels keys. There must be at least one.
func New(t *record.Thread, levels int) *Map {
	head := &node{next: make([]record.Pointer[node], levels)}
	head.key.InitInf(-1)
	head.linked.Init(true)
	return &Map{record.Root(t, "head", head)}
}

// Get returns the value of key, if it has one.
func (m *Map) Get(t *record.Thread, key int) (value int, ok bool) {
	t.Begin("search", m.head, trace.Of(key))
	defer t.End()
	n := m.search(t, key).node
	if n == nil || !n.linked.Load(t) || n.marked.Load(t) {
		return 0, false
	}
	return n.value.Load(t), true
}

// Put sets the value of key.
func (m *Map) Put(t *record.Thread, key, value int) { m.put(t, key, value, (*node).replace) }

// replace sets the value of a node, unless it has been deleted.
func (n *node) replace(t *record.Thread, value int) bool {
	n.mu.Lock(t)
	defer n.mu.Unlock(t)
	if n.marked.Load(t) {
		return false
	}
	n.value.Store(t, value)
	return true
}

func (m *Map) put(t *record.Thread, key, value int, replace func(*node, *record.Thread, int) bool) {
	height := min(1+bits.TrailingZeros64(t.Rand().Uint64()), len(m.head.next))
	for {
		p := m.find(t, key)
		if p.node == nil && link(t, p.levels[:height], key, value) {
			return
		}
		if p.node != nil && p.node.linked.Load(t) && replace(p.node, t, value) {
			return
		}
		t.Yield()
	}
}

// link puts a new node in the windows, from the bottom up, if they still hold.
func link(t *record.Thread, levels []window, key, value int) bool {
	for _, w := range levels {
		if w.succ != nil && w.succ.marked.Load(t) {
			return false
		}
	}
	return whileValid(t, levels, func() {
		n := &node{next: make([]record.Pointer[node], len(levels))}
		n.key.Init(key)
		n.value.Init(value)
		for i, w := range levels {
			n.next[i].Init(w.succ)
		}
		record.New(t, n)
		for i, w := range levels {
			w.pred.next[i].Store(t, n)
		}
		n.linked.Store(t, true)
	})
}

// Take removes key, and returns the value it had, if any.
func (m *Map) Take(t *record.Thread, key int) (value int, ok bool) {
	p := m.find(t, key)
	n := p.node
	if n == nil || !n.linked.Load(t) {
		return 0, false
	}
	n.mu.Lock(t)
	defer n.mu.Unlock(t)
	if n.marked.Swap(t, true) {
		return 0, false
	}
	for !unlink(t, p.levels[:len(n.next)], n) {
		t.Yield()
		p = m.find(t, key)
	}
	return n.value.Load(t), true
}

// unlink takes n out of the windows, from the top down, if they still hold.
func unlink(t *record.Thread, levels []window, n *node) bool {
	if slices.ContainsFunc(levels, func(w window) bool { return w.succ != n }) {
		return false
	}
	return whileValid(t, levels, func() {
		for i, w := range slices.Backward(levels) {
			w.pred.next[i].Store(t, n.next[i].Load(t))
		}
	})
}

// whileValid calls change with each window's predecessor locked, in the list
// and still before its successor, or reports false. All locks are taken in
// falling order of keys.
func whileValid(t *record.Thread, levels []window, change func()) bool {
	for i, w := range levels {
		if i == 0 || w.pred != levels[i-1].pred {
			w.pred.mu.Lock(t)
			defer w.pred.mu.Unlock(t)
		}
		if w.pred.marked.Load(t) || w.pred.next[i].Load(t) != w.succ {
			return false
		}
	}
	change()
	return true
}

// A path has, for each level, the nodes between which a key belongs.
type path struct {
	levels []window
	node   *node // the first node met that has the key, or nil
}

type window struct{ pred, succ *node }

// find is search as a traversal of its own.
func (m *Map) find(t *record.Thread, key int) path {
	t.Begin("search", m.head, trace.Of(key))
	defer t.End()
	return m.search(t, key)
}

func (m *Map) search(t *record.Thread, key int) path {
	m.head.key.Load(t) // the spec has every node entered by its key
	p := path{levels: make([]window, len(m.head.next))}
	pred := m.head
	for i := len(p.levels) - 1; i >= 0; i-- {
		succ := pred.next[i].Load(t)
		for succ != nil {
			order := succ.key.Compare(t, key)
			if order == 0 && p.node == nil {
				p.node = succ
			}
			if order >= 0 {
				break
			}
			pred = succ
			succ = pred.next[i].Load(t)
		}
		p.levels[i] = window{pred, succ}
	}
	return p
}
