package lockfreelist

import "github.com/forepass/forepass/trace/record"

// NoMark is a faulty list that deletes with one compare-and-swap on the
// predecessor, so that nothing stops a change to the deleted node.
type NoMark struct{ *List }

// Delete is the faulty [List.Delete].
func (l NoMark) Delete(t *record.Thread, key int) bool {
	for {
		w := l.find(t, key)
		if !w.found {
			return false
		}
		if w.replace(t, w.succ) {
			return true
		}
	}
}
