// Package lockfreeskiplist is a lock-free skip list after Fraser, and Herlihy
// and Shavit. The bottom level decides what is in the set, and the pointer of
// each level carries its own deletion mark. Its spec is "lockfree-skiplist".
package lockfreeskiplist

import (
	"math/bits"

	"github.com/forepass/forepass/trace"
	"github.com/forepass/forepass/trace/record"
)

// A List is a set of ints that is safe for concurrent use.
type List struct{ head *node }

type node struct {
	record.Object
	key  record.Key[int]
	next []record.MarkedPointer[node] // a marked pointer never changes
}

func newNode(levels int) *node { return &node{next: make([]record.MarkedPointer[node], levels)} }

// New returns an empty list whose nodes have at most that many levels, which
// suits about 2^levels keys. There must be at least one.
func New(t *record.Thread, levels int) *List {
	head, tail := newNode(levels), newNode(levels)
	head.key.InitInf(-1)
	tail.key.InitInf(1)
	record.Root(t, "tail", tail)
	for i := range head.next {
		head.next[i].Init(tail)
	}
	return &List{record.Root(t, "head", head)}
}

// Contains reports whether key is in the list. It writes nothing.
func (l *List) Contains(t *record.Thread, key int) bool {
	p, _ := l.scan(t, key, false)
	return p.found
}

// Insert adds key, and reports whether it was absent.
func (l *List) Insert(t *record.Thread, key int) bool { return l.insert(t, key, (*node).retarget) }

// retarget points one level of n at succ, unless the level is marked.
func (n *node) retarget(t *record.Thread, level int, succ *node) bool {
	old, _ := n.next[level].Load(t)
	return n.next[level].CompareAndSwap(t, old, false, succ, false)
}

func (l *List) insert(t *record.Thread, key int, retarget func(*node, *record.Thread, int, *node) bool) bool {
	n, p := l.linkBottom(t, key)
	if n == nil {
		return false
	}
	// The upper levels only speed up searches, and a delete may cut this short.
	for i := 1; i < len(n.next); i++ {
		for {
			if !retarget(n, t, i, p.levels[i].curr) {
				return true
			}
			if p.levels[i].replace(t, i, n) {
				break
			}
			p = l.find(t, key)
		}
	}
	return true
}

// linkBottom puts a new node for key in the bottom level. It returns nil if
// the key is present.
func (l *List) linkBottom(t *record.Thread, key int) (*node, path) {
	height := min(1+bits.TrailingZeros64(t.Rand().Uint64()), len(l.head.next))
	for {
		p := l.find(t, key)
		if p.found {
			return nil, p
		}
		n := newNode(height)
		n.key.Init(key)
		for i := range n.next {
			n.next[i].Init(p.levels[i].curr)
		}
		if p.levels[0].replace(t, 0, record.New(t, n)) {
			return n, p
		}
	}
}

// Delete removes key, and reports whether it was present.
func (l *List) Delete(t *record.Thread, key int) bool {
	p := l.find(t, key)
	if !p.found {
		return false
	}
	deleted := p.levels[0].curr.mark(t)
	l.find(t, key) // unlinks it
	return deleted
}

// mark marks each level of n, from the top down. Whoever marks the bottom has
// deleted the key, and gets true.
func (n *node) mark(t *record.Thread) bool {
	for i := len(n.next) - 1; i > 0; i-- {
		n.markLevel(t, i)
	}
	return n.markLevel(t, 0)
}

// markLevel marks one level of n, and reports whether it was the first to.
func (n *node) markLevel(t *record.Thread, level int) bool {
	for {
		succ, marked := n.next[level].Load(t)
		if marked {
			return false
		}
		if n.next[level].CompareAndSwap(t, succ, false, succ, true) {
			return true
		}
	}
}

// A path has, for each level, the first unmarked node that is not below a key.
type path struct {
	levels []window
	found  bool // the one at the bottom has the key
}

type window struct{ pred, curr *node }

// replace puts n where curr is, unless pred has changed or been marked.
func (w window) replace(t *record.Thread, level int, n *node) bool {
	return w.pred.next[level].CompareAndSwap(t, w.curr, false, n, false)
}

// find returns the path of key, with the marked nodes on it unlinked.
func (l *List) find(t *record.Thread, key int) path {
	for {
		if p, ok := l.scan(t, key, true); ok {
			return p
		}
	}
}

// scan descends to key. It steps over marked nodes and, if told to, unlinks
// them. It is not ok if that fails.
func (l *List) scan(t *record.Thread, key int, unlink bool) (p path, ok bool) {
	t.Begin("scan", l.head, trace.Value{})
	defer t.End()
	l.head.key.Load(t) // the spec has every node entered by its key
	p.levels = make([]window, len(l.head.next))
	w := window{pred: l.head}
	for i := len(p.levels) - 1; i >= 0; i-- {
		w.curr, _ = w.pred.next[i].Load(t)
		for {
			order := w.curr.key.Compare(t, key)
			succ, marked := w.curr.next[i].Load(t)
			if !marked && order >= 0 {
				p.levels[i] = w
				p.found = order == 0
				break
			}
			if !marked {
				w.pred = w.curr
			} else if unlink && !w.replace(t, i, succ) {
				return p, false
			}
			w.curr = succ
		}
	}
	return p, true
}
