package lazyskiplist

import "github.com/forepass/forepass/trace/record"

// UnlockedStore is a faulty map that replaces a value without the node's lock,
// so the node can be deleted between the check and the store.
type UnlockedStore struct{ *Map }

// Put is the faulty [Map.Put].
func (m UnlockedStore) Put(t *record.Thread, key, value int) {
	m.put(t, key, value, func(n *node, t *record.Thread, value int) bool {
		if n.marked.Load(t) {
			return false
		}
		n.value.Store(t, value)
		return true
	})
}
