package cftree

import "github.com/forepass/forepass/trace/record"

// RotateInPlace is a faulty tree that rotates without copying the lowered node.
type RotateInPlace struct{ *Tree }

// RotateLeft is the faulty [Tree.RotateLeft].
func (tr RotateInPlace) RotateLeft(t *record.Thread, key int) bool {
	return tr.rotate(t, key, right, raiseInPlace)
}

// RotateRight is the faulty [Tree.RotateRight].
func (tr RotateInPlace) RotateRight(t *record.Thread, key int) bool {
	return tr.rotate(t, key, left, raiseInPlace)
}

func raiseInPlace(t *record.Thread, p place, s side, child *node) {
	p.node.child(s).Store(t, child.child(!s).Load(t))
	child.child(!s).Store(t, p.node)
	p.parent.child(p.side).Store(t, child)
}

// NoRemCheck is a faulty tree that updates a node without checking that it is
// still in the tree.
type NoRemCheck struct{ *Tree }

// Insert is the faulty [Tree.Insert].
func (tr NoRemCheck) Insert(t *record.Thread, key int) bool {
	for {
		if inserted, ok := tr.lock(t, key).insert(t, key); ok {
			return inserted
		}
	}
}

// Delete is the faulty [Tree.Delete].
func (tr NoRemCheck) Delete(t *record.Thread, key int) bool { return tr.lock(t, key).delete(t) }

func (tr NoRemCheck) lock(t *record.Thread, key int) place {
	p := tr.locate(t, key)
	p.owner().mu.Lock(t)
	return p
}
