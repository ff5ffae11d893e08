package lazylist

import "github.com/forepass/forepass/trace/record"

// NoValidate is a faulty list that does not check the marks after locking, so
// it can change a node that has been unlinked.
type NoValidate struct{ *List }

// Insert is the faulty [List.Insert].
func (l NoValidate) Insert(t *record.Thread, key int) bool {
	w := l.lockAdjacent(t, key)
	defer w.unlock(t)
	return w.insert(t, key)
}

// Delete is the faulty [List.Delete].
func (l NoValidate) Delete(t *record.Thread, key int) bool {
	w := l.lockAdjacent(t, key)
	defer w.unlock(t)
	return w.delete(t)
}

func (l NoValidate) lockAdjacent(t *record.Thread, key int) window {
	for {
		w := l.lock(t, key)
		if w.pred.next.Load(t) == w.curr {
			return w
		}
		w.unlock(t)
	}
}

// UnlinkFirst is a faulty list that unlinks a node and only then marks it.
type UnlinkFirst struct{ *List }

// Delete is the faulty [List.Delete].
func (l UnlinkFirst) Delete(t *record.Thread, key int) bool {
	w := l.lockValid(t, key)
	defer w.unlock(t)
	if w.found {
		w.pred.next.Store(t, w.curr.next.Load(t))
		w.curr.marked.Store(t, true)
	}
	return w.found
}
