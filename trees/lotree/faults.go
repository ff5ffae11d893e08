package lotree

import "github.com/forepass/forepass/trace/record"

// PredFirst is a faulty tree that writes pred before succ, as the algorithm
// was first published.
type PredFirst struct{ *Tree }

// Insert is the faulty [Tree.Insert].
func (tr PredFirst) Insert(t *record.Thread, key int) bool {
	return tr.insert(t, key, func(in insertion, t *record.Thread) {
		in.succ.pred.Store(t, in.node)
		in.pred.succ.Store(t, in.node)
		in.slot.Store(t, in.node)
	})
}

// TreeFirst is a faulty tree that hangs a node in the tree before the list.
type TreeFirst struct{ *Tree }

// Insert is the faulty [Tree.Insert].
func (tr TreeFirst) Insert(t *record.Thread, key int) bool {
	return tr.insert(t, key, func(in insertion, t *record.Thread) {
		in.slot.Store(t, in.node)
		in.pred.succ.Store(t, in.node)
		in.succ.pred.Store(t, in.node)
	})
}

// ListBeforeTree is a faulty tree in which a node leaves the list before the
// tree, as the algorithm was first published.
type ListBeforeTree struct{ *Tree }

// Delete is the faulty [Tree.Delete].
func (tr ListBeforeTree) Delete(t *record.Thread, key int) bool {
	return tr.delete(t, key, func(r removal, t *record.Thread) {
		r.leaveList(t)
		r.leaveTree(t)
	})
}
