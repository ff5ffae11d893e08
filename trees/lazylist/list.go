// Package lazylist is the lazy list of Heller et al.: a sorted set whose
// updates lock two nodes and whose lookups lock none. Its spec is "lazy-list".
package lazylist

import (
	"github.com/forepass/forepass/trace"
	"github.com/forepass/forepass/trace/record"
)

// A List is a set of ints that is safe for concurrent use.
type List struct{ head *node }

type node struct {
	record.Object
	key    record.Key[int]
	next   record.Pointer[node]
	marked record.Value[bool] // set before the node is unlinked
	mu     record.Mutex
}

// New returns an empty list.
func New(t *record.Thread) *List {
	head, tail := new(node), new(node)
	tail.key.InitInf(1)
	head.key.InitInf(-1)
	head.next.Init(record.Root(t, "tail", tail))
	return &List{record.Root(t, "head", head)}
}

// Contains reports whether key is in the list.
func (l *List) Contains(t *record.Thread, key int) bool {
	t.Begin("search", l.head, trace.Of(key))
	defer t.End()
	w := l.search(t, key)
	return w.found && !w.curr.marked.Load(t)
}

// Insert adds key, and reports whether it was absent.
func (l *List) Insert(t *record.Thread, key int) bool {
	w := l.lockValid(t, key)
	defer w.unlock(t)
	return w.insert(t, key)
}

// Delete removes key, and reports whether it was present.
func (l *List) Delete(t *record.Thread, key int) bool {
	w := l.lockValid(t, key)
	defer w.unlock(t)
	return w.delete(t)
}

// A window is the last node below a key and the first that is not.
type window struct {
	pred, curr *node
	found      bool // curr has the key
}

func (l *List) search(t *record.Thread, key int) window {
	w := window{curr: l.head}
	for {
		if order := w.curr.key.Compare(t, key); order >= 0 {
			w.found = order == 0
			return w
		}
		w.pred, w.curr = w.curr, w.curr.next.Load(t)
	}
}

// lock finds and locks a window, which may have left the list meanwhile.
func (l *List) lock(t *record.Thread, key int) window {
	t.Begin("search", l.head, trace.Of(key))
	w := l.search(t, key)
	t.End()
	w.pred.mu.Lock(t)
	w.curr.mu.Lock(t)
	return w
}

// lockValid locks a window whose nodes are in the list and adjacent.
func (l *List) lockValid(t *record.Thread, key int) window {
	for {
		w := l.lock(t, key)
		if !w.pred.marked.Load(t) && !w.curr.marked.Load(t) && w.pred.next.Load(t) == w.curr {
			return w
		}
		w.unlock(t)
	}
}

func (w window) unlock(t *record.Thread) {
	w.curr.mu.Unlock(t)
	w.pred.mu.Unlock(t)
}

func (w window) insert(t *record.Thread, key int) bool {
	if w.found {
		return false
	}
	n := new(node)
	n.key.Init(key)
	n.next.Init(w.curr)
	w.pred.next.Store(t, record.New(t, n))
	return true
}

func (w window) delete(t *record.Thread) bool {
	if !w.found {
		return false
	}
	w.curr.marked.Store(t, true)
	w.pred.next.Store(t, w.curr.next.Load(t))
	return true
}
