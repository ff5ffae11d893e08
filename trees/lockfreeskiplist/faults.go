package lockfreeskiplist

import "github.com/forepass/forepass/trace/record"

// BlindRelink is a faulty list that sets the upper links of a new node with a
// plain store, which wipes the mark of a delete that came first.
type BlindRelink struct{ *List }

// Insert is the faulty [List.Insert].
func (l BlindRelink) Insert(t *record.Thread, key int) bool {
	return l.insert(t, key, func(t *record.Thread, link *record.MarkedPointer[node], succ *node) bool {
		link.Store(t, succ, false)
		return true
	})
}
