// Package lockfreelist is a lock-free sorted set after Harris and Michael: a
// node is deleted by marking its own next pointer, and any update may then
// unlink it. Its spec is "lockfree-list".
package lockfreelist

import (
	"github.com/forepass/forepass/trace"
	"github.com/forepass/forepass/trace/record"
)

// A List is a set of ints that is safe for concurrent use.
type List struct{ head *node }

type node struct {
	record.Object
	key  record.Key[int]
	next record.MarkedPointer[node] // never changes once it is marked
}

// New returns an empty list.
func New(t *record.Thread) *List {
	head, tail := new(node), new(node)
	head.key.InitInf(-1)
	tail.key.InitInf(1)
	head.next.Init(record.Root(t, "tail", tail))
	return &List{record.Root(t, "head", head)}
}

// Contains reports whether key is in the list. It writes nothing.
func (l *List) Contains(t *record.Thread, key int) bool {
	t.Begin("search", l.head, trace.Of(key))
	defer t.End()
	n := l.head
	for {
		order := n.key.Compare(t, key)
		if order > 0 {
			return false
		}
		next, marked := n.next.Load(t)
		if order == 0 {
			return !marked
		}
		n = next
	}
}

// Insert adds key, and reports whether it was absent.
func (l *List) Insert(t *record.Thread, key int) bool {
	for {
		w := l.find(t, key)
		if w.found {
			return false
		}
		n := new(node)
		n.key.Init(key)
		n.next.Init(w.curr)
		if w.replace(t, record.New(t, n)) {
			return true
		}
	}
}

// Delete removes key, and reports whether it was present.
func (l *List) Delete(t *record.Thread, key int) bool {
	for {
		w := l.find(t, key)
		if !w.found {
			return false
		}
		if w.curr.next.CompareAndSwap(t, w.succ, false, w.succ, true) {
			w.replace(t, w.succ) // if this fails, a later update does it
			return true
		}
	}
}

// A window is the first unmarked node not below a key, with its neighbours.
type window struct {
	pred, curr, succ *node
	found            bool // curr has the key
}

// replace puts n where curr is, unless pred has changed or been marked.
func (w window) replace(t *record.Thread, n *node) bool {
	return w.pred.next.CompareAndSwap(t, w.curr, false, n, false)
}

func (l *List) find(t *record.Thread, key int) window {
	for {
		if w, ok := l.scan(t, key); ok {
			return w
		}
	}
}

// scan walks to the window of key, unlinking the marked nodes that it meets.
// It is not ok if it fails to unlink one.
func (l *List) scan(t *record.Thread, key int) (w window, ok bool) {
	t.Begin("scan", l.head, trace.Value{})
	defer t.End()
	w.curr = l.head
	for {
		order := w.curr.key.Compare(t, key)
		succ, marked := w.curr.next.Load(t)
		switch {
		case marked:
			if !w.replace(t, succ) {
				return w, false
			}
		case order < 0:
			w.pred = w.curr
		default:
			w.succ = succ
			w.found = order == 0
			return w, true
		}
		w.curr = succ
	}
}
