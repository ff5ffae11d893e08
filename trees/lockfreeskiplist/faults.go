package lockfreeskiplist

import "github.com/forepass/forepass/trace/record"

// BlindRelink is a faulty list that sets the upper links of a new node with a
// plain store, which wipes the mark of a delete that came first.
//
// A node left with only its bottom marked would make other updates retry for
// ever. So that runs end, both sides put a wiped mark back.
type BlindRelink struct{ *List }

// Insert is the faulty [List.Insert].
func (l BlindRelink) Insert(t *record.Thread, key int) bool {
	return l.insert(t, key, func(n *node, t *record.Thread, level int, succ *node) bool {
		n.next[level].Store(t, succ, false)
		_, deleted := n.next[0].Load(t)
		if deleted {
			n.mark(t)
		}
		return !deleted
	})
}

// Delete is [List.Delete] with a second round of marks.
func (l BlindRelink) Delete(t *record.Thread, key int) bool {
	p := l.find(t, key)
	if !p.found {
		return false
	}
	n := p.levels[0].curr
	if !n.mark(t) {
		return false
	}
	n.mark(t)
	l.find(t, key) // unlinks it
	return true
}
