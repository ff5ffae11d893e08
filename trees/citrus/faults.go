package citrus

import "github.com/forepass/forepass/trace/record"

// NoRCU is a faulty tree that unlinks a successor without waiting for readers.
type NoRCU struct{ *Tree }

// Delete is the faulty [Tree.Delete].
func (tr NoRCU) Delete(t *record.Thread, key int) bool {
	return tr.delete(t, key, func(t *record.Thread, p, succ place) {
		c := replaceByCopy(t, p, &succ)
		defer c.mu.Unlock(t)
		retire(t, c, succ)
		succ.retag(t)
	})
}

// CopyKey is a faulty tree that deletes as a sequential one would: it
// overwrites the node's entry with its successor's.
type CopyKey struct{ *Tree }

// Delete is the faulty [Tree.Delete].
func (tr CopyKey) Delete(t *record.Thread, key int) bool {
	return tr.delete(t, key, func(t *record.Thread, p, succ place) {
		t.Atomically(func() {
			p.node.key.Store(t, succ.node.key.Load(t))
			p.node.data.Store(t, succ.node.data.Load(t))
		})
		retire(t, p.node, succ)
		succ.retag(t)
	})
}

// NoTag is a faulty tree that does not validate the tag.
type NoTag struct{ *Tree }

// Insert is the faulty [Tree.Insert].
func (tr NoTag) Insert(t *record.Thread, key, value int) bool {
	return tr.insert(t, key, value, place.holds)
}

// TagOnX is a faulty tree that, after unlinking a successor, raises the tag of
// the deleted node's parent and not that of the successor's.
type TagOnX struct{ *Tree }

// Delete is the faulty [Tree.Delete].
func (tr TagOnX) Delete(t *record.Thread, key int) bool {
	return tr.delete(t, key, func(t *record.Thread, p, succ place) {
		c := replaceByCopy(t, p, &succ)
		defer c.mu.Unlock(t)
		tr.rcu.Synchronize(t)
		retire(t, c, succ)
		if succ.emptied(t) {
			p.parent.tag.Store(t, p.parent.tag.Load(t)+1)
		}
	})
}
